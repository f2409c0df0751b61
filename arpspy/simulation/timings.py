"""Where the time of a run goes: in each part of a step, and in each kernel."""

import time
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arpspy.jit.arguments import arrays_in
from arpspy.jit.code import Launch
from arpspy.numerics.stencil import Field, Region

# The parts of a step, by the modules that hold their kernels. The first match counts.
PARTS = {
    "small steps": ("acoustic", "top_bottom", "radiating_top", "w_damping", "faces"),
    "advection": ("advection",),
    "turbulence": ("turbulence",),
    "surface": ("surface", "surface_radiation", "surface_wave"),
    "diffusion and sponge": ("damping",),
    "cloud": ("microphysics", "cumulus"),
    "tracers and forcing": ("tracers", "forcing"),
    "sides and halos": ("boundaries", "halo", "halo_exchange", "program"),
    "time stepping": ("timestepping",),
    "other forces": ("dynamics", "state"),
    "budgets": ("budget",),
    "statistics and checks": ("model",),
}
REST = "Python, numpy, messages and files"
LOADING_STEPS = 2


class TimingRow(NamedTuple):
    name: str
    nanoseconds: float  # for each cell and step
    share: float
    traffic: float | None = None  # bytes a second, if each 3-D argument crossed the bus once


class Timings:
    """`record` is for `jit.metering`, and `lap` is called after each step. The first steps,
    which load or compile the kernels, are left out."""

    def __init__(self, cells: float) -> None:
        self._cells, self.steps = cells, -LOADING_STEPS
        self._began = self._ended = 0.0
        # For launches that run together: the nanoseconds of each, and then a count of the runs.
        self._spent: dict[int, tuple[Sequence[Launch], Field]] = {}

    def record(self, launches: Sequence[Launch], nanoseconds: Sequence[int]) -> None:
        if id(launches) not in self._spent:
            self._spent[id(launches)] = launches, np.zeros(len(launches) + 1)
        self._spent[id(launches)][1][:] += (*nanoseconds, 1)

    def lap(self, _: object = None) -> None:
        self.steps, self._ended = self.steps + 1, time.perf_counter()
        if not self.steps:
            self._began = self._ended
            self._spent.clear()

    def parts(self) -> list[TimingRow]:
        """The costliest first, and then the whole."""
        whole, spent = self._ended - self._began, dict.fromkeys(PARTS, 0.0)
        for (module, _), (seconds, _) in self._totals().items():
            part = _part_of(module)
            spent[part] = spent.get(part, 0.0) + seconds
        spent[REST] = whole - sum(spent.values())
        lines = [self._line(part, seconds) for part, seconds in spent.items() if seconds]
        return [*sorted(lines, key=lambda line: -line.share), self._line("whole step", whole)]

    def kernels(self) -> list[TimingRow]:
        lines = [
            self._line(f"{module.rpartition('.')[2]}.{name}", seconds, traffic)
            for (module, name), (seconds, traffic) in self._totals().items()
            if seconds
        ]
        return sorted(lines, key=lambda line: -line.share)

    def _totals(self) -> dict[tuple[str, str], Field]:
        """The seconds and the bytes of each kernel."""
        totals: dict[tuple[str, str], Field] = defaultdict(lambda: np.zeros(2))
        for launches, (*nanoseconds, runs) in self._spent.values():
            for launch, spent in zip(launches, nanoseconds, strict=True):
                name = launch.function.__module__, launch.function.__name__
                totals[name] += 1e-9 * spent, runs * _bytes(launch)
        return totals

    def _line(self, name: str, seconds: float, traffic: float = 0.0) -> TimingRow:
        nanoseconds = 1e9 * seconds / (self._cells * self.steps)
        share = seconds / (self._ended - self._began)
        return TimingRow(name, nanoseconds, share, traffic / seconds if traffic else None)


def _part_of(module: str) -> str:
    names = module.split(".") if module.startswith("arpspy.") else []
    found = (part for part, stems in PARTS.items() for name in names if name in stems)
    return next(found, "other kernels")


def _bytes(launch: Launch) -> int:
    """Each field once over the region, and again if it is written."""
    if not isinstance(region := launch.arguments[-1], Region):
        return 0
    uses = zip(arrays_in(launch.arguments), launch.code.writes, strict=True)
    fields = {
        id(a): a.itemsize * (1 + written)
        for a, written in uses
        if a.ndim == 3 and len(a[0]) >= region.top
    }
    points = (region.north - region.south) * (region.top - region.bottom) * region.width
    return points * sum(fields.values())
