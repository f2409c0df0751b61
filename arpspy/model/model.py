"""The model's state, and the step that advances it."""

import weakref
from collections.abc import Sequence

from arpspy import jit
from arpspy.config.boundary_files import BoundaryFile
from arpspy.config.elevation import Elevation
from arpspy.config.options.dynamics import Integrator
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.start_files import StartFiles
from arpspy.config.surface_map import SurfaceMap
from arpspy.dynamics.acoustic.small_steps import AcousticSteps
from arpspy.dynamics.advection.advection import Advection
from arpspy.dynamics.base_wind import BaseWind
from arpspy.dynamics.boundaries.lateral import LateralBoundaries
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.faces import set_surface_w
from arpspy.dynamics.storm_tracking import moving_grid
from arpspy.dynamics.timestepping.leapfrog import Leapfrog
from arpspy.dynamics.timestepping.runge_kutta import RungeKutta
from arpspy.dynamics.timestepping.stage import (
    Stage,
    advance_slow_fields,
    begin_tendency,
    fast_fields,
    save_damping_tendency,
)
from arpspy.initial.from_files import has_field, set_accumulated_rain
from arpspy.jit import Program, release_arguments, schedule_method
from arpspy.model.assembly import make_context, make_processes, make_state
from arpspy.model.boundary_data import make_boundary_data
from arpspy.model.budget.tracker import BudgetTracker
from arpspy.model.extensions import NO_EXTENSIONS, Extensions
from arpspy.model.registry import has_remote_sources, has_user_sources
from arpspy.model.sequence import Call, StageSequence
from arpspy.model.source_water import set_start
from arpspy.model.stability_check import StabilityCheck
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

MAX_PROGRAMS = 200  # an adaptive step needs a dozen for each length that it takes


