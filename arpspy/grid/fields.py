"""The field table. Each field is declared once, for allocation, halos and history alike."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from arpspy.config.options.cumulus import convects, rains_at_once
from arpspy.config.options.dynamics import Motion
from arpspy.config.options.fluxes import Depth, has_fluxes
from arpspy.config.options.mixing import Closure
from arpspy.config.settings import Settings
from arpspy.stencil import Direction, X, Y, Z

Condition = Callable[[Settings], bool]


class Role(Enum):
    PREDICTED = auto()  # stepped in time, and held at every time level
    CARRIED = auto()  # held once, and needed by the next step
    DIAGNOSED = auto()  # held once, and worked out anew in every step
    DERIVED = auto()  # not held: worked out when it is written
    FIXED = auto()  # of the grid or the base state


def always(settings: Settings) -> bool:
    return True


@dataclass(frozen=True)
class FieldSpec:
    name: str  # in the code
    role: Role
    unit: str
    description: str
    history_name: str = ""  # in files; empty for a field that history never holds
    standard_name: str = ""  # of the CF conventions
    stagger: Direction | None = None
    surface: bool = False  # one value per column
    condensate: bool = False  # water whose weight the air carries
    exists: Condition = always
    written: Condition = always
    steady: Condition = always  # whether a fixed field stays so

    def has_time_axis(self, settings: Settings) -> bool:
        return self.role is not Role.FIXED or not self.steady(settings)


def _moist(settings: Settings) -> bool:
    return settings.microphysics.moist


def _rains(settings: Settings) -> bool:
    return settings.microphysics.rains


def _rain_lands(settings: Settings) -> bool:
    return _rains(settings) or rains_at_once(settings)


def _turbulent(settings: Settings) -> bool:
    return settings.turbulence.closure != Closure.NONE


def _surface_flux(name: str, unit: str, description: str) -> FieldSpec:
    """Upward-positive, at cell centres and in the model's orientation, with its halo filled."""
    return FieldSpec(name, Role.DIAGNOSED, unit, description, surface=True, exists=has_fluxes)


def _steady_wind(settings: Settings) -> bool:
    return not (settings.start.ramp_time or settings.frame.follows)


def _dynamics_written(settings: Settings) -> bool:
    return settings.output.dynamics


def _totals_written(settings: Settings) -> bool:
    return settings.output.dynamics and settings.output.totals


def _water_written(settings: Settings) -> bool:
    return settings.output.water


def _wind(name: str, description: str, standard_name: str, stagger: Direction) -> FieldSpec:
    return FieldSpec(
        name, Role.PREDICTED, "m s-1", description, name, standard_name, stagger,
        written=_dynamics_written,
    )  # fmt: skip


def _condensate(name: str, description: str, history_name: str, exists: Condition) -> FieldSpec:
    return FieldSpec(
        name, Role.PREDICTED, "kg kg-1", f"{description} mixing ratio", history_name,
        condensate=True, exists=exists, written=_water_written,
    )  # fmt: skip


