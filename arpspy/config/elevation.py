"""Terrain height, read from a file on the run's own grid."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.config.arps_attributes import cells_of, require_same_grid
from arpspy.config.options.domain import Domain
from arpspy.config.report import suggestion
from arpspy.config.settings import Settings
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.reading import open_arps, open_if_arps
from arpspy.formats.file_kinds import wrong_kind

USUAL_NAMES = ("terrain", "HTERAIN", "HGT_M", "HGT")  # in a history, and in ARPS's and WRF's files
METRES = ("m", "meter", "meters", "metre", "metres", "meters msl")
METRES_IN = dict.fromkeys(METRES, 1.0) | {"km": 1000.0}
WRF_SPACINGS = {"west_east": "DX", "south_north": "DY"}  # attributes, in place of coordinates
LOWEST_LAND = -1000.0  # m; anything lower is taken for a missing value
SPACING_TOLERANCE = 1.0e-3


@dataclass(frozen=True, eq=False)
class Elevation:
    height: NDArray[np.float64]  # above sea level, at the cell centres (y, x) of the whole domain
    path: Path


def read_terrain(path: Path, settings: Settings) -> Elevation:
    """From a terrain file of ARPS in either format, or from any NetCDF file."""
    file, name = open_if_arps(path), settings.terrain.variable
    if file is not None:
        require_same_grid(file, settings)
    if file is None or (name not in ("", "HTERAIN") and file.format == ArpsFormat.NETCDF):
        return read_elevation(path, name, settings.domain)
    height = cells_of(file if "HTERAIN" in file else open_arps(path, Kind.TERRAIN), "HTERAIN")
    try:
        return Elevation(_complete(height), path)
    except InputError as error:
        raise InputError(f"{path}: HTERAIN {error}") from None


def read_elevation(path: Path, name: str, domain: Domain) -> Elevation:
    """Read the variable `name`, or for an empty name the one that evidently holds the terrain."""
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            variable = file[_choose(file.variables, name)]
            try:
                return Elevation(
                    _complete(on_grid(file, variable, domain) * _metres(variable)), path
                )
            except InputError as error:
                raise InputError(f"{variable.name} {error}") from None
    except (OSError, RuntimeError):
        raise InputError(
            f"{path} {wrong_kind(path, 'NetCDF or a binary of ARPS')}. "
            "For SRTM, GeoTIFF or GRIB, use arpspy prepare --terrain"
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _choose(variables: dict[str, Any], name: str) -> str:
    fields = [key for key, values in variables.items() if values.dimensions not in ((), (key,))]
    if name in fields:
        return name
    listed = f"; it has {excerpt(', '.join(fields))}" if fields else ""
    if name:
        raise InputError(
            f"no field is called '{excerpt(name)}'{suggestion(name, fields) or listed}"
        )
    usual = [key for key in USUAL_NAMES if key in fields]
    named = [k for k in fields if getattr(variables[k], "standard_name", "") == "surface_altitude"]
    for candidates in (usual[:1], named, fields):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(f"set terrain_variable to the field that holds the heights{listed}")


def _complete(height: NDArray[np.float64]) -> NDArray[np.float64]:
    if missing := np.count_nonzero(~np.isfinite(height) | (height < LOWEST_LAND)):
        raise InputError(
            f"is missing, or below {LOWEST_LAND:g} m, at {missing} of {height.size} points; "
            "fill them in"
        )
    return height


def on_grid(
    file: Any, variable: Any, domain: Domain, layer: int | None = None
) -> NDArray[np.float64]:
    """A variable, or one layer of it, at the cell centres (y, x). A missing value is NaN."""
    if np.dtype(variable.dtype).kind not in "fiu":
        raise InputError("does not hold numbers")
    sizes = list(zip(variable.dimensions, variable.shape, strict=True))[layer is not None :]
    long = [(dimension, size) for dimension, size in sizes if size != 1]
    axes = _axes([size for _, size in long], domain)
    if [dimension.lower() for dimension, _ in long] == ["x", "y"]:
        raise InputError("is stored as (x, y); expected (y, x)")
    values = np.ma.filled(variable[... if layer is None else layer].astype(float), np.nan).squeeze()

    # ARPS's own files have one more cell beyond each side.
    grid = {"x": (domain.cells_x, domain.dx), "y": (domain.cells_y, domain.dy)}
    for index, (axis, (dimension, size)) in enumerate(zip(axes, long, strict=True)):
        cells, spacing = grid[axis]
        values = values.take(np.arange(cells) + (size - cells) // 2, index)
        if dimension in file.variables and cells > 1:
            _check_spacing(file[dimension], f"d{axis}", spacing)
        elif (key := WRF_SPACINGS.get(dimension)) in file.ncattrs():
            _check_steps(np.atleast_1d(file.getncattr(key)), dimension, f"d{axis}", spacing)
    values = values[:, None] if axes == "y" else values
    return np.broadcast_to(values, (domain.cells_y, domain.cells_x)).copy()


def _axes(sizes: list[int], domain: Domain) -> str:
    """Which of "yx" the dimensions of these sizes lie along."""
    cells = {"x": domain.cells_x, "y": domain.cells_y}
    for axes in ("yx", "x" if domain.varies_in_x else "y"):
        if any(sizes == [cells[axis] + extra for axis in axes] for extra in (0, 2)):
            return axes
    raise InputError(
        f"has {' x '.join(map(str, sizes)) or 1} points, and the grid has {domain.cells_y} x "
        f"{domain.cells_x} cells (y, x); change nx and ny, or interpolate the file"
    )


def _metres(variable: Any) -> float:
    units = str(getattr(variable, "units", "")).strip()
    if units.lower() not in METRES_IN:
        found = f"units of '{excerpt(units)}'" if units else "no units"
        raise InputError(f"has {found}; expected m or km")
    return METRES_IN[units.lower()]


def _check_spacing(coordinate: Any, key: str, spacing: float) -> None:
    try:
        positions = np.ma.filled(coordinate[...].astype(float), np.nan) * _metres(coordinate)
    except InputError as error:
        raise InputError(f"lies along {coordinate.name}, which {error}") from None
    _check_steps(np.diff(positions), coordinate.name, key, spacing)


def _check_steps(steps: NDArray[np.float64], dimension: str, key: str, spacing: float) -> None:
    wrong = steps[~np.isclose(steps, spacing, rtol=SPACING_TOLERANCE)]
    if wrong.size:
        raise InputError(
            f"has points {wrong[0]:g} m apart along {dimension}, and {key} is {spacing:g} m"
        )
