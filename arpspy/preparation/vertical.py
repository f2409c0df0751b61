"""Interpolation in height, and what stands in for an analysis below its own ground."""

from dataclasses import replace

import numpy as np

from arpspy.constants import GRAVITY, R_DRY
from arpspy.preparation.sources.columns import Array, Columns
from arpspy.thermo import saturation_humidity, virtual_factor

LAPSE_RATE = 6.5e-3  # K/m, of the standard atmosphere
TRUSTED_FROM = 50.0  # m above the source's ground
SURFACE_LAYER = 300.0  # m: the depth over which the values at 2 m and 10 m are felt


class Interpolation:
    """Linear in height, column by column. Beyond either end the last level holds."""

    def __init__(self, height: Array, wanted: Array) -> None:
        self._lower = np.zeros(wanted.shape, np.intp)
        for level in height[1:-1]:
            self._lower += level <= wanted
        below, above = self._around(height)
        self._share = np.clip((wanted - below) / (above - below), 0, 1)

    def __call__(self, values: Array) -> Array:
        below, above = self._around(values)
        return np.asarray(below + self._share * (above - below))

    def _around(self, values: Array) -> tuple[Array, Array]:
        return np.take_along_axis(values, self._lower, 0), np.take_along_axis(
            values[1:], self._lower, 0
        )


def relative_humidity(columns: Columns) -> Array:
    return columns.vapour / saturation_humidity(columns.pressure, columns.temperature)


def free_air(columns: Columns) -> Columns:
    """The columns, with the levels below the ground made anew from the air above them.

    Temperature follows the standard lapse rate, pressure is hydrostatic, and wind and relative
    humidity stay as they are. Trust in a level fades as it nears the ground, so that no step
    appears along the line where it goes under.
    """
    if columns.ground_height is not None:
        clearance = columns.height - columns.ground_height
    elif columns.surface_pressure is not None:
        scale = R_DRY * columns.temperature / GRAVITY
        clearance = scale * np.log(columns.surface_pressure / columns.pressure)
    else:
        return columns
    trust = np.clip(clearance / TRUSTED_FROM, 0, 1)
    fields = np.array(
        [columns.temperature, columns.pressure, relative_humidity(columns), columns.east,
         columns.north]
    )  # fmt: skip
    temperature, pressure, humidity, east, north = fields
    for level in np.flatnonzero((trust[:-1] < 1).reshape(len(trust) - 1, -1).any(axis=1))[::-1]:
        above = level + 1
        made = fields[:, above].copy()
        made[0] += LAPSE_RATE * (columns.height[above] - columns.height[level])
        vapour = humidity[above] * saturation_humidity(pressure[above], temperature[above])
        power = GRAVITY / (R_DRY * LAPSE_RATE * virtual_factor(vapour))
        made[1] *= (made[0] / temperature[above]) ** power
        fields[:, level] = made + trust[level] * (fields[:, level] - made)
    vapour = humidity * saturation_humidity(pressure, temperature)
    return replace(
        columns, temperature=temperature, pressure=pressure, vapour=vapour, east=east, north=north
    )


def surface_layer(
    columns: Columns, free: Array, measured: Array | None, at: float, above_ground: Array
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
