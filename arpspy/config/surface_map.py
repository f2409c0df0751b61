"""The land-surface properties of each column: from keys, a file and a straight coast."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.config.arps_attributes import cells_of, require_same_grid
from arpspy.config.checks.land import roughness_limit
from arpspy.config.elevation import on_grid
from arpspy.config.options.land import (
    MAX_LEAF_AREA,
    WATER_SOIL,
    WATER_VEGETATION,
    Properties,
    Sea,
    starts_from_files,
    uses_stability_functions,
)
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.reading import open_if_arps
from arpspy.formats.file_kinds import wrong_kind

Planes = dict[str, NDArray[np.float64]]  # by property, at the cell centres (y, x) of the domain

# Each property's name in files, in either case, and its value at sea.
FILE_NAMES = {
    "soil_type": "soiltyp", "vegetation_type": "vegtyp", "leaf_area": "lai",
    "roughness": "roufns", "cover": "veg",
}  # fmt: skip
AT_SEA = {"soil_type": WATER_SOIL, "vegetation_type": WATER_VEGETATION, "leaf_area": 0, "cover": 0}
SHARES = "stypfrct"  # of the soil types in a cell, where a file of ARPS has several


@dataclass(frozen=True, eq=False)
class SurfaceMap:
    planes: Planes  # those that the file has
    path: Path | None  # None if only the soil comes from a file
    notices: list[str] = field(default_factory=list)
    soil: Planes = field(default_factory=dict)  # its initial state, for soilinit 2 and 3
    soil_path: Path | None = None


def surface_properties(settings: Settings, surface_map: SurfaceMap | None = None) -> Planes:
    """Every property. The file overrides the keys, and the sea overrides both."""
    domain, land = settings.domain, settings.land
    if land.source != Properties.KEYS and surface_map is None:
        raise InputError(f"sfcdat = {land.source:d} needs the surface file, which load_case reads")
    x, y = np.meshgrid(
        domain.dx * (np.arange(domain.cells_x) + 0.5), domain.dy * (np.arange(domain.cells_y) + 0.5)
    )
    planes = {name: np.full(x.shape, float(getattr(land, name))) for name in FILE_NAMES}
    if surface_map is not None:
        planes |= surface_map.planes
    seas = {
        Sea.WEST: x < land.coast, Sea.EAST: x > land.coast,
        Sea.SOUTH: y < land.coast, Sea.NORTH: y > land.coast,
    }  # fmt: skip
    sea = seas.get(land.sea, False)
    return planes | {name: np.where(sea, value, planes[name]) for name, value in AT_SEA.items()}


def land_planes(settings: Settings, surface_map: SurfaceMap | None = None) -> Planes:
    """The properties, the depth of snow, and whatever of the soil's start comes from files."""
    planes, soil = surface_properties(settings, surface_map), surface_map and surface_map.soil
    if starts_from_files(settings) and not soil:
        start = settings.soil.start
        raise InputError(f"soilinit = {start:d} needs the soil file, which load_case reads")
    planes["snow_depth"] = settings.soil.snow_depth * (planes["soil_type"] != WATER_SOIL)
    for name, plane in (soil or {}).items():
        planes[name if name == "snow_depth" else f"initial_{name}"] = plane
    return planes


def read_surface_map(path: Path, settings: Settings) -> SurfaceMap:
    """From a surface or grid-base file of ARPS in either format, or from any NetCDF file."""
    if file := open_if_arps(path):
        require_same_grid(file, settings)
        wanted = (name for name in (*FILE_NAMES.values(), SHARES) if name.upper() in file)
        fields = {name: cells_of(file, name.upper()) for name in wanted}
        if file.kind == Kind.SOIL:
            raise InputError(f"{path} is a soil file; expected a surface file")
    else:
        fields = _read_netcdf(path, settings)
    try:
        return _commonest(fields, path, settings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_netcdf(path: Path, settings: Settings) -> Planes:
    import netCDF4

    fields = {}
    try:
        with netCDF4.Dataset(path) as file:
            for name, variable in file.variables.items():
                if name.lower() in (*FILE_NAMES.values(), SHARES):
                    fields[name.lower()] = _layers(file, variable, settings)
    except (OSError, RuntimeError):
        raise InputError(f"{path} {wrong_kind(path, 'NetCDF or a binary of ARPS')}") from None
    except InputError as error:
        raise InputError(f"{path}: {name} {error}") from None
    return fields


def _commonest(fields: Planes, path: Path, settings: Settings) -> SurfaceMap:
    """`fields` are under their names in files, as (y, x) or (type, y, x)."""
    found = SurfaceMap({}, path)
    for name, file_name in FILE_NAMES.items():
        if file_name not in fields:
            continue
        layers = fields[file_name].reshape(-1, *fields[file_name].shape[-2:])
        if len(layers) > 1 and SHARES in fields:
            shares = np.nan_to_num(fields[SHARES])
            if shares.shape != layers.shape:
                counts = f"{len(layers)} types a cell, and {len(shares)} shares"
                raise InputError(f"{file_name} has {counts}")
            layers = np.take_along_axis(layers, shares.argmax(axis=0)[None], axis=0)
            if (np.count_nonzero(shares, axis=0) > 1).any():
                found.notices.append("a cell with several soil types gets its commonest")
        found.planes[name] = layers[0]
    if not found.planes:
        raise InputError(f"has none of the fields {', '.join(FILE_NAMES.values())}")
    _check_ranges(found.planes, settings)
    return found


def _layers(file: Any, variable: Any, settings: Settings) -> NDArray[np.float64]:
    """As (type, y, x)."""
    if variable.dimensions[:1] != ("nstyp",):
        return on_grid(file, variable, settings.domain)[None]
    return np.array([on_grid(file, variable, settings.domain, n) for n in range(len(variable))])


def _check_ranges(planes: Planes, settings: Settings) -> None:
    limits = {"soil_type": WATER_SOIL, "vegetation_type": WATER_VEGETATION}
    lowest_level = roughness_limit(settings.domain)
    for name, values in planes.items():
        if name in limits:
            good = np.isin(values, np.arange(limits[name]) + 1)
            expected = f"a whole number from 1 to {limits[name]}"
        elif name == "roughness":
            at_sea = planes.get("soil_type", settings.land.soil_type) == WATER_SOIL
            unused = at_sea | (not uses_stability_functions(settings))
            good = (unused & np.isfinite(values)) | ((values > 0) & (values < lowest_level))
            expected = f"a value above 0 and below the lowest level, {lowest_level:g} m"
        else:
            most = MAX_LEAF_AREA if name == "leaf_area" else 1.0
            good, expected = (values >= 0) & (values <= most), f"a value from 0 to {most:g}"
        if (wrong := values[~good]).size:
            raise InputError(
                f"{FILE_NAMES[name]}: expected {expected}; found {wrong[0]:g}, and "
                f"{wrong.size} of {values.size} points are wrong"
            )
