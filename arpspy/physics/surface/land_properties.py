"""Soil and vegetation parameter tables, and the planes of land-surface properties made from them.

The tables are those of ARPS, after Noilhan and Planton (1989) and Pleim and Xiu (1995).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from arpspy.config.options.land import ICE_SOIL, WATER_SOIL
from arpspy.numerics.stencil import Field

FULL_SNOW_DEPTH = 0.025  # m: the depth that covers the ground
LEAF_CAPACITY = 2.0e-4  # m of water on a unit area of leaves

# b, CGsat (1e-6 K m²/J), p, a, C1sat, C2ref; and the water at saturation, at field capacity and at
# the wilting point. Ice and water keep their state, so their rows need only be harmless.
SOILS = np.array(
    [
        (4.05, 3.222, 4, 0.387, 0.082, 3.9, 0.421, 0.283, 0.029),  # 1 sand
        (4.38, 3.057, 4, 0.404, 0.098, 3.7, 0.421, 0.283, 0.029),  # 2 loamy sand
        (4.90, 3.560, 4, 0.219, 0.132, 1.8, 0.434, 0.312, 0.047),  # 3 sandy loam
        (5.30, 4.418, 6, 0.105, 0.153, 0.8, 0.434, 0.312, 0.047),  # 4 silt loam
        (5.39, 4.111, 6, 0.148, 0.191, 0.8, 0.439, 0.329, 0.066),  # 5 loam
        (7.12, 3.670, 6, 0.135, 0.213, 0.8, 0.404, 0.315, 0.069),  # 6 sandy clay loam
        (7.75, 3.593, 8, 0.127, 0.385, 0.4, 0.464, 0.387, 0.119),  # 7 silty clay loam
        (8.52, 3.995, 10, 0.084, 0.227, 0.6, 0.465, 0.382, 0.103),  # 8 clay loam
        (10.40, 3.058, 8, 0.139, 0.421, 0.3, 0.406, 0.338, 0.020),  # 9 sandy clay
        (10.40, 3.729, 10, 0.075, 0.375, 0.3, 0.406, 0.338, 0.020),  # 10 silty clay
        (11.40, 3.600, 12, 0.083, 0.342, 0.3, 0.468, 0.412, 0.139),  # 11 clay
        (1.0, 1.0, 1, 0.0, 0.0, 0.0, 1.0, 0.5, 0.1),  # 12 ice
        (1.0, 1.0, 1, 0.0, 0.0, 0.0, 1.0, 0.5, 0.1),  # 13 water
    ]
) * (1, 1.0e-6, 1, 1, 1, 1, 1, 1, 1)

# RGL (W/m²) and rsmin (s/m).
VEGETATION = np.array(
    [
        (100.0, 999.0),  # 1 desert
        (100.0, 500.0),  # 2 tundra
        (100.0, 40.0),  # 3 grassland
        (30.0, 80.0),  # 4 grassland with shrubs
        (30.0, 80.0),  # 5 grassland with trees
        (30.0, 100.0),  # 6 deciduous forest
        (30.0, 150.0),  # 7 evergreen forest
        (30.0, 100.0),  # 8 rain forest
        (100.0, 999.0),  # 9 ice
        (100.0, 40.0),  # 10 cultivation
        (100.0, 5.0),  # 11 bog or marsh
        (100.0, 80.0),  # 12 dwarf shrub
        (100.0, 300.0),  # 13 semidesert
        (100.0, 1.0e-30),  # 14 water
    ]
)


class LandProperties(NamedTuple):
    """Planes [j, i], in double precision but for the last two, which are true or false."""

    retention: Field  # b, the slope of the retention curve
    cg_saturated: Field  # CGsat
    equilibrium_power: Field  # p
    equilibrium_factor: Field  # a
    c1_saturated: Field  # C1sat
    c2_reference: Field  # C2ref
    saturation: Field
    field_capacity: Field
    wilting_point: Field
    light_limit: Field  # RGL
    min_resistance: Field  # rsmin
    cover: Field  # vegetation fraction
    leaf_area: Field  # leaf area index
    canopy_capacity: Field  # m
    snow_cover: Field  # from 0 to 1
    inert: Field  # ice or water
    water: Field


def make_land_properties(
    properties: Mapping[str, Field], snow_depth: float | Field
) -> LandProperties:
    soil, vegetation = (properties[name].astype(int) for name in ("soil_type", "vegetation_type"))
    inert, water = soil >= ICE_SOIL, soil == WATER_SOIL
    cover, leaf_area = np.where(inert, 0.0, properties["cover"]), properties["leaf_area"]
    planes = (
        *SOILS.T[:, soil - 1], *VEGETATION.T[:, vegetation - 1], cover, leaf_area,
        LEAF_CAPACITY * cover * leaf_area,
        np.where(water, 0.0, np.minimum(1.0, snow_depth / FULL_SNOW_DEPTH)), inert, water,
    )  # fmt: skip
    return LandProperties(*map(np.ascontiguousarray, planes))
