"""A run: the model, its files and the user's callbacks.

Whatever imports numba is imported late here, once the number of threads is known.
"""

import logging
import math
import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from arpspy.config.case import Case, load_case
from arpspy.config.report import suggestion
from arpspy.errors import InputError, OutputError, UnstableError
from arpspy.io.paths import claim, clear, result_paths
from arpspy.simulation.interrupts import held_interrupt
from arpspy.simulation.schedule import Schedule, make_timetable
from arpspy.simulation.threads import allow_threads, choose_threads

if TYPE_CHECKING:
    from arpspy.model.model import Model
    from arpspy.simulation.recorder import Recorder
    from arpspy.stencil import Field

log = logging.getLogger("arpspy")

Callback = Callable[["Simulation"], object]


class Simulation:
    """An input file, with namelist keys overridden by keyword, ready to be stepped.

    Making one checks the input and the folder. Files are written from the first step on, into
    `output` or else `dirname`. Notices and warnings go to the logger `arpspy`.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | Case,
        /,
        *,
        output: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        threads: int | None = None,
        **overrides: object,
    ) -> None:
        if isinstance(path, Case) and overrides:
            raise TypeError("a case that is already loaded takes no overrides")
        self._case = case = path if isinstance(path, Case) else load_case(path, overrides)
        self._paths = result_paths(case, output)
        self._timetable = make_timetable(case.settings)
        self._overwrite = overwrite
        self._callbacks: list[tuple[Schedule, Callback]] = []
        self._recorder: Recorder | None = None
        self._closed = False
        for notice in case.notices:
            log.warning("notice: %s", notice)
        self._threads = _grant_threads(choose_threads(case.settings.domain, threads))

        from arpspy.simulation.preflight import preflight

        for warning in preflight(case, self._paths.folder).warnings:
            log.warning("warning: %s", warning)
        claim(self._paths, overwrite)
        self._paths = result_paths(case, self._paths.folder.absolute())

    @property
    def time(self) -> float:
        """Model time in seconds."""
        return self._model.time

    @property
    def finished(self) -> bool:
        """Whether the run has reached `tstop`."""
        return self._model.steps >= self._timetable.last

    @property
    def threads(self) -> int:
        return self._threads

    @property
    def history_path(self) -> Path | None:
        """RUN.nc, or None for a run that writes no history."""
        return self._paths.history if self._timetable.history else None

    def field(self, name: str) -> "Field":
        """A copy of a field as history holds it, (z, y, x) or (y, x), even if it is not written."""
        from arpspy.io.history import named_fields
        from arpspy.model.readout import read_field

        fields = named_fields(self._case.settings)
        if name not in fields:
            hint = suggestion(name, fields) or f"; it has {', '.join(fields)}"
            raise InputError(f"this run has no field '{name}'{hint}")
        return read_field(self._model.context, self._model.state, fields[name])

    def statistics(self) -> dict[str, float]:
        """The present value of every series of RUN.stats.nc."""
        from arpspy.model.statistics import measure

        return measure(self._model.context, self._model.state)

    def add_callback(self, callback: Callback, every: float | None = None) -> None:
        """Call `callback(simulation)` after each step, or at multiples of `every` seconds."""
        if every is not None and not 0 < every < math.inf:
            raise InputError(f"every: expected a positive number of seconds, found {every}")
        interval = 1 if every is None else max(1, self._case.settings.time.steps_in(every))
        self._callbacks.append((Schedule(interval), callback))

    def step(self) -> None:
        """Take one large step, write what is due, and call the callbacks that are due."""
        if self._closed:
            raise InputError("the simulation is closed, and cannot be stepped")
        model = self._model
        with held_interrupt():
            try:
                self._advance(self._recorder or self._start_recording())
            except BaseException:
                self.close()  # the step may be half done
                raise
        for schedule, callback in self._callbacks:
            if model.steps in schedule:
                callback(self)

    def run(self, until: float | None = None) -> None:
        """Step to `tstop`, or to the step nearest to `until` seconds."""
        last = self._timetable.last if until is None else self._case.settings.time.steps_in(until)
        while self._model.steps < last:
            self.step()

    def close(self) -> None:
        """Close the files. The fields can still be read."""
        self._closed = True
        if self._recorder:
            self._recorder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def _model(self) -> "Model":
        from arpspy.jit import use_threads
        from arpspy.model.model import Model

        use_threads(self._threads)
        case = self._case
        return Model(case.settings, case.sounding, case.elevation, case.surface_map)

    def _start_recording(self) -> "Recorder":
        from arpspy.simulation.recorder import Recorder

        if self._overwrite:
            clear(self._paths)
        self._recorder = Recorder(self._case, self._model, self._paths, self._timetable)
        self._recorder.write_due()
        return self._recorder

    def _advance(self, recorder: "Recorder") -> None:
        try:
            self._model.step()
        except UnstableError as error:
            if self.history_path is None:
                raise
            try:
                recorder.write_history()
            except OutputError as failure:
                raise UnstableError(f"{error}\n{failure}") from None
            raise UnstableError(
                f"{error}\nThat state is the last record of {self.history_path}"
            ) from None
        recorder.write_due()


def run(path: str | os.PathLike[str], /, **overrides: Any) -> Path | None:
    """Run an input file to its end, and return the path of the history, if there is one.

    The keywords are those of `Simulation`: namelist keys, `output`, `overwrite` and `threads`.
    """
    with Simulation(path, **overrides) as simulation:
        simulation.run()
        return simulation.history_path


def _grant_threads(wanted: int) -> int:
    allow_threads(wanted)

    from arpspy.jit import available_threads

    if wanted > (most := available_threads()):
        log.warning("notice: numba was imported with room for %d threads, not %d", most, wanted)
    return min(wanted, most)
