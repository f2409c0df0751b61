"""The model's state, and the step that advances it."""

import weakref
from collections.abc import Callable
from typing import TypeVar

from arpspy.config.options.dynamics import Coriolis
from arpspy.config.options.mixing import Closure
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.dynamics.acoustic import Acoustics
from arpspy.dynamics.advection import Advection
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.coriolis import Rotation
from arpspy.dynamics.detrend import Detrending
from arpspy.dynamics.faces import follow_ground
from arpspy.dynamics.leapfrog import Leapfrog
from arpspy.dynamics.pressure import Compression, Expansion
from arpspy.dynamics.sides import Sides
from arpspy.dynamics.smoothing import Smoothing
from arpspy.dynamics.sponge import Sponge
from arpspy.dynamics.stage import ACOUSTIC_FIELDS, Stage, advance_slow_fields
from arpspy.grid.context import Adjustment, Context, Source
from arpspy.grid.state import State
from arpspy.initial.state import set_initial_state
from arpspy.jit import in_bands, release_arguments
from arpspy.model.assembly import make_context, make_state
from arpspy.model.blowup import Watch
from arpspy.model.clock import Clock
from arpspy.physics.turbulence.mixing import Mixing
from arpspy.physics.warm_rain import WarmRain

# Of one field. A band of all the fields that the forces use then fits in the last cache.
BAND_BYTES = 150_000

Scheme = TypeVar("Scheme")
Choices = list[tuple[bool, Callable[[Context], Scheme]]]


class Model:
    def __init__(self, settings: Settings, sounding: Sounding | None = None) -> None:
        self.context = context = make_context(settings, sounding)
        self.clock = Clock(settings.time)
        self.scheme = Leapfrog(context, make_state(context))
        self._tendency = make_state(context)
        self._watch = Watch(context)
        self._sides = Sides(context)
        self._buoyancy = Buoyancy(context)
        self._advection = Advection(context)
        self._acoustics = Acoustics(context, self._buoyancy.density_theta)

        # A scheme joins the run by a line in one of these lists: when it is on, and its class.
        # Forces are run in bands of rows, so they may only call kernels; sources may do anything.
        compressible = not settings.equations.boussinesq
        sources: Choices[Source] = [
            (settings.turbulence.closure != Closure.NONE, Mixing),
        ]
        forces: Choices[Source] = [
            (settings.smoothing.active, Smoothing),
            (settings.sponge.active, Sponge),
            (compressible, Expansion),
            (settings.rotation.coriolis != Coriolis.NONE, Rotation),
            (compressible, Compression),
        ]
        adjustments: Choices[Adjustment] = [
            (settings.microphysics.moist, WarmRain),
            (settings.boundaries.detrend_pressure, Detrending),
        ]
        self._sources = [make(context) for on, make in sources if on]
        self._forces = [make(context) for on, make in forces if on]
        self._forces += [self._advection, self._buoyancy, self._sides]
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
            self._advance_quickly(stage)
            for adjustment in self._adjustments:
                adjustment.adjust(stage.new, stage.instant)
            self._fill_halos(stage.new)
        self.scheme.finish()
        self.clock.advance()
        self._watch.check(self.state, self.time)

    def _advance_slowly(self, stage: Stage) -> None:
        tendency, instant = self._tendency, stage.instant
        self._buoyancy.weigh(instant.current)
        for source in self._sources:
            source.add_tendency(tendency, instant)
        self._advection.find_flow(instant.current)
        with in_bands(self.context.grid.tile.y.length, self._band_height):
            for force in self._forces:
                force.add_tendency(tendency, instant)
            advance_slow_fields(self.context, stage, tendency)

    def _advance_quickly(self, stage: Stage) -> None:
        tendency, new = self._tendency, stage.new
        self._sides.set_normal_tendency(tendency, stage.instant)
        self._acoustics.advance(
            new, tendency, stage.instant.span, stage.small_steps,
            after_wind=lambda: self._sides.follow_wind(tendency, new),
        )  # fmt: skip
        for name in ACOUSTIC_FIELDS:
            tendency[name].fill(0)

    def _fill_halos(self, state: State) -> None:
        for spec, field in state:
            self.context.halo.fill(field, spec.stagger)

    def _start(self) -> None:
        state, slopes = self.state, self._advection.faces.slopes
        set_initial_state(self.context, state)
        self._sides.close_walls(state)
        if slopes is not None:
            follow_ground(state.wind, slopes, self.context.grid.tile.region)
        self._fill_halos(state)
        self._buoyancy.weigh(state)
        for source in self._sources:
            if isinstance(source, Mixing):
                source.start(state)
        self._fill_halos(state)
