"""Writes history, statistics and checkpoints when due. All ranks take part; rank 0 writes."""

import time
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from arpspy.formats.atomic_write import create_temporary
from arpspy.io.append_only import AppendOnlyFile, OpenMode
from arpspy.io.arps_manifest import ArpsManifest
from arpspy.io.arps_run import ArpsFiles
from arpspy.io.checkpoint import write_checkpoint
from arpspy.io.history import History
from arpspy.io.paths import Paths, back_up, clear, remove
from arpspy.io.series import ENERGY, MAXMIN, StatisticsFile, TextTable
from arpspy.model.model import Model
from arpspy.model.restart_state import restart_arrays
from arpspy.model.statistics import measure, series_of
from arpspy.simulation.branch import own_after
from arpspy.simulation.resume import StartingPoint
from arpspy.simulation.schedule import OutputSchedules, Schedule

ASSUMED_DISK_RATE = 50e6  # bytes a second, taken for a checkpoint until one has been timed

File = TypeVar("File", bound=AppendOnlyFile)


class OutputManager:
    def __init__(
        self, starting_point: StartingPoint, model: Model, paths: Paths, schedules: OutputSchedules
    ) -> None:
        self._case = case = starting_point.case
        self._model, self._paths, self._output_schedules = model, paths, schedules
        self._communicator = communicator = model.context.communicator
        self._history: History | None = None
        self._tables: list[tuple[Schedule, StatisticsFile | TextTable]] = []
        self._files: dict[str, AppendOnlyFile] = {}
        resumed = starting_point.checkpoint if starting_point.resumes else None
        self._saved_tick = model.clock.ticks if resumed else None
        self._saving_seconds: float | None = None
        self._manifest: ArpsManifest | None = None
        communicator.on_root(lambda: self._clear_old_results(starting_point))
        self._arps_files = ArpsFiles(model, self._manifest)

        kept, title = resumed.extents if resumed else {}, case.settings.job.title
        openings = {name: OpenMode(communicator.is_root, kept.get(name)) for name in Paths._fields}
        with ExitStack() as stack:

            def add(name: str, file: File) -> File:
                self._files[name] = stack.enter_context(closing(file))
                return file

            if schedules.history:
                opening = openings["history"]
                history = History(paths.history, case, model.context, model.state, opening)
                self._history = add("history", history)
            if schedules.statistics:
                listed = series_of(model.context)
                series = StatisticsFile(paths.statistics, case, listed, openings["statistics"])
                self._tables.append((schedules.statistics, add("statistics", series)))
            for name, layout in (("maxmin", MAXMIN), ("energy", ENERGY)):
                if schedule := getattr(schedules, name):
                    table = TextTable(getattr(paths, name), title, layout, openings[name])
                    self._tables.append((schedule, add(name, table)))
            communicator.on_root(lambda: remove(paths.leftovers()))
            if not resumed:
                self._write_records()
            self._stack = stack.pop_all()

    def write_due(self) -> None:
        due = self._model.clock.ticks in self._output_schedules.checkpoints
        if (
            due
            and self._communicator.is_root
            and self._model.clock.ticks == self._output_schedules.last
        ):
            create_temporary(
                self._paths.checkpoint(self._model.time)
            )  # until then the run is unfinished
        self._write_records()
        if due:
            self.write_checkpoint()

    def write_history(self) -> None:
        if self._history:
            self._history.write_state(self._model.time, self._model.state)

    def write_checkpoint(self) -> Path:
        """The records that it covers reach the disk first, and old checkpoints go last."""
        model, began = self._model, time.monotonic()
        path = self._paths.checkpoint(model.time)
        if model.clock.ticks != self._saved_tick:
            for file in self._files.values():
                file.sync()
            extents = {name: file.extent for name, file in self._files.items()}
            write_checkpoint(path, self._case, model, extents)
            self._communicator.on_root(self._prune)
            self._saved_tick, self._saving_seconds = model.clock.ticks, time.monotonic() - began
        return path

    def state_changed(self) -> None:
        """A checkpoint of this time no longer holds the state."""
        self._saved_tick = None

    def checkpoint_seconds(self, longest_guess: float) -> float:
        if self._saving_seconds is not None:
            return self._saving_seconds
        return min(self._restart_bytes * self._communicator.size / ASSUMED_DISK_RATE, longest_guess)

    @cached_property
    def _restart_bytes(self) -> int:
        return sum(array.nbytes for _, array in restart_arrays(self._model).values())

    def close(self) -> None:
        self._stack.close()

    def _write_records(self) -> None:
        """ARPS's files come first, since the last records show that a run has finished."""
        model, ticks = self._model, self._model.clock.ticks
        if ticks in self._output_schedules.history or ticks == self._output_schedules.first:
            self._arps_files.write()
        if due := [table for schedule, table in self._tables if ticks in schedule]:
            values = measure(model.context, model.state)
            for table in due:
                table.write_row(model.time, values)
        if ticks in self._output_schedules.history:
            self.write_history()

    def _clear_old_results(self, starting_point: StartingPoint) -> None:
        """Checkpoints go before the files that they cover, so that a kill leaves none stranded."""
        paths, settings = self._paths, self._case.settings
        self._manifest = manifest = ArpsManifest(self._case, paths)
        if starting_point.resumes:
            remove(paths.checkpoints(now := self._model.time + settings.time.seconds_in(0.5)))
            manifest.clear(after=now)
        elif starting_point.replaces:
            remove(paths.checkpoints(own_after(settings)))
            manifest.clear()
            clear(paths)
        else:
            back_up(paths.checkpoints(own_after(settings)))
            manifest.back_up()

    def _prune(self) -> None:
        settings = self._case.settings
        if kept := settings.output.checkpoints_kept:
            remove(self._paths.checkpoints(own_after(settings))[kept:])
