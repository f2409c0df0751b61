"""The field table. Each field is declared once, for allocation, halos and history alike."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from arpspy.config.options.boundaries import has_open_boundary, uses_orlanski_speed
from arpspy.config.options.cumulus import has_cumulus, has_grid_scale_rain
from arpspy.config.options.declare import Condition
from arpspy.config.options.dynamics import Motion
from arpspy.config.options.fluxes import Depth, has_fluxes
from arpspy.config.options.ice import has_ice
from arpspy.config.options.land import has_ground, has_soil
from arpspy.config.options.mixing import Closure, turbulent
from arpspy.config.options.physics import is_moist, raining
from arpspy.config.options.tracer import has_tracer
from arpspy.config.settings import Settings
from arpspy.numerics.arrays import Direction, X, Y, Z


class Role(Enum):
    PROGNOSTIC = auto()  # stepped in time, and held at every time level
    PERSISTENT = auto()  # held once, and needed by the next step
    DIAGNOSTIC = auto()  # held once, and worked out anew in every step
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
    double: bool = False  # a plane held in double precision, whatever the run's
    condensate: bool = False  # water whose weight the air carries
    exists: Condition = always
    written: Condition = always
    steady: Condition = always  # whether a fixed field stays so

    def has_time_axis(self, settings: Settings) -> bool:
        return self.role is not Role.FIXED or not self.steady(settings)


def _rain_lands(settings: Settings) -> bool:
    return raining(settings) or has_grid_scale_rain(settings)


def _surface_flux(name: str, unit: str, description: str) -> FieldSpec:
    """Upward-positive, at cell centres and in the model's orientation, with its halo filled."""
    return FieldSpec(name, Role.DIAGNOSTIC, unit, description, surface=True, exists=has_fluxes)


def _account(name: str, unit: str, description: str, exists: Condition = always) -> FieldSpec:
    return FieldSpec(
        name, Role.PERSISTENT, unit, description, surface=True, double=True,
        exists=lambda s: exists(s) and s.output.budget_steps > 0,
    )  # fmt: skip


def _inflow(budget: str, unit: str) -> FieldSpec:
    return _account(f"{budget}_inflow", unit, f"gain of {budget} at open edges", has_open_boundary)


def _steady_wind(settings: Settings) -> bool:
    return settings.steady_wind


def _dynamics_written(settings: Settings) -> bool:
    return settings.output.dynamics


def _totals_written(settings: Settings) -> bool:
    return settings.output.dynamics and settings.output.totals


def _water_written(settings: Settings) -> bool:
    return settings.output.water


def _wind(name: str, description: str, standard_name: str, stagger: Direction) -> FieldSpec:
    return FieldSpec(
        name, Role.PROGNOSTIC, "m s-1", description, name, standard_name, stagger,
        written=_dynamics_written,
    )  # fmt: skip


def _condensate(name: str, description: str, history_name: str, exists: Condition) -> FieldSpec:
    return FieldSpec(
        name, Role.PROGNOSTIC, "kg kg-1", f"{description} mixing ratio", history_name,
        condensate=True, exists=exists, written=_water_written,
    )  # fmt: skip


def _frozen(name: str, description: str, history_name: str) -> FieldSpec:
    """ARPS sets iceout = 1 whenever there is ice."""
    return replace(_condensate(name, description, history_name, has_ice), written=always)


def _planes(
    role: Role, exists: Condition, written: Condition, *rows: tuple[str, ...]
) -> list[FieldSpec]:
    """Fields of the ground, from rows of name, unit, description and names in files."""
    return [
        FieldSpec(name, role, unit, description, history_name, standard_name, surface=True,
                  double=True, exists=exists, written=written)
        for name, unit, description, history_name, standard_name in rows
    ]  # fmt: skip


