"""The runs of one case, each of a shipped input through the ordinary `Simulation`."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack, chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import xarray as xr

from arpspy.analysis.history import open_statistics, read_history
from arpspy.analysis.snapshot import Snapshot
from arpspy.case.loading import load_case
from arpspy.config.settings import Settings
from arpspy.config.shipped import find_input
from arpspy.config.sounding import Sounding
from arpspy.simulation.simulation import Simulation

ProgressCallback = Callable[
    [int, float], None
]  # takes the run's number, and the share of it that is done
REPORTS_PER_RUN = 50


@dataclass(frozen=True)
class CaseRun:
    """A finished run. Its files last as long as the runner."""

    settings: Settings
    sounding: Sounding | None
    path: Path
    history: xr.Dataset

    @property
    def first(self) -> Snapshot:
        return Snapshot(self.history, 0)

    @property
    def last(self) -> Snapshot:
        return Snapshot(self.history, -1)

    def at(self, time: float) -> Snapshot:
        """The record at this time, to within a step."""
        gaps = np.abs(self.history["time"].values - time)
        if gaps.min() > self.settings.time.step:
            raise LookupError(f"{self.path.name} has no record at {time:g} s")
        return Snapshot(self.history, int(gaps.argmin()))

    @property
    def series(self) -> xr.Dataset:
        """The time series of RUN.stats.nc."""
        with open_statistics(self.path) as statistics:
            return statistics.load()


class CaseRunner:
    """Runs the model for a case. `full` adds the costly variants; `folder` is scratch space."""

    def __init__(
        self, name: str, full: bool = False, on_progress: ProgressCallback = lambda *_: None
    ) -> None:
        self.name, self.full = name, full
        self._on_progress = on_progress
        self._count = 0
        self._cleanup = ExitStack()
        # Windows removes no file that a case has left open.
        scratch = tempfile.TemporaryDirectory(prefix=f"arpspy-{name}-", ignore_cleanup_errors=True)
        self.folder = Path(self._cleanup.enter_context(scratch))

    def run(self, name: str = "", /, **overrides: object) -> CaseRun:
        """Run the case's input, or the shipped one called `name`, with some keys changed."""
        with chdir(self.folder):  # so that no sounding of the user's hides the shipped one
            loaded = load_case(find_input(name or self.name), overrides)
        clock = loaded.settings.time
        self._count += 1

        def report(simulation: Simulation) -> None:
            self._on_progress(
                self._count, (simulation.time - clock.start) / (clock.stop - clock.start)
            )

        with Simulation(loaded, output=self.folder / f"run{self._count}", threads=1) as simulation:
            self._on_progress(self._count, 0.0)
            simulation.add_callback(report, max(clock.step, clock.stop / REPORTS_PER_RUN))
            simulation.run()
        if (path := simulation.history_path) is None:
            raise ValueError(f"{loaded.path.name} writes no history to measure")
        history = self._cleanup.enter_context(read_history(path))
        return CaseRun(loaded.settings, loaded.sounding, path, history)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()
