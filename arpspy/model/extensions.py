"""What a user adds to a run: tracers, forcings and whole processes."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from arpspy.config.options.declare import Options
from arpspy.errors import InputError
from arpspy.physics.forcing.user_forcing import Forcing
from arpspy.physics.tracers.passive import Tracer
from arpspy.state.fields import FieldSpec
from arpspy.state.process import METHODS, Phase, Process, overrides
from arpspy.state.user_values import defining_line

Hook = Callable[[Any], object]  # it is given the Simulation


@dataclass(frozen=True)
class Extensions:
    tracers: tuple[Tracer, ...] = ()
    forcings: tuple[tuple[str, Forcing], ...] = ()  # each with the history name of its field
    processes: tuple[type[Process], ...] = ()
    # From plugin files.
    files: tuple[Path, ...] = ()
    initializers: tuple[Hook, ...] = ()
    setups: tuple[Hook, ...] = ()

    def __add__(self, other: "Extensions") -> "Extensions":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Extensions(*(ours + theirs for ours, theirs in pairs))

    def __bool__(self) -> bool:
        return any(vars(self).values())

    @property
    def names(self) -> list[str]:
        """As files record them, and as messages show them."""
        return [
            *(f"tracer {tracer.name}" for tracer in self.tracers),
            *(f"forcing of {name}" for name, _ in self.forcings),
            *(f"process {process.__name__}" for process in self.processes),
        ]


NO_EXTENSIONS = Extensions()


def make_extensions(
    place: str, tracers: Any = (), forcing: Any = None, processes: Any = ()
) -> Extensions:
    """From a user's arguments, which stand at `place`. A forcing may be a bare function."""
    tracers, processes = _listed(tracers), _listed(processes)
    forcing = {} if forcing is None else forcing
    problems = [
        f"{place}: tracers: expected arpspy.Tracer objects, found {tracer!r}"
        for tracer in tracers
        if not isinstance(tracer, Tracer)
    ]
    if not isinstance(forcing, Mapping):
        problems.append(f"{place}: forcing: expected {{name: arpspy.Forcing}}, found {forcing!r}")
    for process in processes:
        if isinstance(process, type) and issubclass(process, Process):
            where = f"{defining_line(process)}: {process.__name__}"
            problems += [f"{where}: {fault}" for fault in _declaration_faults(process)]
        else:
            problems.append(
                f"{place}: processes: expected subclasses of arpspy.Process, found {process!r}"
            )
    names = [getattr(process, "__name__", "") for process in processes]
    problems += [
        f"{place}: two processes are named {name}"
        for name in {*names}
        if name and names.count(name) > 1
    ]
    if problems:
        raise InputError(*problems)
    forcings = tuple(
        (name, given if isinstance(given, Forcing) else Forcing(given, place=place))
        for name, given in forcing.items()
    )
    return Extensions(tracers, forcings, processes)


def _listed(items: Any) -> tuple[Any, ...]:
    if items is None:
        return ()
    return tuple(items) if isinstance(items, Iterable) and not isinstance(items, str) else (items,)


def _declaration_faults(process: type[Process]) -> Iterator[str]:
    fields, options, interval = process.fields, process.options, process.interval
    if not (isinstance(fields, Sequence) and all(isinstance(spec, FieldSpec) for spec in fields)):
        yield "fields: expected a tuple of Scalar, Volume and Surface declarations"
    if not isinstance(process.phase, Phase):
        yield f"phase: expected a member of arpspy.Phase, found {process.phase!r}"
    if options is not None and not (
        isinstance(options, type)
        and issubclass(options, Options)
        and all("option" in own.metadata for own in dataclasses.fields(options))
        and dataclasses.fields(options)
    ):
        yield "options: expected a frozen dataclass of arpspy.Options, with arpspy.option fields"
    if interval is not None and not (isinstance(interval, int | float) and 0 < interval < math.inf):
        yield f"interval: expected a positive number of seconds, found {interval!r}"
    if interval is not None and overrides(process, "adjust") and not overrides(process, "update"):
        yield (
            "interval: `adjust` acts in every step, or it would reach only one of leapfrog's time "
            "levels; put the periodic work in `update` or `add_tendency`"
        )
    if not any(overrides(process, method) for method in (*METHODS, "fields_in")) and not fields:
        yield f"it declares no field, and overrides none of {', '.join(METHODS)}"
