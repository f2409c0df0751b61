"""Radar reflectivity of rain, snow and hail, after Smith et al. (1975) and Smith (1984)."""

import math

import numpy as np

from arpspy.constants import FREEZING_POINT, WATER_DENSITY
from arpspy.numerics.stencil import Field
from arpspy.numerics.tracing.graph import Value, where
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
    options, melting = context.settings.of(LinOptions), temperature > FREEZING_POINT
    factor = sum(
        reflectivity_factor(options, name, broadcast(base.density) * state[name], melting)
        for name in ("rain", "snow", "hail")
    )
    return np.asarray(10 * np.log10(np.maximum(factor, 1)))


def reflectivity_factor(options: LinOptions, species: str, content: Value, melting: Value) -> Value:
    """Z in mm⁶/m³, from the content in kg/m³. Hail is always wet, and so is melting snow."""
    if species == "rain":
        return _sixth_moment(content, options.rain_intercept, WATER_DENSITY)
    if species == "snow":
        dry = DIELECTRIC_RATIO * (options.snow_density / ICE_DENSITY) ** 2
        snow = _sixth_moment(content, options.snow_intercept, options.snow_density)
        return where(melting, snow, dry * snow)
    if species == "hail":
        hail = _sixth_moment(content, options.hail_intercept, options.hail_density)
        return hail**WET_HAIL_EXPONENT
    return 0 * content


def _sixth_moment(content: Value, intercept: float, density: float) -> Value:
    """720 N/λ⁷, in mm⁶/m³."""
    coefficient = 720e18 / (intercept**0.75 * (math.pi * density) ** 1.75)
    return coefficient * np.maximum(content, 0) ** 1.75
