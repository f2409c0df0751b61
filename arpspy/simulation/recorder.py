"""Writes each of a run's files at its own times."""

from contextlib import ExitStack, closing

from arpspy.config.case import Case
from arpspy.io.history import History
from arpspy.io.paths import Paths
from arpspy.io.series import ENERGY, MAXMIN, StatisticsFile, TextTable
from arpspy.model.model import Model
from arpspy.model.statistics import measure
from arpspy.simulation.schedule import Schedule, Timetable


class Recorder:
    def __init__(self, case: Case, model: Model, paths: Paths, timetable: Timetable) -> None:
        self._model, self._timetable = model, timetable
        self._history: History | None = None
        self._tables: list[tuple[Schedule, StatisticsFile | TextTable]] = []
        title = case.settings.job.title
        with ExitStack() as files:

            def add(schedule: Schedule, table: StatisticsFile | TextTable) -> None:
                self._tables.append((schedule, files.enter_context(closing(table))))

            if timetable.history:
                history = History(paths.history, case, model.context, model.state)
                self._history = files.enter_context(closing(history))
            if timetable.statistics:
                add(timetable.statistics, StatisticsFile(paths.statistics, case))
                add(timetable.maxmin, TextTable(paths.maxmin, title, MAXMIN))
            if timetable.energy:
                add(timetable.energy, TextTable(paths.energy, title, ENERGY))
            self._files = files.pop_all()

    def write_due(self) -> None:
        model = self._model
        if due := [table for schedule, table in self._tables if model.steps in schedule]:
            values = measure(model.context, model.state)
            for table in due:
                table.write_row(model.time, values)
        if model.steps in self._timetable.history:
            self.write_history()

    def write_history(self) -> None:
        if self._history:
            self._history.write_state(self._model.time, self._model.state)

    def close(self) -> None:
        self._files.close()
