"""Notices of arrays that hold more values than a run reads, or fewer, or others than were meant."""

from collections.abc import Iterator
from typing import NamedTuple

from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.start import Perturbation
from arpspy.config.printing import literal
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.config.unused.requirements import BLOB

GEOMETRY = tuple(f"pt0{what}{axis}" for what in ("rad", "ctr") for axis in "xyz")
SOURCES = ("icc", "jcc", "kcc", "ccstart", "ccend", "ccemit")


class Length(NamedTuple):
    """How many values of some arrays are read, and the key that decides it."""

    keys: tuple[str, ...]
    used: int
    set_by: str


def unused_elements(settings: Settings, given: NamelistValues) -> Findings:
    yield from _dropped_bubbles(settings)
    yield from _kept_tails(given)
    values = values_of(settings)
    for keys, used, set_by in _lengths(settings, given):
        position = used if given.table.options[set_by].size else 0
        stated = (set_by, position) in given.slots
        for key in keys:
            if given.list_lengths.get(key, used) < used and len(values[key]) < used:
                rest = f"{set_by} calls for {used}; the rest are zero"
                yield key, f"the list has {_values(given.list_lengths[key])} and {rest}"
            elif any(values[key][used:]) and (given.is_overridden(key) or not stated):
                yield key, f"{set_by} calls for {_values(used)}, so the rest have no effect"
    if given.is_overridden("tsoilint") and not given.is_overridden("tsoilint", 1):
        yield "tsoilint", "only tsoilint(2) is read; ptslnd0 sets the temperature of the surface"


def _dropped_bubbles(settings: Settings) -> Findings:
    start, count = settings.start, len(settings.start.bubbles)
    dropped = [(n, a) for n, a in enumerate(start.amplitudes, start=1) if a and n > count]
    if not dropped or start.perturbation in (Perturbation.NONE, Perturbation.BELTRAMI):
        return
    number, amplitude = dropped[0]
    if start.amplitudes[count]:
        cause = f"pt0opt = {start.perturbation:d} reads one value; bubbles need pt0opt = 1 or 6"
    else:
        cause = "the list ends at its first zero (a decimal needs a point, not a comma)"
    yield "ptpert0", f"ptpert0({number}) = {amplitude:g} has no effect, as {cause}"


def _kept_tails(given: NamelistValues) -> Findings:
    for key in sorted(given.first_only):
        first, *tail = given.values[key]
        if any(value and not given.is_overridden(key, n) for n, value in enumerate(tail, start=1)):
            kept = f"one value sets {key}(1) and keeps the other {_values(len(tail))}"
            yield (
                key,
                f"{kept}; to drop them, end it with a comma: '{key}={literal(first)},'",
            )


def _lengths(settings: Settings, given: NamelistValues) -> Iterator[Length]:
    values, profiles = values_of(settings), settings.profiles
    if settings.start.perturbation not in (Perturbation.NONE, Perturbation.BELTRAMI):
        yield Length(GEOMETRY, max(len(settings.start.bubbles), BLOB.holds(values)), "ptpert0")
    if profiles.sets_wind:
        yield Length(("wind_u", "wind_v"), len(profiles.wind_heights), "wind_heights")
    yield Length(("buoyancy_frequency",), len(profiles.layers.frequencies), "layer_tops")
    layers = len(settings.initial.layers.frequencies)
    yield Length(("initial_frequency",), layers, "initial_layer_tops")
    if values["hdmpopt"] == 2:
        yield Length(("hdmptim",), values["numhdmp"], "numhdmp")
    if values["ccin"] and values["cpoint"] > 0:
        yield Length(SOURCES, values["cpoint"], "cpoint")
    if values["sfcphy"]:
        yield Length(("qsoilint",), 2, "sfcphy")
    if any(names := values["tracer_names"]):
        arrays = (key for key, option in given.table.options.items() if option.size)
        yield Length(
            tuple(k for k in arrays if k.startswith("tracer_")), len(names), "tracer_names"
        )


def _values(count: int) -> str:
    return f"{count} value{'' if count == 1 else 's'}"
