"""The fields of the dynamical core, the grid and the base state. Processes declare the others."""

from arpspy.config.options.physics import is_moist
from arpspy.config.settings import Settings
from arpspy.numerics.stencil import Direction, X, Y, Z
from arpspy.state.fields import FieldSpec, Role, Scalar, Water
from arpspy.state.pressure import pressure_perturbation


def water_written(settings: Settings) -> bool:
    return settings.output.water


def _dynamics_written(settings: Settings) -> bool:
    return settings.output.dynamics


def _totals_written(settings: Settings) -> bool:
    return settings.output.dynamics and settings.output.totals


def _wind(name: str, description: str, standard_name: str, stagger: Direction) -> FieldSpec:
    return FieldSpec(
        name, Role.PROGNOSTIC, "m s-1", description, name, standard_name, stagger,
        written=_dynamics_written,
    )  # fmt: skip


# fmt: off
CORE_FIELDS = (
    _wind("u", "wind in x", "x_wind", X),
    _wind("v", "wind in y", "y_wind", Y),
    _wind("w", "vertical velocity", "upward_air_velocity", Z),
    FieldSpec("exner", Role.PROGNOSTIC, "1", "Exner function perturbation", mixed=False),
    Scalar("theta", "K", "potential temperature perturbation", history_name="ptprt",
           written=_dynamics_written),
    Scalar("vapour", "kg kg-1", "water vapour mixing ratio", history_name="qv",
           standard_name="humidity_mixing_ratio", water=Water.VAPOUR, exists=is_moist,
           written=water_written),

    FieldSpec("expansion", Role.PERSISTENT, "s-1", "(1/θm) dθm/dt of the last step's microphysics",
              exists=is_moist, has_halo=False),
    FieldSpec("dry_density", Role.DIAGNOSTIC, "kg m-3", "density of the dry air"),

    FieldSpec("pressure_perturbation", Role.DERIVED, "Pa", "pressure perturbation", "pprt",
              written=_dynamics_written, compute=pressure_perturbation),
    FieldSpec("total_theta", Role.DERIVED, "K", "potential temperature", "pt",
              "air_potential_temperature", written=_totals_written,
              compute=lambda c, s: c.grid.broadcast(c.base.theta) + s.theta),
    FieldSpec("pressure", Role.DERIVED, "Pa", "pressure", "p", "air_pressure",
              written=_totals_written,
              compute=lambda c, s: c.grid.broadcast(c.base.pressure) + pressure_perturbation(c, s)),

    FieldSpec("terrain", Role.FIXED, "m", "height of the ground", "terrain", "surface_altitude",
              surface=True, compute=lambda c, _: c.grid.levels[0] + c.grid.relief),
    FieldSpec("face_height", Role.FIXED, "m", "height of w points", "zp", "altitude", Z,
              compute=lambda c, _: c.grid.height(Z)),
    FieldSpec("height", Role.FIXED, "m", "height of cell centres", "height", "altitude",
              compute=lambda c, _: c.grid.height()),
    FieldSpec("base_u", Role.FIXED, "m s-1", "base-state wind in x", "ubar", stagger=X,
              constant=lambda s: s.steady_wind),
    FieldSpec("base_v", Role.FIXED, "m s-1", "base-state wind in y", "vbar", stagger=Y,
              constant=lambda s: s.steady_wind),
    FieldSpec("base_theta", Role.FIXED, "K", "base-state potential temperature", "ptbar"),
    FieldSpec("base_pressure", Role.FIXED, "Pa", "base-state pressure", "pbar"),
    FieldSpec("base_vapour", Role.FIXED, "kg kg-1", "base-state vapour mixing ratio", "qvbar"),
    FieldSpec("base_density", Role.FIXED, "kg m-3", "base-state density", "rhobar"),
)
# fmt: on
