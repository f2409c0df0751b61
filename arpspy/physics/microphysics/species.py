"""The hydrometeors of the built-in schemes, and the precipitation that reaches the ground."""

from typing import Any

from arpspy.config.settings import Settings
from arpspy.numerics.stencil import Field
from arpspy.state.context import Context
from arpspy.state.core_fields import water_written
from arpspy.state.field_access import tile_values
from arpspy.state.fields import FieldSpec, PerVolume, Role, Scalar, Surface, Water, always
from arpspy.state.state import State


def _hydrometeor(
    name: str, history_name: str, label: str, phase: Water, precipitating: bool
) -> FieldSpec:
    """Ice is always written, as ARPS sets iceout = 1 whenever there is any."""
    return Scalar(
        name, "kg kg-1", f"{label} mixing ratio", history_name=history_name, water=phase,
        precipitating=precipitating, written=always if phase == Water.ICE else water_written,
    )  # fmt: skip


CLOUD = _hydrometeor("cloud", "qc", "cloud water", Water.LIQUID, precipitating=False)
RAIN = _hydrometeor("rain", "qr", "rain water", Water.LIQUID, precipitating=True)
ICE = _hydrometeor("ice", "qi", "cloud ice", Water.ICE, precipitating=False)
SNOW = _hydrometeor("snow", "qs", "snow", Water.ICE, precipitating=True)
HAIL = _hydrometeor("hail", "qh", "hail", Water.ICE, precipitating=True)
GRAUPEL = _hydrometeor("graupel", "qg", "graupel", Water.ICE, precipitating=True)
HYDROMETEORS = CLOUD, RAIN, ICE, SNOW, GRAUPEL, HAIL
SPECIES = {spec.name: spec for spec in HYDROMETEORS}
ALWAYS_WRITTEN = CLOUD, RAIN  # in ARPS's files and in the statistics, even of a dry run


def _moment(
    species: FieldSpec, name: str, letter: str, description: str, unit: str, in_history: PerVolume
) -> FieldSpec:
    """No budget counts it, and the scheme fits it to the mass, so it is simply clipped."""
    return Scalar(
        f"{species.name}_{name}", unit, f"{description} of {species.label}",
        history_name=letter + species.history_name[1:], moment_of=species.name,
        per_volume=in_history, written=species.written, clipped=True,
    )  # fmt: skip


# Mass, number and the sixth moment of diameter, all per kg of dry air. In m⁶, the last would
# underflow single precision. History has them per m³, as ARPS does.
MOMENTS = {
    spec.name: (
        spec,
        _moment(spec, "number", "n", "number concentration", "kg-1", PerVolume("m-3")),
        _moment(spec, "reflectivity", "z", "sixth moment", "mm6 kg-1", PerVolume("m6 m-3", 1e-18)),
    )
    for spec in HYDROMETEORS
}


def diameter_name(species: str) -> str:
    """In history, of the mean diameter."""
    return "dm" + SPECIES[species].history_name[1:]


def _column_maximum(context: Context, state: State) -> Field:
    echo = tile_values(context, state, context.fields["reflectivity"])
    return echo[:, context.grid.tile.z.physical()].max(axis=1)


def _accumulation(name: str, unit: str, description: str, **properties: Any) -> FieldSpec:
    return Surface(name, unit, description, persistent=True, has_halo=False, **properties)


def accumulation_written(settings: Settings) -> bool:
    return settings.output.rain and settings.output.water


def rate_written(settings: Settings) -> bool:
    return settings.output.rain_rate and settings.output.water


SURFACE_PRECIPITATION = (
    _accumulation(
        "surface_rain",
        "mm",
        "accumulated rain",
        history_name="rain",
        standard_name="lwe_thickness_of_precipitation_amount",
        written=accumulation_written,
    ),
    _accumulation("unrecorded_rain", "mm", "rounding error of the rain total", history_name=""),
    _accumulation(
        "rain_rate",
        "kg m-2 s-1",
        "precipitation rate",
        history_name="prcrate",
        standard_name="precipitation_flux",
        written=rate_written,
    ),
)
# Parts of the accumulated rain, as liquid water.
ACCUMULATED = {
    spec.name: _accumulation(
        f"surface_{spec.name}",
        "mm",
        f"accumulated {spec.name}",
        double=True,
        history_name=spec.name,
        written=accumulation_written,
    )
    for spec in (SNOW, GRAUPEL, HAIL)
}
HAIL_SIZE = _accumulation("hail_size", "m", "largest hail so far", written=accumulation_written)
COMPOSITE = FieldSpec(
    "composite_reflectivity",
    Role.DERIVED,
    "dBZ",
    "composite reflectivity",
    "composite_reflectivity",
    surface=True,
    written=water_written,
    compute=_column_maximum,
)
