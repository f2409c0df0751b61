"""Options of the equations, the time integration and the advection."""

import math
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from arpspy.config.options.declare import Sections, option


class Integrator(IntEnum):
    LEAPFROG = 1
    RUNGE_KUTTA = 2
    FULL_RUNGE_KUTTA = 3


class SoundSpeed(IntEnum):
    TRUE = 1
    REDUCED = 2
    CONSTANT = 3


class DivergenceDamping(IntEnum):
    NONE = 0
    ISOTROPIC = 1
    ANISOTROPIC = 2


class Precision(StrEnum):
    SINGLE = "single"
    DOUBLE = "double"


class MomentumScheme(IntEnum):
    SECOND_ORDER = 1
    FOURTH_ORDER_HORIZONTAL = 2
    FOURTH_ORDER = 3


class ScalarScheme(IntEnum):
    SECOND_ORDER = 1
    FOURTH_ORDER_HORIZONTAL = 2
    FOURTH_ORDER = 3
    FLUX_CORRECTED = 4
    POSITIVE_DEFINITE = 5


class LimitedOrder(IntEnum):
    SECOND_ORDER = 1
    FOURTH_ORDER = 2


class AdvectedTheta(IntEnum):
    WHOLE = 0
    PERTURBATION = 1
    WHOLE_LESS_ITS_MINIMUM = 2


class UpwindBias(StrEnum):
    CENTRED = "centred"
    UPWIND3 = "upwind3"
    UPWIND5 = "upwind5"


UPWIND_ORDERS = {UpwindBias.UPWIND3: (3, 3), UpwindBias.UPWIND5: (5, 5)}
CENTRED_ORDERS = {1: (2, 2), 2: (4, 2), 3: (4, 4)}  # by the number of either kind of scheme


class Coriolis(IntEnum):
    NONE = 0
    HORIZONTAL = 1
    COMPLETE = 2
    LOCAL_HORIZONTAL = 3
    LOCAL_COMPLETE = 4


class GridMotion(IntEnum):
    FIXED = 0
    CONSTANT = 1
    FOLLOW_CELLS = 2
    FOLLOW_UPDRAFTS = 3


class WindFrame(StrEnum):
    GRID = "grid"
    GROUND = "ground"


class Switch(StrEnum):
    OFF = "off"
    ON = "on"


def adapts(settings: Sections) -> bool:
    return settings.time.adapts


@dataclass(frozen=True)
class Time:
    """Schedules count in ticks. A tick is one fixed step, or a small part of one that adapts."""

    step: float = option("dtbig", "timestep", 6.0, "The large time step", unit="s", above=0)
    start: float = option("tstart", "timestep", 0.0, "Start, from initime", unit="s", least=0)
    stop: float = option("tstop", "timestep", 3600.0, "End, from initime", unit="s", least=0)
    integrator: Integrator = option(
        "tintegopt", "numerics", Integrator.LEAPFROG, "Time integration"
    )
    asselin_coefficient: float = option(
        "flteps", "asselin_time_filter", 0.1, "Asselin filter coefficient", least=0, most=0.5
    )
    adaptive: Switch = option(
        "adaptive_step", "arpspy", Switch.OFF, "Adaptive large step, for Runge-Kutta"
    )
    target_courant: float = option(
        "target_courant", "arpspy", 0.0,
        "Largest Courant number, summed over x, y and z; 0 for 0.85 of the advection's limit",
        least=0, when=adapts,
    )  # fmt: skip
    given_longest: float = option(
        "longest_step", "arpspy", 0.0, "The longest adaptive step; 0 for 3 dtbig", unit="s",
        least=0, when=adapts,
    )  # fmt: skip
    given_shortest: float = option(
        "shortest_step", "arpspy", 0.0, "The shortest adaptive step; 0 for dtbig/10",
        unit="s", least=0, when=adapts,
    )  # fmt: skip

    @property
    def adapts(self) -> bool:
        return self.adaptive == Switch.ON

    @property
    def longest(self) -> float:
        return (self.given_longest or 3 * self.step) if self.adapts else self.step

    @property
    def shortest(self) -> float:
        return (self.given_shortest or self.step / 10) if self.adapts else self.step

    def ticks_in(self, interval: float) -> int:
        """The whole number of ticks nearest to `interval` seconds; halves round up."""
        if not self.adapts:
            return self.steps_in(interval)
        return math.floor(interval * self._ticks_per_second + 0.5)

    def position_of(self, time: float) -> float:
        """Where a model time lies among the ticks. Fixed steps count from `start`."""
        if self.adapts:
            return time * self._ticks_per_second
        return self.ticks_in(self.start) + (time - self.start) / self.step

    def seconds_in(self, ticks: float) -> float:
        return ticks / self._ticks_per_second if self.adapts else ticks * self.step

    def period(self, interval: float) -> int:
        """The ticks between events that are `interval` seconds apart, but at least `dtbig`."""
        return self.ticks_in(max(interval, self.step))

    @property
    def _ticks_per_second(self) -> float:
        """A power of ten. A tick is a millisecond, or less where `dtbig` is under a second."""
        return 10.0 ** max(3, 3 - math.floor(math.log10(self.step)))

    def steps_in(self, interval: float) -> int:
        """The whole number of large steps nearest to `interval` seconds; halves round up."""
        return math.floor(interval / self.step + 0.5)

    @property
    def tick_count(self) -> int:
        """Ticks in the run. Fixed steps end within a hundredth of one of `stop`, or past it."""
        if self.adapts and self.step_count:
            return self.ticks_in(self.stop) - self.ticks_in(self.start) or self.ticks_in(self.step)
        return self.step_count

    @property
    def step_count(self) -> int:
        """Steps of `dtbig` in the run. One that stops where it starts has none."""
        return max(
            int(self.stop > self.start), math.ceil((self.stop - self.start) / self.step - 0.01)
        )


