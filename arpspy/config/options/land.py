"""Options of the land surface: its properties, the soil model and the soil's initial state."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from arpspy.config.options.declare import Sections, element, option

GROUP = "soil_ebm"
ICE_SOIL, WATER_SOIL, WATER_VEGETATION = 12, 13, 14  # each table ends with water
MAX_LEAF_AREA = 20.0
COLDEST, HOTTEST = 150.0, 400.0  # K


class Properties(IntEnum):
    KEYS = 1
    FILE = 2
    GRID_FILE = 3


class Sea(StrEnum):
    NONE = "none"
    WEST = "west"
    EAST = "east"
    SOUTH = "south"
    NORTH = "north"


class SoilModel(IntEnum):
    FORCE_RESTORE = 1
    MULTILAYER = 2


class SoilStart(IntEnum):
    KEYS = 1
    SOIL_FILE = 2
    INITIAL_FILE = 3
    OFFSETS = 4
    SITE = 5


def has_land_surface(settings: Sections) -> bool:
    """Whether the fluxes come from the bulk formulas of sfcphy."""
    return settings.surface.scheme != 0


def has_soil(settings: Sections) -> bool:
    """Whether soil temperature and moisture are prognostic."""
    return settings.surface.scheme in (3, 4)


def uses_stability_functions(settings: Sections) -> bool:
    return settings.surface.scheme in (2, 4)


def starts_from_keys(settings: Sections) -> bool:
    return has_land_surface(settings) and settings.soil.start == SoilStart.KEYS


def starts_from_offsets(settings: Sections) -> bool:
    return has_land_surface(settings) and settings.soil.start == SoilStart.OFFSETS


def starts_from_files(settings: Sections) -> bool:
    files = (SoilStart.SOIL_FILE, SoilStart.INITIAL_FILE)
    return has_land_surface(settings) and settings.soil.start in files


def _surface_theta(key: str, default: float, what: str) -> float:
    return option(
        key, GROUP, default, f"Initial potential temperature of {what}", unit="K", least=COLDEST,
        most=HOTTEST, when=starts_from_keys,
    )  # fmt: skip


def _temperature_offset(key: str, what: str) -> float:
    return option(
        key, GROUP, 0.0, f"Temperature of {what} less the air's, for soilinit = 4", unit="K",
        least=-100, most=100, when=starts_from_offsets,
    )  # fmt: skip


def _saturation(key: str, what: str) -> float:
    meaning = f"Moisture of {what} as a fraction of saturation, for soilinit = 4"
    return option(key, GROUP, 0.0, meaning, least=0, most=1, when=starts_from_offsets)


@dataclass(frozen=True)
class Land:
    source: Properties = option(
        "sfcdat",
        GROUP,
        Properties.KEYS,
        "Source of the surface's properties",
        when=has_land_surface,
    )
    file: str = option("sfcdtfl", GROUP, "arpssfc.data", "The surface file, for sfcdat 2 and 3")
    soil_type: int = option(
        "styp", GROUP, 3, "Soil type, from sand to clay (11), ice (12) and water (13)", least=1,
        most=WATER_SOIL, when=has_land_surface,
    )  # fmt: skip
    vegetation_type: int = option(
        "vtyp", GROUP, 10, "Vegetation type", least=1, most=WATER_VEGETATION, when=has_land_surface
    )
    leaf_area: float = option(
        "lai0", GROUP, 0.31, "Leaf area index", least=0, most=MAX_LEAF_AREA, when=has_land_surface
    )
    roughness: float = option(
        "roufns0", GROUP, 0.1, "Roughness length", unit="m", above=0, when=uses_stability_functions
    )
    cover: float = option(
        "veg0",
        GROUP,
        0.0,
        "Vegetation fraction",
        least=0,
        most=1,
        when=has_land_surface,
    )
    sea: Sea = option(
        "sea_side", "arpspy", Sea.NONE, "The side of a straight coast that is water",
        when=has_land_surface,
    )  # fmt: skip
    coast: float = option("coast_position", "arpspy", 0.0, "x or y of the coastline", unit="m")


@dataclass(frozen=True)
class Soil:
    model: SoilModel = option(
        "soilmodel_option", GROUP, SoilModel.FORCE_RESTORE, "Soil model",
        only=SoilModel.FORCE_RESTORE, when=has_soil,
    )  # fmt: skip
    longest_step: float = option(
        "dtsfc", GROUP, 10.0, "Longest step of the soil", unit="s", least=0.01, when=has_soil
    )
    start: SoilStart = option(
        "soilinit", GROUP, SoilStart.KEYS, "Source of the soil's initial state",
        when=has_land_surface, lacks={SoilStart.SITE: SoilStart.SOIL_FILE},
    )  # fmt: skip
    file: str = option(
        "soilinfl", GROUP, "may20.soilinit", "The soil file, for soilinit 2 and 3",
        when=starts_from_files,
    )  # fmt: skip
    land_theta: float = _surface_theta("ptslnd0", 300.16, "land")
    water_theta: float = _surface_theta("ptswtr0", 288.16, "water")
    temperatures: tuple[float, ...] = option(
        "tsoilint", GROUP, (273.15, 273.15), "The second is the deep soil's initial temperature",
        unit="K", size=100,
    )  # fmt: skip
    water_contents: tuple[float, ...] = option(
        "qsoilint", GROUP, (0.5, 0.5), "Initial top and deep soil moisture, up to saturation",
        unit="m³/m³", size=100,
    )  # fmt: skip
    skin_offset: float = _temperature_offset("ttprt", "the skin")
    deep_offset: float = _temperature_offset("tbprt", "the deep soil")
    top_saturation: float = _saturation("wgrat", "the top soil")
    deep_saturation: float = _saturation("w2rat", "the deep soil")
    canopy_water: float = option(
        "wetcanp0", GROUP, 0.0, "Initial canopy water, up to its capacity", unit="m",
        least=0, when=has_soil,
    )  # fmt: skip
    snow_depth: float = option(
        "snowdpth0", GROUP, 0.0, "Depth of snow on land", unit="m", least=0, when=has_soil
    )
    seasonal: int = option(
        "tsoil_offset", GROUP, 0, "Offset the deep soil's temperature with the season", least=0,
        most=2, lacks={2: 1}, when=has_soil,
    )  # fmt: skip
    seasonal_amplitude: float = option(
        "tsoil_offset_amplitude", GROUP, 0.0, "Amplitude of the seasonal offset", unit="K"
    )
    perturbed: int = option("prtsoilflx", GROUP, 0, "Perturb the fluxes", only=0, when=has_soil)
    forced: int = option(
        "soilmodel_forced", GROUP, 0, "Drive the soil with station data", only=0, when=has_soil
    )

    @property
    def deep_temperature(self) -> float:
        return element(self.temperatures, 1)

    @property
    def top_and_deep_water(self) -> tuple[float, float]:
        return element(self.water_contents, 0), element(self.water_contents, 1)
