"""The one table of the variables in ARPS's files, in the order in which both formats hold them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from arpspy.formats.arps_files.kinds import Kind, Sizes

PLANE, CELLS = ("y", "x"), ("z", "y", "x")
X_FACES, Y_FACES, Z_FACES = ("z", "y", "x_stag"), ("z", "y_stag", "x"), ("z_stag", "y", "x")
BY_TYPE, SOIL_LEVELS = ("nstyp", *PLANE), ("zsoil", *PLANE)
SOIL_CELLS = ("nstyp_total", *SOIL_LEVELS)  # the mean over the soil types, and then each type


class ArpsVariable(NamedTuple):
    name: str
    dimensions: tuple[str, ...]  # in NetCDF, without Time
    label: str  # before its record in a binary history
    flags: str  # a history holds it if all of these are set; "-" before one that must not be
    units: str
    standard_name: str
    long_name: str

    @property
    def dtype(self) -> str:
        return "i4" if self.units == "index" else "f4"

    def shape(self, lengths: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(lengths[dimension] for dimension in self.dimensions)


def _state(
    name: str, dimensions: tuple[str, ...], flag: str, units: str, standard: str, long: str
) -> tuple[ArpsVariable, ArpsVariable, ArpsVariable]:
    """A prognostic field's base state, total and perturbation."""
    code = f"r3d{(CELLS, X_FACES, Y_FACES, Z_FACES).index(dimensions)}"

    def form(suffix: str, flags: str, prefix: str, description: str) -> ArpsVariable:
        label = f"{(name + suffix).lower():8}{code}"
        return ArpsVariable(
            name + suffix, dimensions, label, flags, units, prefix + standard, description
        )

    return (
        form("BAR", "BASFLG MSTFLG" if flag == "MSTFLG" else "BASFLG", "base_", f"Base {long}"),
        form("", f"TOTFLG {flag}", "", long[0].upper() + long[1:]),
        form("PRT", f"-TOTFLG {flag}", "perturbation_", f"Perturbation of {long}"),
    )


def _species(name: str, units: str, standard: str) -> ArpsVariable:
    label, long = f"{name.lower():44}r3d0", standard.replace("_", " ").capitalize()
    return ArpsVariable(name, CELLS, label, f"P_{name} MSTFLG", units, standard, long)


def _plain(
    name: str, dimensions: tuple[str, ...], flags: str, units: str, standard: str
) -> ArpsVariable:
    """A variable whose label and description follow from its names."""
    code = "r3d0" if dimensions == CELLS else "i2d0" if units == "index" else "r2d0"
    short = name.lower().replace("prcrate", "prcrat").replace("stypfrct", "stypfrc")
    label = f"{short:7}rs3d0" if "zsoil" in dimensions else f"{short:8}{code}"
    long = standard.replace("_", " ").capitalize()
    return ArpsVariable(name, dimensions, label, flags, units, standard, long)