@dataclass(frozen=True)
class Acoustics:
    implicit: bool = option("vimplct", "acoustic_wave", True, "Vertically implicit acoustic step")
    implicit_weight: float = option(
        "tacoef", "acoustic_wave", 0.6, "Off-centring weight of the new level", least=0.5, most=1,
        when=lambda s: s.acoustics.implicit,
    )  # fmt: skip
    longest_step: float = option(
        "dtsml",
        "acoustic_wave",
        1.0,
        "The small (acoustic) step, shortened to divide dtbig",
        unit="s",
        above=0,
    )
    theta_on_small_step: bool = option(
        "ptsmlstp", "acoustic_wave", False, "Integrate θ and buoyancy on the small step"
    )
    sound_speed: SoundSpeed = option(
        "csopt", "acoustic_wave", SoundSpeed.TRUE, "Speed of sound", otherwise=SoundSpeed.CONSTANT
    )
    speed_factor: float = option(
        "csfactr", "acoustic_wave", 0.5, "Factor on the sound speed, for csopt = 2", above=0,
        when=lambda s: s.acoustics.sound_speed == SoundSpeed.REDUCED,
    )  # fmt: skip
    constant_speed: float = option(
        "csound", "acoustic_wave", 150.0, "Sound speed, for csopt = 3", unit="m/s", above=0,
        when=lambda s: s.acoustics.sound_speed == SoundSpeed.CONSTANT,
    )  # fmt: skip
    damping: DivergenceDamping = option(
        "divdmp", "divergence_damping", DivergenceDamping.ISOTROPIC, "Divergence damping"
    )
    horizontal_damping: float = option(
        "divdmpndh", "divergence_damping", 0.05, "Damping coefficient; horizontal for divdmp = 2",
        least=0, when=lambda s: s.acoustics.damping != DivergenceDamping.NONE,
    )  # fmt: skip
    vertical_damping: float = option(
        "divdmpndv", "divergence_damping", 0.05, "Vertical damping coefficient, for divdmp = 2",
        least=0, when=lambda s: s.acoustics.damping == DivergenceDamping.ANISOTROPIC,
    )  # fmt: skip


@dataclass(frozen=True)
class Equations:
    buoyancy: bool = option("buoyopt", "equation_formulation", True, "Buoyancy")
    boussinesq: bool = option(
        "bsnesq", "equation_formulation", False, "Boussinesq equations; implied by inibasopt = 6"
    )
    hydrostatic: bool = option("hydrostatic", "arpspy", False, "Hydrostatic approximation")
    precision: Precision = option(
        "precision", "arpspy", Precision.SINGLE, "Floating-point precision of the fields"
    )


@dataclass(frozen=True)
class AdvectionOptions:
    momentum: MomentumScheme = option(
        "madvopt", "numerics", MomentumScheme.SECOND_ORDER, "Advection of momentum"
    )
    scalars: ScalarScheme = option(
        "sadvopt", "numerics", ScalarScheme.SECOND_ORDER, "Advection of scalars"
    )
    limited_order: LimitedOrder = option(
        "fctorderopt", "numerics", LimitedOrder.SECOND_ORDER, "High-order flux of sadvopt 4 and 5",
        when=lambda s: s.advection.limited,
    )  # fmt: skip
    advected_theta: AdvectedTheta = option(
        "fctadvptprt", "numerics", AdvectedTheta.PERTURBATION, "Form of θ for sadvopt = 4",
        when=lambda s: s.advection.scalars == ScalarScheme.FLUX_CORRECTED,
    )  # fmt: skip
    bias: UpwindBias = option(
        "advection", "arpspy", UpwindBias.CENTRED,
        "Upwind advection of all fields, in place of the orders that madvopt and sadvopt set",
    )  # fmt: skip

    @property
    def upwind(self) -> bool:
        return self.bias != UpwindBias.CENTRED

    @property
    def limited(self) -> bool:
        return self.scalars in (ScalarScheme.FLUX_CORRECTED, ScalarScheme.POSITIVE_DEFINITE)

    @property
    def advects_full_theta(self) -> bool:
        corrected = self.scalars == ScalarScheme.FLUX_CORRECTED
        return corrected and self.advected_theta != AdvectedTheta.PERTURBATION

    @property
    def of_momentum(self) -> tuple[int, int]:
        """The horizontal and the vertical order of accuracy."""
        return UPWIND_ORDERS.get(self.bias) or CENTRED_ORDERS[self.momentum]

    @property
    def of_scalars(self) -> tuple[int, int]:
        """Of those that no limiter acts on."""
        return UPWIND_ORDERS.get(self.bias) or CENTRED_ORDERS.get(self.scalars, (2, 2))

    @property
    def of_limited_scalars(self) -> tuple[int, int]:
        if self.upwind or not self.limited:
            return self.of_scalars
        return 2 * self.limited_order, 2 * self.limited_order

    @property
    def horizontal_order(self) -> int:
        """That of the centred part, which the slopes of the levels must match."""
        order = max(self.of_momentum[0], self.of_limited_scalars[0])
        return order + order % 2


