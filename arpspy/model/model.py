"""The model's state, and the step that advances it."""

import weakref
from collections.abc import Callable
from typing import TypeVar

from arpspy.config.elevation import Elevation
from arpspy.config.options.boundaries import Floor, Lid, relaxed
from arpspy.config.options.dynamics import Coriolis, Integrator
from arpspy.config.options.mixing import Closure
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.dynamics.acoustic import Acoustics
from arpspy.dynamics.advection import Advection
from arpspy.dynamics.base_wind import BaseWind
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.coriolis import Rotation
from arpspy.dynamics.detrend import Detrending
from arpspy.dynamics.faces import follow_ground
from arpspy.dynamics.friction import Friction
from arpspy.dynamics.gravity_waves import GravityWaves
from arpspy.dynamics.leapfrog import Leapfrog
from arpspy.dynamics.lids import LevelEnds, Seam
from arpspy.dynamics.pressure import Compression, Expansion
from arpspy.dynamics.radiating_top import RadiatingTop
from arpspy.dynamics.ring_pressure import RingPressure
from arpspy.dynamics.runge_kutta import RungeKutta
from arpspy.dynamics.sides import Sides
from arpspy.dynamics.small_step import SmallStepTerm
from arpspy.dynamics.smoothing import Smoothing
from arpspy.dynamics.sponge import Sponge
from arpspy.dynamics.stage import Stage, advance_slow_fields, fast_fields, hold_damping
from arpspy.dynamics.tracking import Steering
from arpspy.dynamics.transport import LimitedTransport
from arpspy.dynamics.w_damping import VerticalDamping
from arpspy.dynamics.zone import RelaxationZone
from arpspy.grid.context import Adjustment, Context, Source
from arpspy.grid.state import State
from arpspy.initial.state import set_initial_state
from arpspy.jit import in_bands, release_arguments
from arpspy.model.assembly import make_context, make_state
from arpspy.model.blowup import Watch
from arpspy.model.clock import Clock
from arpspy.physics.surface_wave import SurfaceWave
from arpspy.physics.turbulence.mixing import Mixing
from arpspy.physics.warm_rain import WarmRain

# Of one field. A band of all the fields that the forces use then fits in the last cache.
BAND_BYTES = 150_000

Scheme = TypeVar("Scheme")
Choices = list[tuple[bool, Callable[[Context], Scheme]]]


class Model:
    def __init__(
        self,
        settings: Settings,
        sounding: Sounding | None = None,
        elevation: Elevation | None = None,
    ) -> None:
        self.context = context = make_context(settings, sounding, elevation)
        self.clock = Clock(settings.time)
        leapfrog = settings.time.integrator == Integrator.LEAPFROG
        self.scheme = (Leapfrog if leapfrog else RungeKutta)(context, make_state(context))
        self._tendency = make_state(context)
        self._watch = Watch(context)
        self._base_wind, self._steering = BaseWind(context), Steering(context)
        self._sides = Sides(context)
        self._buoyancy = Buoyancy(context)
        self._advection = Advection(context)

        # A scheme joins the run by a line in one of these lists: when it is on, and its class.
        # Dampers and forces are run in bands of rows, so they may do nothing but call kernels.
        top, bottom = settings.boundaries.top, settings.boundaries.bottom
        compressible = not settings.equations.boussinesq
        sources: Choices[Source] = [
            (settings.turbulence.closure != Closure.NONE, Mixing),
        ]
        dampers: Choices[Source] = [
            (settings.smoothing.active, Smoothing),
            (settings.sponge.active, Sponge),
            (relaxed(settings), RelaxationZone),
            (settings.prescribed.friction_rate > 0, Friction),
            (settings.prescribed.amplitude != 0, SurfaceWave),
            (compressible, Expansion),
        ]
        forces: Choices[Source] = [
            (settings.rotation.coriolis != Coriolis.NONE, Rotation),
            (compressible, Compression),
        ]
        small_step_terms: Choices[SmallStepTerm] = [
            (top == Lid.PERIODIC, Seam),
            (top == Lid.RADIATING, RadiatingTop),
            (settings.sponge.w_rate > 0, VerticalDamping),
            (top == Lid.ZERO_GRADIENT or bottom == Floor.ZERO_GRADIENT, LevelEnds),
            (settings.acoustics.theta_on_small_step, GravityWaves),
            (relaxed(settings), RingPressure),
        ]
        adjustments: Choices[Adjustment] = [
            (settings.advection.limited, lambda _: LimitedTransport(context, self._advection)),
            (settings.microphysics.moist, WarmRain),
            (settings.boundaries.detrend_pressure, Detrending),
        ]
        self._sources = [make(context) for on, make in sources if on]
        self._dampers = [make(context) for on, make in dampers if on]
        self._forces = [make(context) for on, make in forces if on]
        self._forces += [self._advection, self._sides, self._buoyancy]
        terms = [self._sides, *(make(context) for on, make in small_step_terms if on)]
        self._acoustics = Acoustics(context, self._buoyancy.density_theta, terms)
        self._adjustments = [make(context) for on, make in adjustments if on]
        self._adjustments.append(self._sides)
        self._band_height = max(1, BAND_BYTES // self.state.w[0].nbytes)
        self._start()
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
        for stage in self.scheme.stages(self.time, self.context.settings.time.step):
            self._advance_slowly(stage)
            self._acoustics.advance(stage, self._tendency)
            for name in fast_fields(self.context.settings):
                self._tendency[name].fill(0)
            for adjustment in self._adjustments if stage.instant.final else ():
                adjustment.adjust(stage.new, stage.instant)
            self._fill_halos(stage.new)
        self.scheme.finish()
        self.clock.advance()
        self._watch.check(self.state, self.time)
        self._steering.steer(self.state, self.steps)
        if self._base_wind.update(self.time, self.scheme.levels):
            for level in self.scheme.levels:
                self._meet_boundaries(level)

    def _advance_slowly(self, stage: Stage) -> None:
        tendency, instant, damping = self._tendency, stage.instant, stage.damping
        self._buoyancy.weigh(instant.current)
        if damping:
            for source in self._sources:
                source.add_tendency(tendency, damping)
        self._advection.find_flow(instant.current.wind)
        with in_bands(self.context.grid.tile.y.length, self._band_height):
            if damping:
                for damper in self._dampers:
                    damper.add_tendency(tendency, damping)
            hold_damping(self.context, stage, tendency)
            for force in self._forces:
                force.add_tendency(tendency, instant)
            advance_slow_fields(self.context, stage, tendency)

    def _fill_halos(self, state: State) -> None:
        for spec, field in state:
            self.context.halo.fill(field, spec.stagger)

    def _meet_boundaries(self, state: State) -> None:
        self._sides.close_walls(state)
        if (slopes := self._advection.faces.slopes) is not None:
            follow_ground(state.wind, slopes, self.context.grid.tile.region)
        self._fill_halos(state)

    def _start(self) -> None:
        state = self.state
        self._base_wind.update(self.time)
        set_initial_state(self.context, state)
        self._meet_boundaries(state)
        self._buoyancy.weigh(state)
        for source in self._sources:
            if isinstance(source, Mixing):
                source.start(state)
        self._fill_halos(state)
