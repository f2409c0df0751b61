"""Options that place the grid: its size and spacing, the terrain, and the projection."""

import math
from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

from arpspy.config.options.declare import Sections, option


class Geometry(IntEnum):
    THREE_D = 1
    XZ_PLANE = 2
    YZ_PLANE = 3
    COLUMN = 4

    def directions_of(self, radius_x: float, radius_y: float) -> str:
        """Along which of "xy" a hill or bubble varies. A plane or a negative radius drops one."""
        if radius_y < 0 or self == Geometry.XZ_PLANE:
            return "x"
        return "y" if radius_x < 0 or self == Geometry.YZ_PLANE else "xy"


class Stretching(IntEnum):
    UNIFORM = 0
    CUBIC = 1
    TANH = 2


class TerrainKind(IntEnum):
    FLAT = 0
    ANALYTIC = 1
    FILE = 2


class Mountain(IntEnum):
    BELL = 1


class HillShape(StrEnum):
    AGNESI = "agnesi"
    SCHAER = "schaer"
    LONG = "long"


class Map(IntEnum):
    NONE = 0
    POLAR_STEREOGRAPHIC = 1
    LAMBERT = 2
    MERCATOR = 3
    LATITUDE_LONGITUDE = 4
    FLAT_EARTH = 5
    SOUTH_POLAR_STEREOGRAPHIC = -1
    SOUTH_LAMBERT = -2
    SOUTH_MERCATOR = -3


def stretched(settings: Sections) -> bool:
    return settings.domain.stretching != Stretching.UNIFORM


def hilly(settings: Sections) -> bool:
    return settings.terrain.kind == TerrainKind.ANALYTIC


def mapped(settings: Sections) -> bool:
    return settings.projection.kind != Map.NONE