class Model:
    def __init__(
        self,
        settings: Settings,
        sounding: Sounding | None = None,
        elevation: Elevation | None = None,
        surface_map: SurfaceMap | None = None,
        communicator: Communicator = SERIAL,
        start: StartFiles | None = None,
        boundaries: Sequence[BoundaryFile] = (),
        extensions: Extensions = NO_EXTENSIONS,
    ) -> None:
        jit.forget_code()
        context = make_context(
            settings, sounding, elevation, surface_map, communicator, start, extensions
        )
        self.context, self.clock = context, context.clock
        self._boundary_data = None
        if settings.forcing.external:
            self._boundary_data = make_boundary_data(context, start, boundaries)
            context.parts.append(self._boundary_data)
        leapfrog = settings.time.integrator == Integrator.LEAPFROG
        self.scheme = (Leapfrog if leapfrog else RungeKutta)(context, make_state(context))
        self._fast_tendencies = {name: context.grid.zeros() for name in fast_fields(settings)}
        self._stability_check, self._base_wind = StabilityCheck(context), BaseWind(context)
        self.processes = make_processes(context, extensions)
        self._buoyancy, self.faces = context.find(Buoyancy), context.find(Advection).faces
        context.sparse.remote_sources = has_remote_sources(self.processes, context)
        context.sparse.user_sources = has_user_sources(self.processes, context)
        self._sequence = sequence = StageSequence(context, self.processes)
        self.budgets = BudgetTracker(context, sequence)
        self._acoustics = AcousticSteps(context, self._buoyancy.density_theta, sequence.small_steps)
        self._programs: dict[tuple[object, ...], Program] = {}
        self._initialize(start)
        weakref.finalize(self, release_arguments)
        weakref.finalize(self, context.parts.clear)  # a cycle, which would keep the arrays

    @property
    def state(self) -> State:
        return self.scheme.state

    @property
    def time(self) -> float:
        return self.clock.time

    @property
    def steps(self) -> int:
        return self.clock.steps

    def step(self) -> None:
        """Advance by one large step. Raises UnstableError if the solution has blown up."""
        if self._boundary_data:
            self._boundary_data.move_to(self.time)
        for stage in self.scheme.stages(self.time, self.context.time_step.step):
            self._program(stage).run()
        self.scheme.finish()
        self.clock.advance(self.context.time_step.step)
        self._stability_check.check(self.state, self.time)
        with moving_grid(self.context):
            for after_step in self._sequence.after_step:
                after_step(self.state)
        if self._base_wind.changes(self.time):
            self._change_base_wind()

    def resume(self, new_boundaries: bool) -> None:
        """Bring all else into line with a clock, a frame and fields that have been set."""
        self.context.sparse.forget()
        self._base_wind.update(self.time)
        for level in self.scheme.levels if new_boundaries else ():
            self.meet_boundaries(level)

    def meet_boundaries(self, state: State) -> None:
        """Close the walls, make w follow the ground, and fill the halos."""
        self.context.find(LateralBoundaries).zero_wall_normal_wind(state)
        if (slopes := self.faces.slopes) is not None:
            set_surface_w(state.wind, slopes, self.context.grid.tile.region)
        self._fill_halos(state)

    def _take(self, stage: Stage) -> None:
        """Recorded once for each kind of stage: see `jit.Program`."""
        context, sequence, levels, new = self.context, self._sequence, stage.time_levels, stage.new
        # A slow field's tendency is summed where its new level will be.
        arrays = {spec.name: q for spec, q in new} | self._fast_tendencies
        tendency = State(context.grid, new.specs, arrays)
        for state in filter(None, (levels.current, levels.lagged, new, stage.held)):
            context.sparse.declare_arrays(state)
        context.sparse.find_current(levels.current)
        if stage.opening:
            stage.opening()
        context.sparse.find_reach(levels.current, levels.lagged)
        self._buoyancy.update_density(levels.current)
        begin_tendency(context, stage, tendency)
        if stage.damping:
            _call(sequence.physics, tendency, stage.damping)
        save_damping_tendency(context, stage, tendency)
        _call(sequence.forcing, tendency, stage.damping or levels._replace(lagged=levels.current))
        _call(sequence.dynamics, tendency, levels)
        advance_slow_fields(context, stage)
        self._acoustics.advance(stage, tendency)
        _call(sequence.adjustments if levels.final else sequence.estimates, new, levels)
        adjusted = [context.sparse.adjusted(spec.name) for spec in new.specs]
        context.halo.fill_all(((field, spec.stagger) for spec, field in new), adjusted)
        if levels.final:
            self._stability_check.scan(new)
            _call(sequence.finishing, new, levels)

    def _program(self, stage: Stage) -> Program:
        kind = stage, self.budgets.due(), *(each.due() for each in self._sequence.periodic)
        if kind not in self._programs:
            if len(self._programs) >= MAX_PROGRAMS:
                self._programs.clear()
            self._programs[kind] = Program(lambda: self._take(stage), defer_tiling=True)
        return self._programs[kind]

    def _change_base_wind(self) -> None:
        with self.budgets.changing_base_wind(self.state):
            self._base_wind.update(self.time, self.scheme.levels)
            for level in self.scheme.levels:
                self.meet_boundaries(level)

    def _fill_halos(self, state: State) -> None:
        self.context.halo.fill_all((field, spec.stagger) for spec, field in state)

    def _initialize(self, files: StartFiles | None) -> None:
        context, state = self.context, self.state
        self._base_wind.update(self.time)
        set_start(context, state, files)
        if files and (history := files.history):
            set_accumulated_rain(context, history)
            context.from_files.update(s.name for s in state.specs if has_field(history, s))
        self.meet_boundaries(state)
        self._buoyancy.update_density(state)
        for process in self.processes:
            process.initialize(state)
        self._fill_halos(state)


def _call(calls: Sequence[Call], state: State, levels: TimeLevels) -> None:
    for call in calls:
        schedule_method(call.method, state, levels)
