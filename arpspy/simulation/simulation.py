"""A run: the model, its files and the user's callbacks.

The model is imported late here, so that a bad input is refused at once.
"""

import logging
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from arpspy.arguments import checked
from arpspy.case.loading import Case, load_case
from arpspy.case.plugins import load_plugins
from arpspy.errors import InputError, OutputError, UnstableError
from arpspy.io.lock import RunLock
from arpspy.io.paths import make_folder, result_paths
from arpspy.model.extensions import NO_EXTENSIONS, make_extensions
from arpspy.parallel.communicator import SERIAL
from arpspy.parallel.launcher import launched_communicator
from arpspy.physics.forcing.user_forcing import Forcing
from arpspy.physics.tracers.passive import Tracer
from arpspy.simulation.interrupts import deferred_interrupt
from arpspy.simulation.schedule import Schedule, at_multiples, make_output_schedules, nearest_tick
from arpspy.simulation.specialisation import worth_specialising
from arpspy.simulation.threads import choose_threads, oversubscription
from arpspy.state.process import Process
from arpspy.state.user_values import Values, calling_line, reporting_faults

if TYPE_CHECKING:
    from arpspy.model.model import Model
    from arpspy.numerics.stencil import Field
    from arpspy.simulation.adaptive_step import AdaptiveStep
    from arpspy.simulation.output_manager import OutputManager
    from arpspy.simulation.resume import StartingPoint

log = logging.getLogger("arpspy")

Callback = Callable[["Simulation"], object]