@dataclass(frozen=True)
class Domain:
    nx: int = option("nx", "grid_dims", 67, "Cells in x, plus 3", least=4)
    ny: int = option("ny", "grid_dims", 67, "Cells in y, plus 3", least=4)
    nz: int = option("nz", "grid_dims", 35, "Cells in z, plus 3", least=4)
    geometry: Geometry = option(
        "runmod", "model_configuration", Geometry.THREE_D, "Directions in which the flow varies"
    )
    dx: float = option("dx", "grid", 1000.0, "Spacing in x", unit="m", above=0)
    dy: float = option("dy", "grid", 1000.0, "Spacing in y", unit="m", above=0)
    dz: float = option("dz", "grid", 500.0, "Mean vertical spacing", unit="m", above=0)
    stretching: Stretching = option(
        "strhopt", "grid", Stretching.UNIFORM, "Vertical grid stretching"
    )
    lowest_spacing: float = option(
        "dzmin", "grid", 500.0, "Spacing at the ground; dz on uniform levels", unit="m", above=0
    )
    reference_height: float = option(
        "zrefsfc", "grid", 0.0, "Height of flat ground above sea level", unit="m"
    )
    uniform_depth: float = option(
        "dlayer1", "grid", 0.0, "Depth of the uniform bottom layer", unit="m", when=stretched
    )
    stretched_depth: float = option(
        "dlayer2", "grid", 1.0e5, "Depth of the stretched layer", unit="m", when=stretched
    )
    tanh_sharpness: float = option(
        "strhtune", "grid", 1.0, "Sharpness of tanh stretching", above=0,
        when=lambda s: s.domain.stretching == Stretching.TANH,
    )  # fmt: skip
    flat_height: float = option(
        "zflat", "grid", 1.0e5, "Height at which the levels become flat", unit="m"
    )

    @property
    def varies_in_x(self) -> bool:
        return self.geometry in (Geometry.THREE_D, Geometry.XZ_PLANE)

    @property
    def varies_in_y(self) -> bool:
        return self.geometry in (Geometry.THREE_D, Geometry.YZ_PLANE)

    @property
    def cells_x(self) -> int:
        """Physical cells in x. A direction in which nothing varies has one."""
        return self.nx - 3 if self.varies_in_x else 1

    @property
    def cells_y(self) -> int:
        return self.ny - 3 if self.varies_in_y else 1

    @property
    def cells_z(self) -> int:
        return self.nz - 3

    @property
    def length_x(self) -> float:
        return self.cells_x * self.dx

    @property
    def length_y(self) -> float:
        return self.cells_y * self.dy

    @property
    def centres(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """x and y of the cells, which broadcast to (y, x)."""
        x, y = np.arange(self.cells_x) + 0.5, np.arange(self.cells_y) + 0.5
        return self.dx * x[None, :], self.dy * y[:, None]

    @property
    def horizontal_spacing(self) -> float:
        """The geometric mean of the spacings in use; in a column, that of the lowest level."""
        spacings = [self.dx] * self.varies_in_x + [self.dy] * self.varies_in_y
        return math.prod(spacings) ** (1 / len(spacings)) if spacings else self.lowest_spacing

    @property
    def depth(self) -> float:
        return self.cells_z * self.dz

    @property
    def lid_height(self) -> float:
        return self.reference_height + self.depth


@dataclass(frozen=True)
class Terrain:
    kind: TerrainKind = option("ternopt", "terrain", TerrainKind.FLAT, "Source of the terrain")
    file: str = option("terndta", "terrain", "arpstern.data", "The terrain file, for ternopt = 2")
    variable: str = option(
        "terrain_variable", "arpspy", "", "Variable of terndta with the heights, if ambiguous"
    )
    shape: Mountain = option("mntopt", "terrain", Mountain.BELL, "Shape of the hill", when=hilly)
    height: float = option("hmount", "terrain", 0.0, "Height of the peak above zrefsfc", unit="m")
    half_width_x: float = option(
        "mntwidx", "terrain", 1.0e4, "Half-width in x; negative for a ridge along x", unit="m"
    )
    half_width_y: float = option(
        "mntwidy", "terrain", 1.0e4, "Half-width in y; negative for a ridge along y", unit="m"
    )
    centre_x: float = option("mntctrx", "terrain", 1.0e4, "x of the peak", unit="m")
    centre_y: float = option("mntctry", "terrain", 1.0e4, "y of the peak", unit="m")
    outline: HillShape = option(
        "hill_shape", "arpspy", HillShape.AGNESI,
        "The hill of ternopt = 1: 1/(1 + r²)ⁿ or exp(−r²) cos²(πx/λ), with r in half-widths; or "
        "the ridge on which Long's solution for 1/(1 + r²) is exact",
        when=hilly,
    )  # fmt: skip
    exponent: float = option(
        "hill_exponent", "arpspy", 1.0,
        "Exponent n of hill_shape = 'agnesi'; 1.5 gives the round hill of linear theory",
        above=0, when=hilly,
    )  # fmt: skip
    ripple_wavelength: float = option(
        "ripple_wavelength",
        "arpspy",
        4000.0,
        "Wavelength λ of hill_shape = 'schaer'",
        unit="m",
        above=0,
        when=hilly,
    )
    scorer_parameter: float = option(
        "scorer_parameter", "arpspy", 1.0e-3, "Scorer parameter N/U, for hill_shape = 'long'",
        unit="1/m", above=0, when=hilly,
    )  # fmt: skip


@dataclass(frozen=True)
class Projection:
    latitude: float = option(
        "ctrlat", "grid", 35.0, "Latitude of the centre", unit="°N", least=-90, most=90
    )
    longitude: float = option(
        "ctrlon", "grid", -100.0, "Longitude of the centre", unit="°E", least=-360, most=360
    )
    centred_origin: bool = option(
        "crdorgnopt", "grid", False, "Put x = y = 0, not the centre, at ctrlat and ctrlon",
        only=False, when=mapped,
    )  # fmt: skip
    kind: Map = option(
        "mapproj", "projection", Map.NONE, "Map projection",
        lacks={Map.LATITUDE_LONGITUDE: Map.MERCATOR, Map.FLAT_EARTH: Map.LAMBERT},
    )  # fmt: skip
    true_latitude: float = option(
        "trulat1", "projection", 30.0, "True latitude of the projection", unit="°N",
        least=-90, most=90, when=mapped,
    )  # fmt: skip
    second_true_latitude: float = option(
        "trulat2", "projection", 60.0, "Second true latitude of a Lambert map", unit="°N",
        least=-90, most=90, when=lambda s: abs(s.projection.kind) == Map.LAMBERT,
    )  # fmt: skip
    true_longitude: float = option(
        "trulon", "projection", -100.0, "True longitude, which is parallel to y", unit="°E",
        least=-360, most=360, when=mapped,
    )  # fmt: skip
    uses_factor: bool = option(
        "mpfctopt", "projection", True, "Include the map factor", when=mapped
    )
    curvature_terms: bool = option(
        "mptrmopt", "projection", True, "Include the curvature terms, with mpfctopt = 1",
        when=mapped,
    )  # fmt: skip
    scale: float = option("sclfct", "projection", 1.0, "Scale of the map", only=1.0)
    test_map_factor: bool = option(
        "maptest", "projection", False, "Use an artificial map factor", only=False, when=mapped
    )
