"""The model's state, and the step that advances it."""

import weakref
from collections.abc import Sequence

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
from arpspy.dynamics.faces import follow_ground
from arpspy.dynamics.storm_tracking import StormTracking
from arpspy.dynamics.timestepping.leapfrog import Leapfrog
from arpspy.dynamics.timestepping.runge_kutta import RungeKutta
from arpspy.dynamics.timestepping.stage import (
    Stage,
    advance_slow_fields,
    begin_tendency,
    fast_fields,
    hold_damping,
)
from arpspy.initial.from_files import has_field, set_fallen_rain
from arpspy.initial.state import set_initial_state
from arpspy.jit import Program, release_arguments, schedule_method
from arpspy.model.assembly import make_context, make_state
from arpspy.model.boundary_data import make_boundary_data
from arpspy.model.budget.tracker import BudgetTracker
from arpspy.model.registry import implicit_mixing, make_schemes
from arpspy.model.stability_check import StabilityCheck
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.physics.surface.land_surface import BulkSurfaceFluxes
from arpspy.physics.turbulence.mixing import TurbulentMixing
from arpspy.state.clock import Clock
from arpspy.state.state import State

MOST_PROGRAMS = 200  # an adaptive step needs a dozen for each length that it takes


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
    ) -> None:
        context = make_context(settings, sounding, elevation, surface_map, communicator, start)
        self.context = context
        self._boundary_data = (
            make_boundary_data(context, start, boundaries) if settings.forcing.external else None
        )
        self.clock = Clock(settings.time)
        leapfrog = settings.time.integrator == Integrator.LEAPFROG
        self.scheme = (Leapfrog if leapfrog else RungeKutta)(context, make_state(context))
        self._forcing = {name: context.grid.zeros() for name in fast_fields(settings)}
        self._stability_check = StabilityCheck(context)
        self._base_wind, self._steering = BaseWind(context), StormTracking(context)
        self._sides = LateralBoundaries(context)
        self._buoyancy = Buoyancy(context)
        self._advection = Advection(context)
        self.faces = self._advection.faces
        self._schemes = schemes = make_schemes(context, self._advection, self._boundary_data)
        implicit = implicit_mixing(context, schemes.sources)
        schemes.forces.extend([self._advection, self._sides, *implicit, self._buoyancy])
        schemes.small_step_terms.insert(0, self._sides)
        schemes.adjustments.insert(0, self._sides)
        self._budgets = BudgetTracker(context, self.clock, schemes)
        self._acoustics = AcousticSteps(
            context, self._buoyancy.density_theta, schemes.small_step_terms
        )
        self._programs: dict[tuple[Stage, bool], Program] = {}
        self._start(start)
        weakref.finalize(self, release_arguments)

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
        self._steering.steer(self.state, self.clock.ticks)
        if self._base_wind.changes(self.time):
            self._change_base_wind()

    def carry_on(self, new_boundaries: bool) -> None:
        """Bring all else into line with a clock, a frame and fields that have been set."""
        self._base_wind.update(self.time)
        for level in self.scheme.levels if new_boundaries else ():
            self._meet_boundaries(level)

    def _take(self, stage: Stage) -> None:
        """Recorded once for each kind of stage: see `jit.Program`."""
        context, schemes, levels, new = (
            self.context,
            self._schemes,
            stage.time_levels,
            stage.new,
        )
        # A slow field's tendency is summed where its new level will be.
        tendency = State(context.grid, new.specs, {s.name: q for s, q in new} | self._forcing)
        if stage.opening:
            stage.opening()
        self._buoyancy.weigh(levels.current)
        begin_tendency(context, stage, tendency)
        for source in [*schemes.sources, *schemes.dampers] if stage.damping else ():
            schedule_method(source.add_tendency, tendency, stage.damping)
        hold_damping(context, stage, tendency)
        self._advection.find_flow(levels.current.wind)
        for force in schemes.forces:
            schedule_method(force.add_tendency, tendency, levels)
        advance_slow_fields(context, stage)
        self._acoustics.advance(stage, tendency)
        for adjustment in schemes.adjustments if levels.final else schemes.estimates:
            schedule_method(adjustment.adjust, new, levels)
        self._fill_halos(new)
        if levels.final:
            self._stability_check.scan(new)
            for closing in schemes.closings:
                schedule_method(closing.adjust, new, levels)

    def _program(self, stage: Stage) -> Program:
        kind = stage, self._budgets.due()
        if kind not in self._programs:
            if len(self._programs) >= MOST_PROGRAMS:
                self._programs.clear()
            self._programs[kind] = Program(lambda: self._take(stage))
        return self._programs[kind]

    def _change_base_wind(self) -> None:
        with self._budgets.shifting(self.state):
            self._base_wind.update(self.time, self.scheme.levels)
            for level in self.scheme.levels:
                self._meet_boundaries(level)

    def _fill_halos(self, state: State) -> None:
        self.context.halo.fill_all((field, spec.stagger) for spec, field in state)

    def _meet_boundaries(self, state: State) -> None:
        self._sides.close_walls(state)
        if (slopes := self._advection.faces.slopes) is not None:
            follow_ground(state.wind, slopes, self.context.grid.tile.region)
        self._fill_halos(state)

    def _start(self, files: StartFiles | None) -> None:
        state, history = self.state, files.history if files else None
        self._base_wind.update(self.time)
        set_initial_state(self.context, state, files)
        if history:
            set_fallen_rain(self.context, history)
        self._meet_boundaries(state)
        self._buoyancy.weigh(state)
        for source in self._schemes.sources:
            if isinstance(source, BulkSurfaceFluxes):
                source.start(state)
            elif isinstance(source, TurbulentMixing):
                source.start(state, tke_given=history is not None and has_field(history, "tke"))
        self._fill_halos(state)