class Simulation:
    """An input file, with namelist keys overridden by keyword, ready to be stepped.

    Making one checks the input and the folder. Files are written from the first step on, into
    `output` or else `dirname`. With `resume`, the run carries on from its newest whole checkpoint
    there, if it has one. With `mpi`, the processes that mpiexec or srun started share the run, and
    each must make the same calls. Notices and warnings go to the logger `arpspy`.

    `tracers`, `forcing` and `processes` extend the model; `plugins` names files that define them.
    """

    @checked
    def __init__(
        self,
        path: str | os.PathLike[str] | Case,
        /,
        *,
        output: str | os.PathLike[str] | None = None,
        overwrite: bool = False,
        resume: bool = False,
        threads: int | None = None,
        mpi: bool = False,
        tracers: Sequence[Tracer] = (),
        forcing: Mapping[str, Forcing | Callable[..., float]] | None = None,
        processes: Sequence[type[Process]] = (),
        plugins: Sequence[str | os.PathLike[str]] = (),
        **overrides: object,
    ) -> None:
        plugins = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
        extensions = make_extensions(calling_line(), tracers, forcing, processes)
        extensions += load_plugins(plugins)
        if isinstance(path, Case) and (overrides or extensions):
            raise TypeError("a case that is already loaded takes no overrides or extensions")
        if overwrite and resume:
            raise InputError("--overwrite and --resume contradict each other; give one of them")
        self._communicator = communicator = launched_communicator() if mpi else SERIAL
        case = path if isinstance(path, Case) else load_case(path, overrides, extensions)
        self._paths = result_paths(case, output)
        self._callbacks: list[tuple[Schedule | None, Callback]] = []
        self._output: OutputManager | None = None
        self._lock: RunLock | None = None
        self._closed = self._changed = False
        self._tell("notice", case.notices)
        self._threads = choose_threads(case.settings.domain, threads, communicator)
        self._specialised = worth_specialising(case.settings)

        from arpspy.simulation.preflight import preflight

        found = preflight(case, self._paths.folder, communicator)
        self._tell("notice", found.notices)
        self._tell("warning", (*found.warnings, *oversubscription(self._threads, communicator)))
        # A user's functions cannot be sent between ranks, so each rank keeps its own.
        shared = communicator.on_root(
            lambda: self._claim(case, overwrite, resume).extended_by(NO_EXTENSIONS)
        )
        self._starting_point = shared.extended_by(case.extensions)
        self._tell("notice", self._starting_point.notices)
        self._case = self._starting_point.case
        self._output_schedules = make_output_schedules(self._case.settings)
        self._paths = result_paths(case, self._paths.folder.absolute())
        if self._starting_point.reached is not None:
            self._unlock()
        elif case.extensions:
            try:
                self._start_extensions()
            except BaseException:
                self.close()
                raise

    @property
    def case(self) -> Case:
        """As it is run: a branch takes `tstart` from its checkpoint."""
        return self._case

    @property
    def origin(self) -> Path | None:
        """The checkpoint that the run was resumed or branched from."""
        checkpoint = self._starting_point.checkpoint
        return checkpoint.path if checkpoint else None

    @property
    def time(self) -> float:
        """Model time in seconds."""
        reached = self._starting_point.reached
        return self._model.time if reached is None or self._output else reached

    @property
    def finished(self) -> bool:
        """Whether the run has reached `tstop`."""
        return self.finished_earlier or self._model.clock.ticks >= self._output_schedules.last

    @property
    def finished_earlier(self) -> bool:
        """Whether it was resumed with nothing left to do."""
        return self._starting_point.reached is not None

    @property
    def threads(self) -> int:
        return self._threads

    @property
    def history_path(self) -> Path | None:
        """RUN.nc, or None for a run that writes no history."""
        return self._paths.history if self._output_schedules.history else None

    @checked
    def field(self, name: str) -> "Field":
        """A copy of a field as history holds it, (z, y, x) or (y, x), even if it is not written."""
        from arpspy.model.output_fields import read_field

        fields = self._case.fields
        if name not in fields.in_history:
            raise InputError(fields.unknown(name))
        model = self._model
        return read_field(model.context, model.state, model.context.fields.in_history[name])

    def set(self, *, rebalance: bool = False, **fields: Values) -> None:
        """Replace fields, named as in history, before the first step or between any two.

        Each is a number, an array shaped as `field` returns it, a DataArray, or a function of x, y
        and z. With `rebalance`, the pressure takes on the hydrostatic effect of the new density.
        """
        from arpspy.model.set_fields import set_fields

        if self._closed:
            raise InputError("the simulation is closed, and cannot be changed")
        model = self._model
        self._set_up_kernels()
        with deferred_interrupt():
            set_fields(model, fields, rebalance, calling_line())
        if self._output:
            self._output.state_changed()
        self._changed = True

    def statistics(self) -> dict[str, float]:
        """The present value of every series of RUN.stats.nc."""
        from arpspy.model.statistics import measure

        return measure(self._model.context, self._model.state)

    @checked
    def add_callback(self, callback: Callback, every: float | None = None) -> None:
        """Call `callback(simulation)` after each step, or that nearest each multiple of `every`."""
        if every is not None and not 0 < every < math.inf:
            raise InputError(f"every: expected a positive number of seconds, found {every}")
        schedule = None if every is None else at_multiples(self._case.settings.time, every)
        self._callbacks.append((schedule, callback))

    def step(self) -> None:
        """Take one large step, write what is due, and call the callbacks that are due."""
        self._step(Schedule())

    @checked
    def run(self, until: float | None = None) -> None:
        """Step to `tstop`, or to `until` seconds, which may lie past it: to the nearest step."""
        time = self._case.settings.time
        if until is None and self.finished_earlier:
            return
        if not (time.tick_count or self.finished_earlier or self._output):
            self._set_up_kernels()
            with self._writing() as output_manager:  # which begins with the initial state
                if self._output_schedules.checkpoints:
                    output_manager.write_checkpoint()
        last = self._output_schedules.last if until is None else nearest_tick(time, float(until))
        while self._model.clock.ticks < last:
            self._step(Schedule(listed=frozenset({last})))

    def checkpoint(self) -> Path:
        """Write a checkpoint now, and return its path."""
        with self._writing() as output_manager:
            return output_manager.write_checkpoint()

    @checked
    def checkpoint_seconds(self, longest_guess: float = math.inf) -> float:
        """How long the last checkpoint took, or else a guess. Zero before the first step."""
        return self._output.checkpoint_seconds(longest_guess) if self._output else 0.0

    def close(self) -> None:
        """Close the files. The fields can still be read."""
        self._closed = True
        if self._output:
            self._output.close()
        self._unlock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def _model(self) -> "Model":
        from arpspy.io.checkpoint import load_checkpoint
        from arpspy.model.model import Model
        from arpspy.model.restart_state import clock_start
        from arpspy.simulation.branch import starting_at

        case, checkpoint, reached = (
            self._case,
            self._starting_point.checkpoint,
            self._starting_point.reached,
        )
        if reached is not None and (checkpoint is None or checkpoint.time < reached):
            raise InputError("the run has finished, and no checkpoint holds its last state")
        self._set_up_kernels()
        settings = case.settings
        if checkpoint:
            start = clock_start(settings, checkpoint.settings, checkpoint.attributes)
            settings = starting_at(settings, start)
        model = Model(
            settings, case.sounding, case.elevation, case.surface_map, self._communicator,
            case.start_files, self._starting_point.boundaries, case.extensions,
        )  # fmt: skip
        if checkpoint:
            load_checkpoint(checkpoint, model)
        return model

    @cached_property
    def _adaptive_step(self) -> "AdaptiveStep":
        from arpspy.simulation.adaptive_step import AdaptiveStep

        return AdaptiveStep(self._model, self._starting_point)

    def _start_extensions(self) -> None:
        """The model is built at once, so that a fault in the user's code shows early."""
        from arpspy.model.precompile import precompile

        precompile(self._model)
        extensions = self._case.extensions
        for hook in (*(() if self.origin else extensions.initializers), *extensions.setups):
            with reporting_faults():
                hook(self)

    def _set_up_kernels(self) -> None:
        """Before every step, since another simulation in this process may have had its turn."""
        from arpspy.jit import specialise_kernels, use_threads

        use_threads(self._threads)
        specialise_kernels(self._specialised)

    def _step(self, pause: Schedule) -> None:
        """A step that adapts passes no tick of `pause`."""
        model, boundaries = self._model, self._starting_point.boundaries
        if boundaries and self.finished and model.time >= boundaries[-1].time:
            raise InputError(
                f"the boundary files end at {boundaries[-1].time:g} s for this tstop; "
                "to go further, resume with a later tstop"
            )
        self._set_up_kernels()
        if self._case.extensions and not (self._output or self._closed):
            from arpspy.model.precompile import try_on_initial_state

            try_on_initial_state(model)
        with self._writing() as output_manager:
            if self._case.settings.time.adapts:
                self._adaptive_step.choose_step(
                    [pause, *(due for due, _ in self._callbacks if due)]
                )
            self._advance(output_manager)
        for schedule, callback in self._callbacks:
            if schedule is None or model.clock.ticks in schedule:
                callback(self)

    def _tell(self, kind: str, messages: Iterable[str]) -> None:
        for message in messages if self._communicator.is_root else ():
            log.warning("%s: %s", kind, message)

    def _claim(self, case: Case, overwrite: bool, resume: bool) -> "StartingPoint":
        from arpspy.simulation.resume import begin

        make_folder(self._paths.folder)
        self._hold_lock(take_over=overwrite)
        try:
            return begin(case, self._paths, overwrite, resume)
        except BaseException:
            self._unlock()
            raise

    def _hold_lock(self, take_over: bool = False) -> None:
        if self._communicator.is_root and not self._lock:
            self._lock = RunLock(
                self._paths.history.absolute(), on_takeover=self.close, take_over=take_over
            )

    def _unlock(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None

    @contextmanager
    def _writing(self) -> Iterator["OutputManager"]:
        """A run that has reached `tstop` no longer keeps others out, unless it writes again."""
        if self._closed:
            raise InputError("the simulation is closed, and cannot go on")
        with deferred_interrupt():
            try:
                self._hold_lock()
                yield self._output or self._open_output()
            except BaseException:
                self.close()  # the step may be half done
                raise
            if self.finished:
                self._unlock()

    def _open_output(self) -> "OutputManager":
        from arpspy.simulation.output_manager import OutputManager

        self._output = OutputManager(
            self._starting_point, self._model, self._paths, self._output_schedules
        )
        if self._changed:
            self._output.state_changed()
        return self._output

    def _advance(self, output_manager: "OutputManager") -> None:
        try:
            self._model.step()
        except UnstableError as error:
            if self.history_path is None:
                raise
            try:
                output_manager.write_history()
            except OutputError as failure:
                raise UnstableError(f"{error}\n{failure}") from None
            raise UnstableError(
                f"{error}\nThat state is the last record of {self.history_path}"
            ) from None
        output_manager.write_due()


def run(path: str | os.PathLike[str], /, **overrides: Any) -> Path | None:
    """Run an input file to its end, and return the path of the history, if there is one.

    The keywords are those of `Simulation`, namelist keys among them.
    """
    with Simulation(path, **overrides) as simulation:
        simulation.run()
        return simulation.history_path
