"""The variables of each ARPS file, under ARPS's names and with ghost levels."""

from typing import Any

import numpy as np

from arpspy.config.table import values_of
from arpspy.constants import CP, GRAVITY
from arpspy.preprocessing.preparation.base_state import MeanProfiles
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.target_grid import TargetGrid, on_faces
from arpspy.preprocessing.preparation.thermodynamics import ThermodynamicFields
from arpspy.preprocessing.preparation.wind import StaggeredWind
from arpspy.thermodynamics.moist_air import pressure_from_exner

Variables = dict[str, Any]


def state_variables(mesh: TargetGrid, air: ThermodynamicFields, wind: StaggeredWind) -> Variables:
    """For a history or a boundary file."""
    fields = {"U": wind.u, "V": wind.v, "W": wind.w, "PT": air.theta, "QV": air.vapour}
    fields |= {name.upper(): values for name, values in air.water.items()}
    variables = {name: _repeated(values) for name, values in fields.items()}
    return variables | {"P": _pressure(mesh, air.exner, air.theta)}


def grid_and_base(mesh: TargetGrid, base: MeanProfiles) -> Variables:
    domain, height = mesh.horizontal.settings.domain, mesh.height
    theta, (rows, columns) = base.at(base.theta, height), mesh.horizontal.shape
    return {
        "x_stag": domain.dx * np.arange(-1, columns),
        "y_stag": domain.dy * np.arange(-1, rows),
        "z_stag": domain.reference_height + domain.dz * np.arange(-1, domain.nz - 1),
        "ZP": np.pad(mesh.w_height, ((1, 1), (0, 0), (0, 0)), mode="reflect", reflect_type="odd"),
        "ZPSOIL": _soil_heights(mesh),
        "UBAR": _repeated(base.at(base.u, on_faces(height, -1))),
        "VBAR": _repeated(base.at(base.v, on_faces(height, -2))),
        "WBAR": _repeated(np.zeros_like(mesh.w_height)),
        "PTBAR": _repeated(theta),
        "PBAR": _pressure(mesh, base.balanced_exner(height), theta),
        "QVBAR": _repeated(base.at(base.vapour, height)),
    }


def surface(planes: dict[str, Array]) -> Variables:
    """With one type of soil in each cell."""
    types = planes["SOILTYP"][None]
    return planes | {"SOILTYP": types, "STYPFRCT": np.ones(types.shape)}


def soil(mesh: TargetGrid, planes: dict[str, Array]) -> Variables:
    """A state is stored for the mean over the types of soil, and again for the one type."""
    twice = {name: np.array([planes[name]] * 2) for name in ("TSOIL", "QSOIL", "WETCANP")}
    return planes | twice | {"ZPSOIL": _soil_heights(mesh), "SOILTYP": planes["SOILTYP"][None]}


def _soil_heights(mesh: TargetGrid) -> Array:
    return np.array([mesh.ground, mesh.ground - values_of(mesh.horizontal.settings)["dzsoil"]])


def _repeated(values: Array) -> Any:
    return np.pad(values.astype(np.float32), ((1, 1), (0, 0), (0, 0)), mode="edge")


def _pressure(mesh: TargetGrid, exner: Array, theta: Array) -> Any:
    """In the ghost levels it goes on hydrostatically."""
    below, above = GRAVITY / CP * mesh.thickness[[0, -1]] / theta[[0, -1]]
    extended = np.concatenate([exner[:1] + below, exner, exner[-1:] - above])
    return pressure_from_exner(extended).astype(np.float32)
