"""The soil's initial state, from a soil file or a history of ARPS: `soilinit` 2 and 3."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from arpspy.config.arps_attributes import cells_of, require_same_grid
from arpspy.config.options.land import COLDEST, HOTTEST, ICE_SOIL, WATER_SOIL
from arpspy.config.settings import Settings
from arpspy.config.surface_map import SurfaceMap, surface_properties
from arpspy.errors import InputError
from arpspy.formats.arps_files.file import ArpsFile

NEEDED = ("TSOIL", "QSOIL")
ROUNDING = 1.0e-6  # by which water may stray from its range
# For each variable: the planes that it gives, from the top down, and its range.
PARTS = {
    "TSOIL": (("skin_temperature", "deep_temperature"), COLDEST, HOTTEST),
    "QSOIL": (("top_water", "deep_water"), 0.0, 1.0),
    "WETCANP": (("canopy_water",), 0.0, 100.0),
    "SNOWDPTH": (("snow_depth",), 0.0, 1.0e4),
}


def with_soil(
    surface_map: SurfaceMap | None, files: Sequence[ArpsFile], settings: Settings
) -> SurfaceMap:
    """The first file with a variable gives it. Canopy water and snow default to keys."""
    soil_type = surface_properties(settings, surface_map)["soil_type"]
    found = replace(surface_map or SurfaceMap({}, None), soil={}, soil_path=files[0].path)
    files[0].require(*(name for name in NEEDED if not any(name in file for file in files)))
    for name, (planes, *_) in PARTS.items():
        if file := next((file for file in files if name in file), None):
            require_same_grid(file, settings)
            layers = _layers(file, name, soil_type)
            if len(layers) != len(planes):
                raise InputError(
                    f"{file.path} has {len(layers)} levels of soil; expected the 2 of the "
                    "force-restore scheme"
                )
            found.soil.update(zip(planes, _checked(file, name, layers, soil_type), strict=True))
    return found


def _layers(file: ArpsFile, name: str, soil_type: NDArray[np.float64]) -> NDArray[np.float64]:
    """As (level, y, x): those of each cell's own soil type if the file has it, or else the mean."""
    values = cells_of(file, name)
    if name == "SNOWDPTH":
        return values[None]
    layers = values[0]
    if "SOILTYP" in file and len(values) > 2:
        for types, own in zip(cells_of(file, "SOILTYP")[::-1], values[:0:-1], strict=True):
            layers = np.where(types == soil_type, own, layers)
    return layers.reshape(-1, *soil_type.shape)


def _checked(
    file: ArpsFile, name: str, layers: NDArray[np.float64], soil_type: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Water has only a skin, and ice holds no water, so whatever a file has there is replaced."""
    _, least, most = PARTS[name]
    if name == "TSOIL":
        layers = np.where(soil_type == WATER_SOIL, layers[0], layers)
    else:
        layers = np.where(soil_type >= (WATER_SOIL if name == "SNOWDPTH" else ICE_SOIL), 0, layers)
    if (wrong := layers[~((layers >= least - ROUNDING) & (layers <= most + ROUNDING))]).size:
        raise InputError(
            f"{file.path}: {name} is missing, or not from {least:g} to {most:g}, at {wrong.size} "
            f"of {layers.size} points; the first has {wrong[0]:g}"
        )
    return layers.clip(least, most)