@dataclass(frozen=True)
class Rotation:
    coriolis: Coriolis = option(
        "coriopt", "coriolis_force", Coriolis.NONE,
        "Coriolis terms: at latitude ctrlat, or at each column's own",
    )  # fmt: skip
    earth_curvature: bool = option(
        "earth_curvature", "coriolis_force", False,
        "With coriopt = 3 or 4, add the Earth's curvature terms in w",
        otherwise=False,
    )  # fmt: skip
    acts_on_total_wind: bool = option(
        "coriotrm", "coriolis_force", False,
        "Apply Coriolis to the full ground-relative wind, not to its perturbation",
        otherwise=False,
    )  # fmt: skip

    @property
    def local(self) -> bool:
        return self.coriolis in (Coriolis.LOCAL_HORIZONTAL, Coriolis.LOCAL_COMPLETE)

    @property
    def complete(self) -> bool:
        return self.coriolis in (Coriolis.COMPLETE, Coriolis.LOCAL_COMPLETE)


@dataclass(frozen=True)
class Frame:
    motion: GridMotion = option("grdtrns", "grdtrans", GridMotion.FIXED, "Domain translation")
    speed_x: float = option("umove", "grdtrans", 0.0, "Translation speed in x", unit="m/s")
    speed_y: float = option("vmove", "grdtrans", 0.0, "Translation speed in y", unit="m/s")
    wind_frame: WindFrame = option(
        "wind_frame", "arpspy", WindFrame.GRID,
        "What the base wind is relative to, for grdtrns = 2 and 3; with 1 it is the ground",
        when=lambda s: s.frame.follows,
    )  # fmt: skip
    locates_cells: bool = option(
        "cltkopt", "grdtrans", False, "Track the storm cells' centre; implied by grdtrns = 2",
        otherwise=False,
    )  # fmt: skip
    search_interval: float = option(
        "tceltrk", "grdtrans", 120.0, "Interval of cell tracking", unit="s", above=0,
        when=lambda s: s.frame.tracks_cells,
    )  # fmt: skip
    centring_time: float = option(
        "tcrestr", "grdtrans", 1800.0, "Recentring time, for grdtrns = 2", unit="s", above=0,
        when=lambda s: s.frame.motion == GridMotion.FOLLOW_CELLS,
    )  # fmt: skip
    pattern_depth: float = option(
        "chkdpth", "grdtrans", 2500.0, "Depth in which grdtrns = 3 follows updrafts", unit="m",
        above=0, when=lambda s: s.frame.motion == GridMotion.FOLLOW_UPDRAFTS,
    )  # fmt: skip
    window: float = option(
        "twindow", "grdtrans", 33333.0, "Update interval, for grdtrns = 3", unit="s", above=0,
        when=lambda s: s.frame.motion == GridMotion.FOLLOW_UPDRAFTS,
    )  # fmt: skip

    @property
    def follows(self) -> bool:
        return self.motion in (GridMotion.FOLLOW_CELLS, GridMotion.FOLLOW_UPDRAFTS)

    @property
    def tracks_cells(self) -> bool:
        return self.locates_cells or self.motion == GridMotion.FOLLOW_CELLS

    @property
    def velocity_removed(self) -> tuple[float, float]:
        """From the given wind. ARPS takes that as relative to a grid that follows a storm."""
        return (0.0, 0.0) if self.follows and self.wind_frame == WindFrame.GRID else self.velocity

    @property
    def velocity(self) -> tuple[float, float]:
        """The grid's velocity at the start: zero for a fixed one, whatever the speeds say."""
        return (0.0, 0.0) if self.motion == GridMotion.FIXED else (self.speed_x, self.speed_y)
