"""The lower boundary: terrain height, land-sea mask, and initial soil temperature and moisture."""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.land import WATER_SOIL
from arpspy.config.settings import Settings
from arpspy.config.surface_map import AT_SEA, FILE_NAMES
from arpspy.preprocessing.preparation.sources import TerrainFile
from arpspy.preprocessing.preparation.sources.columns import Array, SourceColumns
from arpspy.preprocessing.preparation.sources.interpolation import Mask
from arpspy.preprocessing.preparation.sources.vertical import LAPSE_RATE
from arpspy.preprocessing.preparation.target_grid import HorizontalGrid, TargetGrid
from arpspy.preprocessing.preparation.terrain_smoothing import blended, smoothed, with_flat_boundary
from arpspy.preprocessing.preparation.thermodynamics import ThermodynamicFields

SEA_ROUGHNESS = 1.0e-3  # m
SEA_THRESHOLD = 30.0  # m: with no mask, lower ground is sea. GDAS's open ocean ripples by 24 m.
DEFAULT_SOIL_MOISTURE = (
    0.25  # m³/m³, between the wilting point and the field capacity of every soil
)


class Topography(NamedTuple):
    height: Array
    sea: Mask | None  # None where nothing tells
    notices: list[str]


def make_topography(
    plane: HorizontalGrid, columns: SourceColumns, terrain: TerrainFile | None, passes: int
) -> Topography:
    domain, notices = plane.settings.domain, []
    height, land = columns.ground_height, columns.land_fraction
    if height is not None and not columns.base:
        if land is None and terrain is None:
            land = (height > SEA_THRESHOLD).astype(np.float64)
            notices.append(
                f"the source has no land mask, so ground below {SEA_THRESHOLD:g} m is sea"
            )
        if land is not None:  # the sea loses its ripples, and a lake keeps its height
            height = np.where((land < 0.5) & (height <= SEA_THRESHOLD), 0.0, height)
        height = smoothed(height, min(passes, 1))
    if terrain is not None:
        cell = domain.horizontal_spacing / float(plane.map_factor.mean())
        fine = smoothed(terrain.heights(*plane.places(), cell), passes)
        notices += terrain.notices
        height = fine if height is None else blended(fine, height)
        land = _land(terrain.land_fraction(*plane.places(), cell), columns)
    elif height is None:
        height = np.full(plane.shape, domain.reference_height)
        notices.append(
            f"the source has no terrain, so the ground is flat, at zrefsfc = "
            f"{domain.reference_height:g} m; give --terrain for real ground"
        )
    sea = None if land is None else land < 0.5
    # The run reads single precision, and the base state must stand on the ground that it reads.
    return Topography(with_flat_boundary(height).astype(np.float32).astype(float), sea, notices)


def _land(fine: Array, columns: SourceColumns) -> Array:
    """The terrain draws the coast. Only the source's mask knows of polders and large lakes."""
    if (mask := columns.land_fraction) is None or columns.ground_height is None:
        return fine
    sure = (mask > 0.99) | ((mask < 0.1) & (columns.ground_height > SEA_THRESHOLD))
    return np.where(sure, mask, fine)


def surface_planes(settings: Settings, sea: Mask) -> dict[str, Array]:
    """By ARPS's names. The land is as styp, vtyp, lai0, roufns0 and veg0 say."""
    water = {**AT_SEA, "roughness": SEA_ROUGHNESS}
    return {
        name.upper(): np.where(sea, water[key], getattr(settings.land, key))
        for key, name in FILE_NAMES.items()
    }


def soil_planes(
    mesh: TargetGrid,
    air: ThermodynamicFields,
    columns: SourceColumns,
    sea: Mask,
    water: tuple[float, float],
) -> dict[str, Array]:
    """By ARPS's names, as (level, y, x). `water` stands in for what the source lacks."""
    soil, settings = columns.soil, mesh.horizontal.settings
    near = air.theta[0] * air.exner[0] + LAPSE_RATE * (mesh.height[0] - mesh.ground)
    lower = 0.0 if columns.ground_height is None else columns.ground_height - mesh.ground
    skin, deep = (
        near if given is None else given + LAPSE_RATE * lower
        for given in (soil.get("tsfc", columns.skin_temperature), soil.get("tsoil"))
    )
    at_sea = skin if columns.sea_temperature is None else columns.sea_temperature
    wetness = [
        soil.get(name, share) for name, share in zip(("wetsfc", "wetdp"), water, strict=True)
    ]
    canopy = np.maximum(soil.get("wetcanp", settings.soil.canopy_water), 0)
    return {
        "TSOIL": np.where(sea, at_sea, np.array([skin, deep])),
        "QSOIL": np.array([np.where(sea, 1.0, np.clip(share, 0, 1)) for share in wetness]),
        "WETCANP": np.where(sea, 0.0, canopy),
        "SNOWDPTH": np.where(sea, 0.0, settings.soil.snow_depth),
        "SOILTYP": np.where(sea, WATER_SOIL, settings.land.soil_type),
    }