_BASE, _FULL, _PERTURBATIONS = zip(
    _state("U", X_FACES, "VARFLG", "m s-1", "x_wind", "wind along x"),
    _state("V", Y_FACES, "VARFLG", "m s-1", "y_wind", "wind along y"),
    _state("W", Z_FACES, "VARFLG", "m s-1", "upward_air_velocity", "vertical wind"),
    _state("PT", CELLS, "VARFLG", "K", "air_potential_temperature", "potential temperature"),
    _state("P", CELLS, "VARFLG", "Pa", "air_pressure", "pressure"),
    _state("QV", CELLS, "MSTFLG", "1", "specific_humidity", "water vapour"),
    strict=True,
)
_WATER = {
    "C": "cloud_liquid_water", "R": "rain_water", "I": "cloud_ice", "S": "snow", "G": "graupel",
    "H": "hail",
}  # fmt: skip
_SPECIES = (
    *(_species(f"Q{key}", "1", f"mass_fraction_of_{what}_in_air") for key, what in _WATER.items()),
    *(_species(f"N{key}", "m-3", f"number_concentration_of_{w}") for key, w in _WATER.items()),
    *(_species(f"Z{key}", "m6 m-3", f"reflectivity_of_{_WATER[key]}") for key in "RISGH"),
    _species("CC", "1", "tracer_concentration"),
)
_LAND = (
    _plain("SOILTYP", BY_TYPE, "BASFLG LANDFLG", "index", "soil_category"),
    _plain("STYPFRCT", BY_TYPE, "BASFLG LANDFLG", "1", "soil_fraction"),
    _plain("VEGTYP", PLANE, "BASFLG LANDFLG", "index", "vegetation_category"),
    _plain("LAI", PLANE, "BASFLG LANDFLG", "1", "leaf_area_index"),
    _plain("ROUFNS", PLANE, "BASFLG LANDFLG", "m", "surface_roughness_length"),
    _plain("VEG", PLANE, "BASFLG LANDFLG", "1", "vegetation_area_fraction"),
)
_HEIGHT = "geopotential_height"
_FIXED = (
    ArpsVariable(
        "x_stag", ("x_stag",), "x coord r1d1", "GRDFLG", "m", "projection_x_coordinate", "x"
    ),
    ArpsVariable(
        "y_stag", ("y_stag",), "y coord r1d2", "GRDFLG", "m", "projection_y_coordinate", "y"
    ),
    ArpsVariable(
        "z_stag", ("z_stag",), "z coord r1d3", "GRDFLG", "m", "height", "Uniform coordinate"
    ),
    ArpsVariable("ZP", Z_FACES, "zp coor r3d0", "GRDFLG", "m", _HEIGHT, "Height above sea level"),
    ArpsVariable(
        "ZPSOIL", SOIL_LEVELS, "zpsoil rs3d0", "GRDFLG", "m", _HEIGHT, "Height of the soil"
    ),
    *_BASE,
    *_LAND,
)
# The units are spelt as ARPS spells them. QSOIL is in fact in m³/m³, and the rates in kg/m²/s.
_CHANGING = (
    *(entry for pair in zip(_FULL, _PERTURBATIONS, strict=True) for entry in pair),
    *_SPECIES,
    _plain("RAING", PLANE, "MSTFLG RAINFLG", "mm", "thickness_of_large_scale_rainfall_amount"),
    _plain("RAINC", PLANE, "MSTFLG RAINFLG", "mm", "thickness_of_convective_rainfall_amount"),
    *(
        _plain(f"PRCRATE{number}", PLANE, "MSTFLG PRCFLG", "m s-1", f"{what}_precipitation_rate")
        for number, what in enumerate(("total", "large_scale", "convective", "microphysical"), 1)
    ),
    _plain("TKE", CELLS, "TKEFLG", "m2 s-2", "turbulent_kinetic_energy"),
    *(
        _plain(name, CELLS, "TRBFLG", "m2 s-1", f"turbulent_mixing_coefficient_for_{way}_momentum")
        for name, way in (("KMH", "horizontal"), ("KMV", "vertical"))
    ),
    _plain("TSOIL", SOIL_CELLS, "SFCFLG", "K", "soil_temperature"),
    _plain("QSOIL", SOIL_CELLS, "SFCFLG", "kg m-2", "soil_moisture_content"),
    _plain("WETCANP", ("nstyp_total", *PLANE), "SFCFLG", "kg m-2", "canopy_water_amount"),
    _plain("SNOWDPTH", PLANE, "SFCFLG SNOWFLG", "m", "surface_snow_thickness"),
    _plain("RADFRC", CELLS, "RADFLG", "K/s", "radiative_heating"),
    _plain("RADSW", PLANE, "RADFLG", "W m-2", "surface_downwelling_shortwave_flux"),
    _plain("RNFLX", PLANE, "RADFLG", "W m-2", "surface_net_downward_radiative_flux"),
    _plain("RADSWNET", PLANE, "RADFLG", "W m-2", "surface_net_downward_shortwave_flux"),
    _plain("RADLWIN", PLANE, "RADFLG", "W m-2", "surface_downwelling_longwave_flux"),
    _plain("USFLX", PLANE, "FLXFLG", "kg m-1 s-2", "surface_flux_of_x_momentum"),
    _plain("VSFLX", PLANE, "FLXFLG", "kg m-1 s-2", "surface_flux_of_y_momentum"),
    _plain("PTSFLX", PLANE, "FLXFLG", "K kg m-1 s-2", "surface_flux_of_heat"),
    _plain("QVSFLX", PLANE, "FLXFLG", "kg m-2 s-1", "surface_flux_of_moisture"),
)
_OTHERS = (
    ArpsVariable("HTERAIN", PLANE, "", "", "m", _HEIGHT, "Terrain height"),
    _plain("NDVI", PLANE, "", "1", "normalized_difference_vegetation_index"),
)

TABLE = {entry.name: entry for entry in (*_FIXED, *_CHANGING, *_OTHERS)}
SPECIES = tuple(entry.name for entry in _SPECIES)
TRACER = "CC"
CHANGING = frozenset(entry.name for entry in _CHANGING)  # these have a Time, where a file has one
PERTURBATIONS = frozenset(entry.name for entry in _PERTURBATIONS)
CLOCKS = {Kind.HISTORY: "Time", Kind.BOUNDARY: "CTIME"}  # variables, but not fields

# For each kind of file, its fields in order, and the flags of each.
CONTENTS: dict[Kind, dict[str, str]] = {
    Kind.HISTORY: {entry.name: entry.flags for entry in (*_FIXED, *_CHANGING)},
    Kind.GRID_BASE: {entry.name: entry.flags for entry in _FIXED},
    Kind.TERRAIN: {"HTERAIN": ""},
    Kind.SURFACE: {
        "SOILTYP": "STYPFLG", "STYPFRCT": "STYPFLG", "VEGTYP": "VTYPFLG", "LAI": "LAIFLG",
        "ROUFNS": "RFNSFLG", "VEG": "VEGFLG", "NDVI": "NDVIFLG",
    },
    Kind.SOIL: {
        "ZPSOIL": "ZPSOILFLG", "TSOIL": "TSOILFLG", "QSOIL": "QSOILFLG", "WETCANP": "WCANPFLG",
        "SNOWDPTH": "SNOWDFLG", "SOILTYP": "STYPFLG",
    },
    Kind.BOUNDARY: {
        name: "PRBCFLG" if name == "P" else f"{name}BCFLG"
        for name in (*(entry.name for entry in _FULL), *SPECIES)
    },
}  # fmt: skip


def flagged(kind: Kind, attributes: Mapping[str, Any]) -> list[str]:
    """The fields that a file's flags announce."""

    def holds(flag: str) -> bool:
        return bool(attributes.get(flag.lstrip("-"), 0) > 0) != flag.startswith("-")

    return [name for name, flags in CONTENTS[kind].items() if all(map(holds, flags.split()))]


def dimension_lengths(sizes: Sizes, soil_levels: int, soil_types: int) -> dict[str, int]:
    faces = {axis: size for axis, size in zip("xyz", sizes, strict=True) if size is not None}
    return {
        **{axis: size - 1 for axis, size in faces.items()},
        **{f"{axis}_stag": size for axis, size in faces.items()},
        "zsoil": soil_levels, "nstyp": soil_types, "nstyp_total": soil_types + 1,
    }  # fmt: skip
