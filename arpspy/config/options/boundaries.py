"""Options of the six boundaries, and of externally specified lateral boundaries."""

from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum, StrEnum

from arpspy.config.options.declare import Sections, option
from arpspy.config.options.start import read_date

GROUP = "boundary_condition_options"


class Side(IntEnum):
    WALL = 1
    PERIODIC = 2
    ZERO_GRADIENT = 3
    OPEN = 4
    EXTERNAL = 5
    NESTED = 6


class TopBoundary(IntEnum):
    RIGID = 1
    PERIODIC = 2
    ZERO_GRADIENT = 3
    RADIATING = 4


class BottomBoundary(IntEnum):
    RIGID = 1
    PERIODIC = 2
    ZERO_GRADIENT = 3


class Transform(IntEnum):
    FOURIER = 1
    COSINE = 2


class OpenScheme(IntEnum):
    FIXED_SPEED_SMALL_STEP = 1
    FIXED_SPEED = 2
    ORLANSKI = 3
    MEAN_ORLANSKI = 4
    FROZEN = 5


class OpenWind(StrEnum):
    RADIATED = "rbcopt"
    HYDROSTATIC_SPEED = "hydrostatic"
    ZERO_GRADIENT = "zero_gradient"


class OpenPressure(IntEnum):
    PROGNOSTIC = 1
    RELAXED = 2


class Lateral(IntEnum):
    SIDE_BY_SIDE = 1
    EXTERNAL = 2


def any_open(settings: Sections) -> bool:
    return Side.OPEN in settings.boundaries.sides


def has_relaxation_zone(settings: Sections) -> bool:
    return any_open(settings) and settings.boundaries.open_pressure == OpenPressure.RELAXED


def has_boundary_zone(settings: Sections) -> bool:
    return has_relaxation_zone(settings) or settings.forcing.external


def uses_orlanski_speed(settings: Sections) -> bool:
    boundaries = settings.boundaries
    return (
        Side.OPEN in boundaries.sides
        and boundaries.open_scheme in (OpenScheme.ORLANSKI, OpenScheme.MEAN_ORLANSKI)
        and boundaries.open_wind not in (OpenWind.HYDROSTATIC_SPEED, OpenWind.ZERO_GRADIENT)
    )


def has_open_boundary(settings: Sections) -> bool:
    """Whether air can enter or leave the domain."""
    boundaries = settings.boundaries
    through_sides = bool({Side.OPEN, Side.ZERO_GRADIENT, Side.EXTERNAL} & {*boundaries.sides})
    through_top = boundaries.top in (TopBoundary.ZERO_GRADIENT, TopBoundary.RADIATING)
    return through_sides or through_top or boundaries.bottom == BottomBoundary.ZERO_GRADIENT


def corrects_mass_flux(settings: Sections) -> bool:
    """Whether the net flow through the sides holds the pressure, which nothing else then does."""
    boundaries = settings.boundaries
    held_otherwise = boundaries.detrend_pressure or has_relaxation_zone(settings)
    return any_open(settings) and boundaries.hold_pressure and not held_otherwise


def _side(key: str, name: str) -> Side:
    lacks = {Side.EXTERNAL: Side.OPEN, Side.NESTED: Side.OPEN}
    return option(key, GROUP, Side.OPEN, f"Boundary condition at the {name} side", lacks=lacks)


@dataclass(frozen=True)
class Boundaries:
    west: Side = _side("wbc", "west")
    east: Side = _side("ebc", "east")
    south: Side = _side("sbc", "south")
    north: Side = _side("nbc", "north")
    top: TopBoundary = option("tbc", GROUP, TopBoundary.RIGID, "Top boundary condition")
    bottom: BottomBoundary = option("bbc", GROUP, BottomBoundary.RIGID, "Bottom boundary condition")
    top_transform: Transform = option(
        "fftopt", GROUP, Transform.COSINE, "Transform at a radiating top, unless periodic",
        when=lambda s: s.boundaries.top == TopBoundary.RADIATING,
    )  # fmt: skip
    open_scheme: OpenScheme = option(
        "rbcopt", GROUP, OpenScheme.FIXED_SPEED_SMALL_STEP, "Open radiation condition",
        lacks={OpenScheme.FROZEN: OpenScheme.MEAN_ORLANSKI}, when=any_open,
    )  # fmt: skip
    phase_speed: float = option(
        "c_phase", GROUP, 30.0, "Phase speed, for rbcopt = 1 and 2", unit="m/s", least=0,
        when=any_open,
    )  # fmt: skip
    open_wind: OpenWind = option(
        "open_wind", "arpspy", OpenWind.RADIATED,
        "Normal wind at open sides: as rbcopt says, as rbcopt = 1 at the speed of the deepest "
        "hydrostatic wave, or copied from inside",
        when=any_open,
    )  # fmt: skip
    hold_pressure: bool = option(
        "hold_pressure", "arpspy", True, "Correct the net outflow to hold the mean pressure",
        when=any_open,
    )  # fmt: skip
    inflow_relaxation: float = option(
        "rlxlbc",
        GROUP,
        0.0,
        "Relaxation of inflow to the base state",
        least=0,
        most=1,
        when=any_open,
    )
    open_pressure: OpenPressure = option(
        "rbc_plbc", GROUP, OpenPressure.PROGNOSTIC,
        "Pressure outside open sides; 2 copies it from inside, and adds a relaxation zone",
    )  # fmt: skip
    zone_width: int = option(
        "ngbrz",
        "exbcpara",
        5,
        "Width of the relaxation zone, in cells",
        least=0,
        when=has_boundary_zone,
    )
    zone_half_width: float = option(
        "brlxhw",
        "exbcpara",
        2.3,
        "Half-width of the relaxation rate, in cells",
        above=0,
        when=has_boundary_zone,
    )
    zone_rate: float = option(
        "cbcdmp",
        "exbcpara",
        1 / 300,
        "Maximum relaxation rate",
        unit="1/s",
        least=0,
        when=has_boundary_zone,
    )
    detrend_pressure: bool = option("pdetrnd", GROUP, False, "Detrend the domain-mean pressure")

    @property
    def sides(self) -> tuple[Side, Side, Side, Side]:
        return self.west, self.east, self.south, self.north


@dataclass(frozen=True)
class ExternalBoundaries:
    lateral: Lateral = option("lbcopt", GROUP, Lateral.SIDE_BY_SIDE, "Lateral boundary conditions")
    file_prefix: str = option(
        "exbcname", "exbcpara", "arpsexbc", "Prefix of the boundary files, before .YYYYMMDD.HHMMSS",
        when=lambda s: s.forcing.external,
    )  # fmt: skip
    first_date_text: str = option(
        "tinitebd", "exbcpara", "1977-05-20.15:00:00", "UTC of any one boundary file",
        when=lambda s: s.forcing.external,
    )  # fmt: skip
    interval: int = option(
        "tintvebd", "exbcpara", 10800, "Interval of the boundary files", unit="s", above=0,
        when=lambda s: s.forcing.external,
    )  # fmt: skip
    nudging: int = option("nudgopt", "nudging", 0, "Nudging to an analysis", only=0)
    digital_filter: bool = option("dfilter_opt", "nudging", False, "Digital filter", only=False)

    @property
    def external(self) -> bool:
        return self.lateral == Lateral.EXTERNAL

    @property
    def first_date(self) -> datetime:
        return read_date(self.first_date_text)
