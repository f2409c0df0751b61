"""A row of unrelated columns, on which the land-surface kernels are tested."""

import numpy as np

from arpspy.numerics.stencil import FIRST_COLUMN, Region
from arpspy.physics.surface.land_properties import make_land_properties
from arpspy.physics.surface.lowest_level import LowestLevelAir

COUNT = 400
SHAPE, REGION = (1, FIRST_COLUMN + COUNT), Region(0, 1, 0, 1, COUNT)
USED = 0, slice(FIRST_COLUMN, None)


def planes(kind, *values):
    return kind(*(np.full(SHAPE, value, dtype=float) for value in values))


def uniform_land(soil=5, plants=3, leaves=2.0, cover=0.5, snow=0.0):
    values = {"soil_type": soil, "vegetation_type": plants, "leaf_area": leaves, "cover": cover}
    return make_land_properties(
        {name: np.full(SHAPE, value) for name, value in values.items()}, snow
    )


def some_air(speed=5.0, theta=295.0, vapour=0.008):
    return planes(LowestLevelAir, speed, 0, speed, theta, vapour, 1.2, 1.0, 1.0e5)
