"""Solar position: declination, hour angle and zenith angle, by the almanac's short formulas.

The flux at the top of the atmosphere varies with the sun's distance (Spencer 1971).
"""

import calendar
import math
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from arpspy.numerics.projection import Array, MapGrid

SOLAR_CONSTANT = 1353.0  # W/m²
EPOCH = datetime(2000, 1, 1, 12)


class Sun(NamedTuple):
    """The unit vector towards the sun, and its flux above the atmosphere in W/m².

    The vector's parts are numbers, or arrays with a value for each column.
    """

    east: Any
    north: Any
    up: Any
    flux: float


def find_sun(date: datetime, seconds: float, latitude: float, longitude: float) -> Sun:
    """So many seconds after a date in UTC, at a place in degrees north and east."""
    days = (date - EPOCH) / timedelta(days=1) + seconds / 86400
    mean_longitude = math.radians(280.461 + 0.9856474 * days)
    anomaly = math.radians(357.528 + 0.9856003 * days)
    obliquity = math.radians(23.439 - 4.0e-7 * days)
    equation_of_centre = math.radians(1.915 * math.sin(anomaly) + 0.02 * math.sin(2 * anomaly))
    sine, cosine = (
        math.sin(mean_longitude + equation_of_centre),
        math.cos(mean_longitude + equation_of_centre),
    )
    declination = math.asin(math.sin(obliquity) * sine)
    right_ascension = math.atan2(math.cos(obliquity) * sine, cosine)
    hour_angle = (
        2 * math.pi * (days % 1) + math.radians(longitude) + mean_longitude - right_ascension
    )

    poleward, meridional = math.sin(declination), math.cos(declination) * math.cos(hour_angle)
    sine, cosine = math.sin(math.radians(latitude)), math.cos(math.radians(latitude))
    day = date.timetuple().tm_yday + (seconds + 3600 * date.hour + 240 * longitude) // 86400
    return Sun(
        east=-math.cos(declination) * math.sin(hour_angle),
        north=cosine * poleward - sine * meridional,
        up=sine * poleward + cosine * meridional,
        flux=SOLAR_CONSTANT
        * _eccentricity_factor(2 * math.pi * (day - 1) / (365 + calendar.isleap(date.year))),
    )


def local_axes(map_grid: MapGrid, x: Array, y: Array) -> Array:
    """The grid's x, y and z at those places, each in terms of east, north and up at 0°N, 0°E."""
    latitude, longitude = np.radians(map_grid.lat_lon(x, y))
    zero = np.zeros_like(latitude)
    east = np.array([np.cos(longitude), zero, -np.sin(longitude)])
    outward = np.array([np.sin(longitude), zero, np.cos(longitude)])
    poleward = np.array([zero, zero + 1, zero])
    north = np.cos(latitude) * poleward - np.sin(latitude) * outward
    up = np.sin(latitude) * poleward + np.cos(latitude) * outward
    return np.array([*map_grid.to_grid(east, north, x, y), up])


def _eccentricity_factor(angle: float) -> float:
    """The square of the sun's mean distance over its distance, at an angle of the year."""
    yearly = 0.034221 * math.cos(angle) + 0.00128 * math.sin(angle)
    return 1.000110 + yearly + 0.000719 * math.cos(2 * angle) + 0.000077 * math.sin(2 * angle)
