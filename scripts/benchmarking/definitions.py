"""A benchmark is a few runs that are compared. A run that several share is made once."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from arpspy.case.loading import Case
from arpspy.cli.case import read_case


class TimedProgram(StrEnum):
    ARPSPY = "arpspy"
    INDEPENDENT = "arpspy, in runs apart"
    COLD = "arpspy, with an empty cache"
    HELP = "arpspy --help"
    CHECK = "arpspy check"
    ARPS = "Fortran ARPS"
    CM1 = "CM1"


REFERENCE_MODELS = (TimedProgram.ARPS, TimedProgram.CM1)


@dataclass(frozen=True)
class BenchmarkInput:
    """An input, and changes to it as KEY=VALUE."""

    input: Path
    changes: tuple[str, ...] = ()

    def changed(self, *changes: str) -> "BenchmarkInput":
        return BenchmarkInput(self.input, (*self.changes, *changes))

    @cached_property
    def case(self) -> Case:
        return read_case(self.input, self.changes)

    @property
    def arguments(self) -> list[str]:
        return [str(self.input), *(f"--set={change}" for change in self.changes)]

    @property
    def cells(self) -> int:
        domain = self.case.settings.domain
        return domain.cells_x * domain.cells_y * domain.cells_z

    @property
    def steps(self) -> int:
        return self.case.settings.time.step_count


class TimedRun(NamedTuple):
    program: TimedProgram
    job: BenchmarkInput
    threads: int = 1
    ranks: int = 1


class Comparison(StrEnum):
    SPEED = "speed"  # of the first run against each of the others
    GROWTH = "growth"  # a short and a long run on a small grid, and then on a large one
    START = "start"  # times alone, as there are next to no steps


class Benchmark(NamedTuple):
    title: str
    runs: dict[str, TimedRun]  # by label
    comparison: Comparison = Comparison.SPEED

    def without(self, programs: set[TimedProgram]) -> "Benchmark":
        kept = {label: run for label, run in self.runs.items() if run.program not in programs}
        return self._replace(runs=kept)
