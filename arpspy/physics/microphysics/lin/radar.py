"""Radar reflectivity of rain, snow and hail, after Smith et al. (1975) and Smith (1984)."""

import math

import numpy as np

from arpspy.constants import FREEZING_POINT, WATER_DENSITY
from arpspy.numerics.stencil import Field
from arpspy.physics.microphysics.lin.options import LinOptions
from arpspy.state.context import Context
from arpspy.state.state import State

ICE_DENSITY = 917.0  # kg/m³
DIELECTRIC_RATIO = 0.176 / 0.93  # of ice to water
WET_HAIL_EXPONENT = 0.95  # stands in for Mie scattering


def reflectivity(context: Context, state: State) -> Field:
    """In dBZ, never below zero."""
    base, broadcast = context.base, context.grid.broadcast
    temperature = (broadcast(base.theta) + state.theta) * (broadcast(base.exner) + state.exner)
    contents = [broadcast(base.density) * state[name] for name in ("rain", "snow", "hail")]
    factor = reflectivity_factor(
        context.settings.of(LinOptions), contents, temperature > FREEZING_POINT
    )
    return 10 * np.log10(np.maximum(factor, 1))


def reflectivity_factor(options: LinOptions, contents: list[Field], melting: Field) -> Field:
    """Z in mm⁶/m³, from the kg/m³ of rain, snow and hail. Hail is always wet, and melting snow."""
    rain = _sixth_moment(contents[0], options.rain_intercept, WATER_DENSITY)
    snow = _sixth_moment(contents[1], options.snow_intercept, options.snow_density)
    hail = _sixth_moment(contents[2], options.hail_intercept, options.hail_density)
    dry = DIELECTRIC_RATIO * (options.snow_density / ICE_DENSITY) ** 2
    return np.asarray(rain + np.where(melting, snow, dry * snow) + hail**WET_HAIL_EXPONENT)


def _sixth_moment(content: Field, intercept: float, density: float) -> Field:
    """720 N/λ⁷, in mm⁶/m³."""
    coefficient = 720e18 / (intercept**0.75 * (math.pi * density) ** 1.75)
    return np.asarray(coefficient * np.maximum(content, 0) ** 1.75)