# fmt: off
FIELDS = (
    _wind("u", "wind in x", "x_wind", X),
    _wind("v", "wind in y", "y_wind", Y),
    _wind("w", "vertical velocity", "upward_air_velocity", Z),
    FieldSpec("exner", Role.PROGNOSTIC, "1", "Exner function perturbation"),
    FieldSpec("theta", Role.PROGNOSTIC, "K", "potential temperature perturbation", "ptprt",
              written=_dynamics_written),
    FieldSpec("vapour", Role.PROGNOSTIC, "kg kg-1", "water vapour mixing ratio", "qv",
              "humidity_mixing_ratio", exists=is_moist, written=_water_written),
    _condensate("cloud", "cloud water", "qc", is_moist),
    _condensate("rain", "rain water", "qr", raining),
    _frozen("ice", "cloud ice", "qi"),
    _frozen("snow", "snow", "qs"),
    _frozen("hail", "hail", "qh"),
    FieldSpec("tracer", Role.PROGNOSTIC, "1", "passive tracer", "cc", exists=has_tracer),
    FieldSpec("tke", Role.PROGNOSTIC, "m2 s-2", "subgrid turbulent kinetic energy", "tke",
              "specific_turbulent_kinetic_energy_of_air",
              exists=lambda s: s.turbulence.closure == Closure.TKE,
              written=lambda s: s.output.tke),

    FieldSpec("expansion", Role.PERSISTENT, "s-1", "(1/θm) dθm/dt of the last step's microphysics",
              exists=is_moist),
    FieldSpec("earlier_expansion", Role.PERSISTENT, "s-1", "that of one step, where π′ spans two",
              exists=lambda s: is_moist(s) and s.scalars_step_forward),
    FieldSpec("earlier_w", Role.PERSISTENT, "m s-1", "w at the end of the last step", stagger=Z,
              exists=lambda s: s.frame.motion == Motion.FOLLOW_UPDRAFTS),
    FieldSpec("exit_speed", Role.PERSISTENT, "m s-1",
              "speed of the waves at each open side, held one point beyond its outer face",
              exists=uses_orlanski_speed),
    FieldSpec("surface_rain", Role.PERSISTENT, "mm", "accumulated rain", "rain",
              "lwe_thickness_of_precipitation_amount", surface=True, exists=_rain_lands,
              written=lambda s: s.output.rain and s.output.water),
    FieldSpec("unrecorded_rain", Role.PERSISTENT, "mm", "rounding error of the rain total",
              surface=True, exists=_rain_lands),
    FieldSpec("rain_rate", Role.PERSISTENT, "kg m-2 s-1", "precipitation rate", "prcrate",
              "precipitation_flux", surface=True, exists=_rain_lands,
              written=lambda s: s.output.rain_rate and s.output.water),
    FieldSpec("convective_rain", Role.PERSISTENT, "mm", "accumulated convective rain", "rainc",
              "lwe_thickness_of_convective_precipitation_amount", surface=True, exists=has_cumulus,
              written=lambda s: s.output.rain and s.output.water),
    FieldSpec("convective_rain_rate", Role.PERSISTENT, "kg m-2 s-1",
              "convective precipitation rate", "prcratec", "convective_precipitation_flux",
              surface=True, exists=has_cumulus,
              written=lambda s: s.output.rain_rate and s.output.water),
    FieldSpec("convective_condensation", Role.PERSISTENT, "kg m-3 s-1",
              "heating by cumulus, divided by the latent heat", exists=has_cumulus),
    FieldSpec("convective_drying", Role.PERSISTENT, "kg m-3 s-1", "loss of vapour to cumulus",
              exists=has_cumulus),
    FieldSpec("condensation", Role.PERSISTENT, "kg m-3 s-1", "loss of vapour to grid-scale rain",
              exists=has_grid_scale_rain),

    _inflow("mass", "kg m-2"), _inflow("water", "kg m-2"),
    _inflow("kinetic", "J m-2"), _inflow("energy", "J m-2"),
    _account("work_in_slabs", "J m-2", "work of the slow tendency of u and w"),
    _account("work_across_slabs", "J m-2", "work of the slow tendency of v"),

    FieldSpec("dry_density", Role.DIAGNOSTIC, "kg m-3", "density of the dry air"),
    FieldSpec("horizontal_viscosity", Role.DIAGNOSTIC, "m2 s-1", "horizontal eddy viscosity", "kmh",
              exists=turbulent, written=lambda s: s.output.viscosity),
    FieldSpec("vertical_viscosity", Role.DIAGNOSTIC, "m2 s-1", "vertical eddy viscosity", "kmv",
              "atmosphere_momentum_diffusivity", exists=turbulent,
              written=lambda s: s.output.viscosity),
    _surface_flux("momentum_flux_x", "N m-2", "surface flux ρ u′w′"),
    _surface_flux("momentum_flux_y", "N m-2", "surface flux ρ v′w′"),
    _surface_flux("heat_flux", "K kg m-2 s-1", "surface flux ρ w′θ′"),
    _surface_flux("vapour_flux", "kg m-2 s-1", "surface flux ρ w′qv′"),
    FieldSpec("pbl_depth", Role.DIAGNOSTIC, "m", "depth of the boundary layer", "pbldpth",
              "atmosphere_boundary_layer_thickness", surface=True, exists=has_fluxes,
              written=lambda s: s.boundary_layer.depth != Depth.NONE),

    FieldSpec("pressure_perturbation", Role.DERIVED, "Pa", "pressure perturbation", "pprt",
              written=_dynamics_written),
    FieldSpec("total_theta", Role.DERIVED, "K", "potential temperature", "pt",
              "air_potential_temperature", written=_totals_written),
    FieldSpec("pressure", Role.DERIVED, "Pa", "pressure", "p", "air_pressure",
              written=_totals_written),
    FieldSpec("reflectivity", Role.DERIVED, "dBZ", "radar reflectivity", "reflectivity",
              "equivalent_reflectivity_factor", exists=has_ice, written=_water_written),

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

    *_planes(
        Role.FIXED, has_ground, lambda s: s.output.land,
        ("soil_type", "1", "soil type", "soiltyp", ""),
        ("vegetation_type", "1", "vegetation type", "vegtyp", ""),
        ("leaf_area", "1", "leaf area index", "lai", "leaf_area_index"),
        ("roughness", "m", "roughness length of land", "roufns", "surface_roughness_length"),
        ("cover", "1", "share of the ground under plants", "veg", "vegetation_area_fraction"),
    ),
    *_planes(
        Role.FIXED, has_soil, lambda s: s.output.soil,
        ("snow_depth", "m", "depth of snow", "snowdpth", "surface_snow_thickness"),
    ),
    *_planes(
        Role.PERSISTENT, has_ground, lambda s: s.output.soil,
        ("skin_temperature", "K", "skin temperature", "tsfc", "surface_temperature"),
        ("deep_temperature", "K", "deep soil temperature", "tdeep", "soil_temperature"),
        ("top_water", "m3 m-3", "water in the top 0.1 m of soil", "wetsfc", ""),
        ("deep_water", "m3 m-3", "water in the top metre of soil", "wetdp", ""),
        ("canopy_water", "m", "water on leaves", "wetcanp", ""),
        ("runoff", "kg m-2", "accumulated runoff", "runoff", "runoff_amount"),
    ),
    FieldSpec("ground_humidity", Role.PERSISTENT, "kg kg-1", "humidity of ground that is held",
              surface=True, double=True, exists=lambda s: has_ground(s) and not has_soil(s)),
    *_planes(
        Role.PERSISTENT, has_soil, lambda s: s.output.radiation,
        ("sunshine", "W m-2", "incoming sunlight", "radsw",
         "surface_downwelling_shortwave_flux_in_air"),
        ("absorbed_sunshine", "W m-2", "absorbed sunlight", "radswnet",
         "surface_net_downward_shortwave_flux"),
        ("sky_radiation", "W m-2", "incoming long-wave radiation", "radlwin",
         "surface_downwelling_longwave_flux_in_air"),
        ("net_radiation", "W m-2", "net radiation", "rnflx", "surface_net_downward_radiative_flux"),
    ),
    *_planes(
        Role.PERSISTENT, has_fluxes, lambda s: s.output.fluxes,
        ("heat_given", "J m-2", "accumulated sensible heat", "shacc", ""),
        ("vapour_given", "kg m-2", "accumulated evaporation", "evapacc", ""),
    ),
    *_planes(
        Role.DERIVED, has_fluxes, lambda s: s.output.fluxes,
        ("upward_u", "N m-2", "upward flux of x momentum", "usflx", ""),
        ("upward_v", "N m-2", "upward flux of y momentum", "vsflx", ""),
        ("upward_theta", "K kg m-2 s-1", "upward flux of potential temperature", "ptsflx", ""),
        ("upward_vapour", "kg m-2 s-1", "upward flux of vapour", "qvsflx", ""),
        ("sensible_heat", "W m-2", "sensible heat flux", "shflx",
         "surface_upward_sensible_heat_flux"),
        ("latent_heat", "W m-2", "latent heat flux", "lhflx", "surface_upward_latent_heat_flux"),
    ),
    *_planes(
        Role.DERIVED, has_soil, lambda s: s.output.fluxes,
        ("ground_heat", "W m-2", "heat flux into the ground", "grdflx", ""),
    ),
)
# fmt: on


def fields_of(settings: Settings, *roles: Role) -> tuple[FieldSpec, ...]:
    """The fields with these roles that exist in a run."""
    return tuple(spec for spec in FIELDS if spec.role in roles and spec.exists(settings))
