"""Takes each field of the ground from its own kind of surface: land, or water and floating ice."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter

from arpspy.constants import FREEZING_POINT
from arpspy.preprocessing.preparation.sources.columns import Array, WaterSurface
from arpspy.preprocessing.preparation.sources.interpolation import BicubicStencil, Mask
from arpspy.preprocessing.preparation.sources.quantities import SOIL
from arpspy.preprocessing.preparation.sources.vertical import LAPSE_RATE

SEA_THRESHOLD = 30.0  # m: with no mask, lower ground is sea. GDAS's open ocean ripples by 24 m.
FROZEN = 270.0  # K: no open water has so cold a skin, since the sea freezes at 271.4 K
ICE_TRACE = 0.01  # a smaller fraction of ice is none
FILLER_MISMATCH = 3.0  # K by which a true sea temperature may differ from the skin's
WATER_FILLER = 0.99  # m³/m³: NCEP gives water and glaciers a soil moisture of 1
SNOW_DENSITY = 250.0  # kg/m³, of settled snow
TEMPERATURES = ("tsfc", "tsoil")

Check = Callable[[str, Array], None]  # raises if a quantity's values are out of range


class SplitPlanes(NamedTuple):
    """On the source's grid, with NaN wherever a field does not hold."""

    land: Mapping[str, Array]  # by ARPS's names
    water_temperature: Array
    ice_fraction: Array


def split_analysis(planes: Mapping[str, Array], check: Check) -> SplitPlanes:
    """Whatever a file holds over the wrong surface is ignored, and only the rest is checked."""
    nothing = np.full(next(iter(planes.values())).shape, np.nan)

    def given(key: str, where: Mask) -> Array:
        values = np.where(where, planes.get(key, nothing), np.nan)
        if key in planes:
            check(key, values)
        return values

    skin, sea = (planes.get(key, nothing) for key in ("skin_temperature", "sea_temperature"))
    sea = np.where(sea == 0, np.nan, sea)
    water, certain = _water(planes, sea)
    # Low ground that only its height marks as sea keeps its soil, unless that is a filler.
    land = ~water | (~(planes.get("wetsfc", nothing) <= 0) & (not certain))
    soil = {key: given(key, land & ~_is_soil_filler(key, planes.get(key, nothing))) for key in SOIL}
    depth, mass = given("snow_depth", land), given("snow_water", land)
    density = planes.get("snow_density", nothing)
    density = np.where((density >= 30) & (density <= 1000), density, SNOW_DENSITY)
    soil["snowdpth"] = np.maximum(np.where(np.isnan(depth), mass / density, depth), 0)
    soil["tsfc"] = np.where(water, np.nan, skin)

    sea = given("sea_temperature", water & ~np.isnan(sea) & ~_is_sea_filler(sea, skin, water))
    ice = np.clip(np.nan_to_num(given("ice_fraction", water)), 0, 1)
    ice[(ice < ICE_TRACE) & (skin < FROZEN) & ~(sea > FREEZING_POINT + 1)] = 1
    # The skin is the mean over ice and leads, whereas the sea's temperature is that under the ice.
    air = np.minimum(planes.get("temperature_2m", nothing), FREEZING_POINT)
    frozen = np.where(np.isnan(skin), np.where(ice < 1, ice * air + (1 - ice) * sea, air), skin)
    temperature = np.where(ice >= ICE_TRACE, frozen, np.where(np.isnan(sea), skin, sea))
    return SplitPlanes(soil, np.where(water, temperature, np.nan), np.where(water, ice, np.nan))


def _water(planes: Mapping[str, Array], sea: Array) -> tuple[Mask, bool]:
    """Where the source has water, and whether more than the height of the ground says so."""
    present = ~np.isnan(sea)
    if (land := planes.get("land_fraction")) is not None:
        return np.where(np.isnan(land), present, land < 0.5), True
    if present.any() and not present.all():
        return present, True
    if (height := planes.get("ground_height")) is not None:
        return height <= SEA_THRESHOLD, False
    return present, False


def _is_soil_filler(key: str, values: Array) -> Mask:
    return values == 0 if key == "tsoil" else (values >= WATER_FILLER) & (values <= 1.01)


def _is_sea_filler(sea: Array, skin: Array, water: Mask) -> Mask:
    """One value that covers most of the land may also cover lakes and partly wet cells."""
    values, counts = np.unique(sea[~water & ~np.isnan(sea)], return_counts=True)
    if counts.max(initial=0) <= max(1, (~water).sum() / 2):
        return np.zeros_like(water)
    same: Mask = sea == values[counts.argmax()]
    if 2 * same[water].sum() < water.sum():
        return same
    return same & (np.abs(sea - skin) > FILLER_MISMATCH)


def land_at_points(
    stencil: BicubicStencil, planes: Mapping[str, Array], height: Array | None
) -> dict[str, Array]:
    """Temperatures hold at the interpolated `height`, though they come from the land's alone.

    On an island that the source lacks, they and snow are NaN: a far shore says nothing of them.
    """
    found = {}
    for key, plane in planes.items():
        if (missing := np.isnan(plane)).all():
            continue
        values = stencil.of_present(plane)
        if key in TEMPERATURES and height is not None and missing.any():
            rise = stencil.of_present(np.where(missing, np.nan, height))
            values += LAPSE_RATE * np.nan_to_num(rise - stencil(height, bounded=True))
        if key in (*TEMPERATURES, "snowdpth"):
            values = np.where(stencil.touches(maximum_filter(~missing, size=3)), values, np.nan)
        found[key] = values
    return found


def water_at_points(stencil: BicubicStencil, split: SplitPlanes) -> WaterSurface | None:
    if np.isnan(split.ice_fraction).all():
        return None
    known = ~np.isnan(split.water_temperature)
    resolved, ice = stencil.touches(known), stencil.of_present(split.ice_fraction)
    temperature = stencil.of_present(split.water_temperature) if known.any() else np.nan * ice
    # The temperature of open water is not carried onto ice that has none.
    temperature = np.where(~resolved & stencil.touches(split.ice_fraction > 0), np.nan, temperature)
    return WaterSurface(temperature, ice, resolved)
