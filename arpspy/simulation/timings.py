"""Where the time of a run goes: in each part of a step, and in each kernel."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from arpspy.stencil import Region

# The parts of a step, by the modules that hold their kernels. The first match counts.
PARTS = {
    "small steps": ("acoustic", "gravity_waves", "lids", "radiating_top", "w_damping", "faces"),
    "advection": ("advection", "transport", "positive", "limiting", "flux_correction"),
    "turbulence": ("turbulence",),
    "surface": ("land", "fluxes", "surface_wave"),
    "smoothing and sponge": ("smoothing", "sponge"),
    "cloud": ("physics",),
    "sides and halos": ("ring", "wave_exit", "venting", "forcing", "halo", "exchange", "detrend"),
    "time stepping": ("stage", "leapfrog"),
    "other forces": ("dynamics",),
    "budgets": ("budget",),
    "statistics and checks": ("model",),
}
REST = "Python, numpy, messages and files"
LOADING_STEPS = 2


class Line(NamedTuple):
    name: str
    nanoseconds: float  # for each cell and step
    share: float
    traffic: float | None = None  # bytes a second, if each 3-D argument crossed the bus once


class Timings:
    """`watch` is for `jit.watch_kernels`, and `lap` is called after each step. The first steps,
    which load or compile the kernels, are left out."""

    def __init__(self, cells: float) -> None:
        self._cells, self.steps = cells, -LOADING_STEPS
        self._began = self._ended = 0.0
        self._seconds: dict[tuple[str, str], float] = {}
        self._bytes: Counter[tuple[str, str]] = Counter()

    def watch(self, module: str, name: str, launch: Callable[..., None]) -> Callable[..., None]:
        key, seconds = (module, name), self._seconds
        row_bytes: list[int] = []  # found at the first launch
        seconds.setdefault(key, 0.0)

        def timed(*arguments: Any) -> None:
            began = time.perf_counter()
            launch(*arguments)
            seconds[key] += time.perf_counter() - began
            if isinstance(region := arguments[-1], Region):
                if not row_bytes:
                    row_bytes.append(_bytes_in_a_row(arguments))
                rows = (region.north - region.south) * (region.top - region.bottom)
                self._bytes[key] += rows * row_bytes[0]

        return timed

    def lap(self, _: object = None) -> None:
        self.steps, self._ended = self.steps + 1, time.perf_counter()
        if not self.steps:
            self._began = self._ended
            self._seconds.update(dict.fromkeys(self._seconds, 0.0))
            self._bytes.clear()

    def parts(self) -> list[Line]:
        """The costliest first, and then the whole."""
        whole, spent = self._ended - self._began, dict.fromkeys(PARTS, 0.0)
        for (module, _), seconds in self._seconds.items():
            part = _part_of(module)
            spent[part] = spent.get(part, 0.0) + seconds
        spent[REST] = whole - sum(spent.values())
        lines = [self._line(part, seconds) for part, seconds in spent.items() if seconds]
        return [*sorted(lines, key=lambda line: -line.share), self._line("whole step", whole)]

    def kernels(self) -> list[Line]:
        lines = [
            self._line(f"{module.rpartition('.')[2]}.{name}", seconds)._replace(
                traffic=self._bytes[module, name] / seconds or None
            )
            for (module, name), seconds in self._seconds.items()
            if seconds
        ]
        return sorted(lines, key=lambda line: -line.share)

    def _line(self, name: str, seconds: float) -> Line:
        nanoseconds = 1e9 * seconds / (self._cells * self.steps)
        return Line(name, nanoseconds, seconds / (self._ended - self._began))


def _part_of(module: str) -> str:
    names = module.split(".")
    found = (part for part, stems in PARTS.items() for name in names if name.startswith(stems))
    return next(found, "other kernels")


def _bytes_in_a_row(arguments: tuple[Any, ...]) -> int:
    fields = {id(array): array for array in _arrays(arguments) if array.ndim == 3}
    return sum(array[0, 0].nbytes for array in fields.values())


def _arrays(value: Any) -> Iterator[Any]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _arrays(item)
