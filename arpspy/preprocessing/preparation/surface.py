"""The lower boundary: terrain height, land-sea mask, and initial soil temperature and moisture."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from arpspy.config.options.land import ICE_SOIL, WATER_SOIL
from arpspy.config.settings import Settings
from arpspy.config.surface_map import AT_SEA, FILE_NAMES
from arpspy.constants import FREEZING_POINT
from arpspy.physics.surface.land_properties import FULL_SNOW_DEPTH
from arpspy.preprocessing.preparation.sources import TerrainFile
from arpspy.preprocessing.preparation.sources.columns import Array, SourceColumns
from arpspy.preprocessing.preparation.sources.interpolation import Mask
from arpspy.preprocessing.preparation.sources.land_and_water import FROZEN, ICE_TRACE, SEA_THRESHOLD
from arpspy.preprocessing.preparation.sources.vertical import LAPSE_RATE
from arpspy.preprocessing.preparation.target_grid import HorizontalGrid, TargetGrid
from arpspy.preprocessing.preparation.terrain_smoothing import blended, smoothed, with_flat_boundary
from arpspy.preprocessing.preparation.thermodynamics import ThermodynamicFields

SEA_ROUGHNESS = 1.0e-3  # m
DEFAULT_SOIL_MOISTURE = 0.25  # m³/m³, between every soil's wilting point and field capacity


class Topography(NamedTuple):
    height: Array
    sea: Mask | None  # None where nothing tells
    notices: list[str]
    raised: Mask  # above sea level before smoothing, so that water there is a lake


def make_topography(
    plane: HorizontalGrid, columns: SourceColumns, terrain: TerrainFile | None, passes: int
) -> Topography:
    domain, notices = plane.settings.domain, []
    height, land = columns.ground_height, columns.land_fraction
    raised = np.zeros(plane.shape, bool) if height is None else height > SEA_THRESHOLD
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
        rough = terrain.heights(*plane.places(), cell)
        fine, raised = smoothed(rough, passes), rough > SEA_THRESHOLD
        height = fine if height is None else blended(fine, height)
        land = _land(terrain.land_fraction(*plane.places(), cell), columns)
        notices += terrain.notices
    elif height is None:
        height = np.full(plane.shape, domain.reference_height)
        notices.append(
            f"the source has no terrain, so the ground is flat, at zrefsfc = "
            f"{domain.reference_height:g} m; give --terrain for real ground"
        )
    sea = None if land is None else land < 0.5
    # The run reads single precision, and the base state must stand on the ground that it reads.
    height = with_flat_boundary(height).astype(np.float32).astype(float)
    return Topography(height, sea, notices, raised)


def _land(fine: Array, columns: SourceColumns) -> Array:
    """The terrain draws the coast. Only the source's mask knows of polders and large lakes."""
    if (mask := columns.land_fraction) is None or columns.ground_height is None:
        return fine
    sure = (mask > 0.99) | ((mask < 0.1) & (columns.ground_height > SEA_THRESHOLD))
    return np.where(sure, mask, fine)


def surface_planes(settings: Settings, sea: Mask, soil_type: Array) -> dict[str, Array]:
    """By ARPS's names. The land is as styp, vtyp, lai0, roufns0 and veg0 say."""
    water = {**AT_SEA, "roughness": SEA_ROUGHNESS}
    return {
        name.upper(): np.where(sea, water[key], getattr(settings.land, key))
        for key, name in FILE_NAMES.items()
    } | {"SOILTYP": soil_type}


def soil_planes(
    mesh: TargetGrid,
    air: ThermodynamicFields,
    columns: SourceColumns,
    sea: Mask,
    raised: Mask,
    given: Collection[str],
) -> tuple[dict[str, Array], list[str]]:
    """By ARPS's names, as (level, y, x), and notices. `given` are the keys that the input sets."""
    soil, settings = columns.soil, mesh.horizontal.settings
    near = air.theta[0] * air.exner[0] + LAPSE_RATE * (mesh.height[0] - mesh.ground)
    lower = 0.0 if columns.ground_height is None else columns.ground_height - mesh.ground
    warming = LAPSE_RATE * lower
    local = _or_else(columns.skin_temperature, near - warming) + warming
    skin = _or_else(soil.get("tsfc"), local - warming) + warming
    deep = _or_else(soil.get("tsoil"), near - warming) + warming
    at_sea, ice, notices = _water_and_ice(columns, sea, raised, local)
    water = settings.soil.top_and_deep_water if "qsoilint" in given else [DEFAULT_SOIL_MOISTURE] * 2
    wetness = [
        soil.get(name, share) for name, share in zip(("wetsfc", "wetdp"), water, strict=True)
    ]
    canopy = np.maximum(soil.get("wetcanp", settings.soil.canopy_water), 0)
    snow_depth = _or_else(soil.get("snowdpth"), np.full(sea.shape, settings.soil.snow_depth))
    if "snowdpth" in soil and (covered := np.count_nonzero(snow_depth[~sea] >= FULL_SNOW_DEPTH)):
        fate = "snowdpth0 replaces it" if "snowdpth0" in given else "it does not melt in the run"
        notices.append(f"the source's snow covers {covered} cells, and {fate}")
    if "snowdpth0" in given:
        snow_depth = np.full(sea.shape, settings.soil.snow_depth)
    planes = {
        "TSOIL": np.where(sea, at_sea, np.array([skin, deep])),
        "QSOIL": np.array([np.where(sea, 1.0, np.clip(share, 0, 1)) for share in wetness]),
        "WETCANP": np.where(sea, 0.0, canopy),
        # The albedo of ice is that of the snow on it.
        "SNOWDPTH": np.where(sea, ice * FULL_SNOW_DEPTH, snow_depth),
        "SOILTYP": np.where(sea, np.where(ice, ICE_SOIL, WATER_SOIL), settings.land.soil_type),
    }
    return planes, notices


def _water_and_ice(
    columns: SourceColumns, sea: Mask, raised: Mask, local: Array
) -> tuple[Array, Mask, list[str]]:
    """The temperature of water, where it is frozen, and notices. `local` is that of the ground."""
    temperature, fraction = np.full((2, *sea.shape), np.nan)
    if water := columns.sea:  # an inlet takes the nearest water's temperature, but a lake does not
        apart = raised & ~water.resolved
        temperature = np.where(apart, np.nan, water.temperature)
        fraction = np.where(apart & (local < FROZEN), 1.0, water.ice_fraction * ~apart)
    unknown = np.isnan(temperature)
    ice = sea & np.where(unknown & ~(fraction >= ICE_TRACE), local < FROZEN, fraction >= 0.5)
    temperature = _or_else(temperature, local)
    notices = []
    if count := np.count_nonzero(sea & unknown):
        notices.append(
            f"the source has no temperature for {count} cells of water, so they take that of its "
            "ground or lowest air"
        )
    if ice.any():
        notices.append(f"{ice.sum()} cells of water are frozen, and become ice (soil type 12)")
    return np.where(ice, np.minimum(temperature, FREEZING_POINT), temperature), ice, notices


def _or_else(values: Array | None, fallback: Array) -> Array:
    return fallback if values is None else np.where(np.isnan(values), fallback, values)
