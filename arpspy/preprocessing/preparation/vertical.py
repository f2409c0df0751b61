"""Extrapolates an analysis below its terrain, and blends in its 2 m and 10 m values."""

from dataclasses import replace

import numpy as np

from arpspy.constants import GRAVITY, R_DRY
from arpspy.numerics.interpolation import Interpolation
from arpspy.preprocessing.preparation.sources.columns import Array, SourceColumns
from arpspy.preprocessing.preparation.sources.vertical import LAPSE_RATE
from arpspy.thermodynamics.moist_air import saturation_humidity, virtual_factor

TRUSTED_FROM = 50.0  # m above the source's ground
SURFACE_LAYER = 300.0  # m: the depth over which the values at 2 m and 10 m are felt


def relative_humidity(columns: SourceColumns) -> Array:
    return columns.vapour / saturation_humidity(columns.pressure, columns.temperature)


def extrapolate_below_ground(columns: SourceColumns) -> SourceColumns:
    """The columns, with the levels below the ground made anew from the air above them.

    Temperature follows the standard lapse rate, pressure is hydrostatic, and wind and relative
    humidity stay as they are. The weight of a level falls as it nears the ground, so that no step
    appears along the line where it goes under.
    """
    if columns.ground_height is not None:
        clearance = columns.height - columns.ground_height
    elif columns.surface_pressure is not None:
        scale = R_DRY * columns.temperature / GRAVITY
        clearance = scale * np.log(columns.surface_pressure / columns.pressure)
    else:
        return columns
    weight = np.clip(clearance / TRUSTED_FROM, 0, 1)
    fields = np.array(
        [columns.temperature, columns.pressure, relative_humidity(columns), columns.east,
         columns.north]
    )  # fmt: skip
    temperature, pressure, humidity, east, north = fields
    for level in np.flatnonzero((weight[:-1] < 1).reshape(len(weight) - 1, -1).any(axis=1))[::-1]:
        above = level + 1
        made = fields[:, above].copy()
        made[0] += LAPSE_RATE * (columns.height[above] - columns.height[level])
        vapour = humidity[above] * saturation_humidity(pressure[above], temperature[above])
        power = GRAVITY / (R_DRY * LAPSE_RATE * virtual_factor(vapour))
        made[1] *= (made[0] / temperature[above]) ** power
        fields[:, level] = made + weight[level] * (fields[:, level] - made)
    vapour = humidity * saturation_humidity(pressure, temperature)
    return replace(
        columns, temperature=temperature, pressure=pressure, vapour=vapour, east=east, north=north
    )


def surface_layer(
    columns: SourceColumns, free: Array, measured: Array | None, at: float, above_ground: Array
) -> Array | float:
    """How far a value `at` 2 m or 10 m departs from the free air, as felt at other heights.

    The departure fades with the logarithm of the height above the model's own ground, so that a
    night's inversion lines a valley that the source lacks, and does not fill it.
    """
    if measured is None or columns.ground_height is None:
        return 0.0
    there = Interpolation(columns.height, columns.ground_height[None] + at)(free)
    share = np.log(SURFACE_LAYER / above_ground) / np.log(SURFACE_LAYER / at)
    return np.asarray((measured - there) * np.clip(share, 0, 1))
