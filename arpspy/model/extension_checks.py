"""Checks that a user's fields and forcings fit the run."""

import re
from collections.abc import Iterable, Iterator

from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.model.extensions import Extensions
from arpspy.physics.tracers.passive import PassiveTracer
from arpspy.state.core_fields import CORE_FIELDS
from arpspy.state.fields import FieldSpec, FieldTable, Water
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.user_values import defining_line

# Coordinates and other variables of the files, series such as dry_mass, and members of `State`.
RESERVED = {
    "time", "x", "y", "z", "x_stag", "y_stag", "z_stag", "lat", "lon", "crs", "checksum", "dry",
    "specs", "exner", "temperature", "rebalance", *dir(State),
}  # fmt: skip


def require_free_name(
    process: type[Process], spec: FieldSpec, others: Iterable[FieldSpec], built_in: FieldTable
) -> None:
    """A scheme may bring a field of a built-in one that is off. A tracer may not pose as one."""
    tracer = process.tracer if issubclass(process, PassiveTracer) else None
    place = tracer.place if tracer else f"{defining_line(process)}: {process.__name__}"
    rivals = [*others, *(built_in if tracer else CORE_FIELDS)]
    for name in filter(None, (spec.name, spec.history_name)):
        if not re.fullmatch(r"[A-Za-z]\w{0,63}", name, re.ASCII):
            raise InputError(
                f"{place}: a name is a letter, then letters, digits or _; found '{name}'"
            )
        if name in RESERVED or name.startswith(("previous_", "held_")):
            raise InputError(f"{place}: the name '{name}' is taken by arpspy itself")
    for other in rivals:
        shared = {spec.name, spec.history_name} & {other.name, other.history_name} - {""}
        # One is the other's name in history alone, and they are held apart: rain and `rain`.
        apart = spec.name != other.name and spec.history_name != other.history_name
        if shared and not (apart and spec.surface != other.surface and not tracer):
            hint = "" if tracer else "; to replace a built-in scheme, give the class its `category`"
            raise InputError(
                f"{place}: the name '{min(shared)}' is taken by {other.description}{hint}"
            )


def require_complete(settings: Settings, extensions: Extensions, fields: FieldTable) -> None:
    problems = [
        f"{forcing.place}: forcing of {name}: {fault}"
        for name, forcing in extensions.forcings
        for fault in forcing.faults(name, settings, fields)
    ]
    for process in extensions.processes:
        if process.is_active(settings):
            faults = _faults(process, settings, fields)
            problems += [f"{defining_line(process)}: {process.__name__}: {f}" for f in faults]
    if problems:
        raise InputError(*problems)


def _faults(process: type[Process], settings: Settings, fields: FieldTable) -> Iterator[str]:
    moist = settings.microphysics.moist
    own = process.fields_in(settings)
    if not moist and any(spec.water and spec.exists(settings) for spec in own):
        yield "it carries water, which needs moist = 1"
    cloud = [s for s in fields.hydrometeors if s.water == Water.LIQUID and not s.precipitating]
    if moist and process.category == "microphysics" and not cloud:
        yield "microphysics must declare cloud water: a Scalar with water=Water.LIQUID"
    prognostic = {name for spec in fields.prognostic for name in (spec.name, spec.history_name)}
    for name in process.tendencies or ():
        if name not in {*prognostic, "pt"}:
            yield f"tendencies: this run has no prognostic field '{name}'"