# fmt: off
FIELDS = (
    _wind("u", "wind in x", "x_wind", X),
    _wind("v", "wind in y", "y_wind", Y),
    _wind("w", "vertical velocity", "upward_air_velocity", Z),
    FieldSpec("exner", Role.PREDICTED, "1", "Exner function perturbation"),
    FieldSpec("theta", Role.PREDICTED, "K", "potential temperature perturbation", "ptprt",
              written=_dynamics_written),
    FieldSpec("vapour", Role.PREDICTED, "kg kg-1", "water vapour mixing ratio", "qv",
              "humidity_mixing_ratio", exists=_moist, written=_water_written),
    _condensate("cloud", "cloud water", "qc", _moist),
    _condensate("rain", "rain water", "qr", _rains),
    FieldSpec("tke", Role.PREDICTED, "m2 s-2", "subgrid turbulent kinetic energy", "tke",
              "specific_turbulent_kinetic_energy_of_air",
              exists=lambda s: s.turbulence.closure == Closure.TKE,
              written=lambda s: s.output.tke),

    FieldSpec("expansion", Role.CARRIED, "s-1", "(1/θm) dθm/dt of the last step's microphysics",
              exists=_moist),
    FieldSpec("earlier_w", Role.CARRIED, "m s-1", "w at the end of the last step", stagger=Z,
              exists=lambda s: s.frame.motion == Motion.FOLLOW_UPDRAFTS),
    FieldSpec("surface_rain", Role.CARRIED, "mm", "accumulated rain", "rain",
              "lwe_thickness_of_precipitation_amount", surface=True, exists=_rain_lands,
              written=lambda s: s.output.rain and s.output.water),
    FieldSpec("rain_rate", Role.CARRIED, "kg m-2 s-1", "precipitation rate", "prcrate",
              "precipitation_flux", surface=True, exists=_rain_lands,
              written=lambda s: s.output.rain_rate and s.output.water),
    FieldSpec("convective_rain", Role.CARRIED, "mm", "accumulated convective rain", "rainc",
              "lwe_thickness_of_convective_precipitation_amount", surface=True, exists=convects,
              written=lambda s: s.output.rain and s.output.water),
    FieldSpec("convective_rain_rate", Role.CARRIED, "kg m-2 s-1", "convective precipitation rate",
              "prcratec", "convective_precipitation_flux", surface=True, exists=convects,
              written=lambda s: s.output.rain_rate and s.output.water),
    FieldSpec("convective_condensation", Role.CARRIED, "kg m-3 s-1",
              "heating by cumulus, divided by the latent heat", exists=convects),
    FieldSpec("convective_drying", Role.CARRIED, "kg m-3 s-1", "loss of vapour to cumulus",
              exists=convects),
    FieldSpec("condensation", Role.CARRIED, "kg m-3 s-1", "loss of vapour to grid-scale rain",
              exists=rains_at_once),

    FieldSpec("dry_density", Role.DIAGNOSED, "kg m-3", "density of the dry air"),
    FieldSpec("horizontal_viscosity", Role.DIAGNOSED, "m2 s-1", "horizontal eddy viscosity", "kmh",
              exists=_turbulent, written=lambda s: s.output.viscosity),
    FieldSpec("vertical_viscosity", Role.DIAGNOSED, "m2 s-1", "vertical eddy viscosity", "kmv",
              "atmosphere_momentum_diffusivity", exists=_turbulent,
              written=lambda s: s.output.viscosity),
    _surface_flux("momentum_flux_x", "N m-2", "surface flux ρ u′w′"),
    _surface_flux("momentum_flux_y", "N m-2", "surface flux ρ v′w′"),
    _surface_flux("heat_flux", "K kg m-2 s-1", "surface flux ρ w′θ′"),
    _surface_flux("vapour_flux", "kg m-2 s-1", "surface flux ρ w′qv′"),
    FieldSpec("pbl_depth", Role.DIAGNOSED, "m", "depth of the boundary layer", "pbldpth",
              "atmosphere_boundary_layer_thickness", surface=True, exists=has_fluxes,
              written=lambda s: s.boundary_layer.depth != Depth.NONE),

    FieldSpec("pressure_perturbation", Role.DERIVED, "Pa", "pressure perturbation", "pprt",
              written=_dynamics_written),
    FieldSpec("total_theta", Role.DERIVED, "K", "potential temperature", "pt",
              "air_potential_temperature", written=_totals_written),
    FieldSpec("pressure", Role.DERIVED, "Pa", "pressure", "p", "air_pressure",
              written=_totals_written),

    FieldSpec("terrain", Role.FIXED, "m", "height of the ground", "terrain", "surface_altitude",
              surface=True),
    FieldSpec("face_height", Role.FIXED, "m", "height of w points", "zp", "altitude", Z),
    FieldSpec("height", Role.FIXED, "m", "height of cell centres", "height", "altitude"),
    FieldSpec("base_u", Role.FIXED, "m s-1", "base-state wind in x", "ubar", stagger=X,
              steady=_steady_wind),
    FieldSpec("base_v", Role.FIXED, "m s-1", "base-state wind in y", "vbar", stagger=Y,
              steady=_steady_wind),
    FieldSpec("base_theta", Role.FIXED, "K", "base-state potential temperature", "ptbar"),
    FieldSpec("base_pressure", Role.FIXED, "Pa", "base-state pressure", "pbar"),
    FieldSpec("base_vapour", Role.FIXED, "kg kg-1", "base-state vapour mixing ratio", "qvbar"),
    FieldSpec("base_density", Role.FIXED, "kg m-3", "base-state density", "rhobar"),
)
# fmt: on


def fields_of(settings: Settings, *roles: Role) -> tuple[FieldSpec, ...]:
    """The fields with these roles that exist in a run."""
    return tuple(spec for spec in FIELDS if spec.role in roles and spec.exists(settings))
