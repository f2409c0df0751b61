"""Constants, air properties and work arrays that the processes of the Lin scheme share.

The scheme takes one row at a time through all its processes, which pass their results on in work
planes. A process leaves a cell that it does not concern exactly as it was, so rows can be skipped.
"""

from typing import NamedTuple

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.elementary import exp, like, power
from arpspy.numerics.stencil import ZERO, Coefficient, Field, Point, Real, at, column, point

# The scheme keeps its own constants, which differ a little from the model's.
MELTING_POINT = 273.16  # K
HOMOGENEOUS_FREEZING = 238.16  # K
VAPORISATION, FUSION, SUBLIMATION = 2.5e6, 3.336e5, 2.8336e6  # latent heats, J/kg
CP_AIR, C_WATER, C_ICE = 1003.0, 4187.0, 2093.0  # J/(kg K)
VAPOUR_CONSTANT = 461.5  # J/(kg K)
MELTING_SATURATION = 379.9052  # Pa: q₀ p, where q₀ saturates air at the melting point
MAX_SUPERCOOLING = 100.0  # K. Rates that grow exponentially with it stop here, short of inf.


class Tetens(NamedTuple):
    """Saturation is at q₀ exp(growth − scale/(T − offset))."""

    growth: float
    scale: float
    offset: float


OVER_WATER = Tetens(17.26939, 4098.026, 35.86)
OVER_ICE = Tetens(21.87456, 5807.695, 7.66)


class LinFields(NamedTuple):
    """One time level: θ′ and the six mixing ratios."""

    theta: Field
    vapour: Field
    cloud: Field
    ice: Field
    rain: Field
    snow: Field
    hail: Field


class AirProperties(NamedTuple):
    """Work planes. Rates use the current level's temperature and the new level's pressure."""

    temperature: Field
    melting_saturation: Field  # q₀
    water_saturation: Field  # times the humidity at which cloud forms
    ice_saturation: Field  # likewise
    conductivity: Field  # K, in W/(m K)
    diffusivity: Field  # ψ, of vapour, in m²/s
    ventilation: Field  # S = Sc^⅓ ν^−½


class Increments(NamedTuple):
    """Work planes for the new level, whose θ and vapour are changed once, after all processes."""

    entry_temperature: Field
    heat: Field  # J/kg released so far
    vapour: Field  # kg/kg gained so far


@pointwise
def positive(x: Real) -> Real:
    return max(x, ZERO)


@pointwise
def saturation_ratio(temperature: Real, law: Tetens) -> Real:
    """Saturation at a temperature, over that at the melting point."""
    t = temperature
    return exp(like(t, law.growth) - like(t, law.scale) / (t - like(t, law.offset)))


@pointwise
def saturation_slope(saturation: Real, temperature: Real, law: Tetens) -> Real:
    """dqs/dT."""
    distance = temperature - like(temperature, law.offset)
    return like(temperature, law.scale) * saturation / (distance * distance)


@pointwise
def celsius_at(air: AirProperties, p: Point) -> Real:
    temperature = at(air.temperature, p)
    return temperature - like(temperature, MELTING_POINT)


@pointwise
def supercooling_at(air: AirProperties, p: Point) -> Real:
    celsius = celsius_at(air, p)
    return min(positive(-celsius), like(celsius, MAX_SUPERCOOLING))


@pointwise
def new_temperature(entry_temperature: Real, heat: Real) -> Real:
    return entry_temperature + heat * like(heat, 1 / CP_AIR)


@pointwise
def find_saturation(air: AirProperties, humidity: Real, j: int, columns: range) -> None:
    """Set the saturation mixing ratios over water and over ice."""
    for n in columns:
        p = point(j, 0, n)
        t, at_melting = at(air.temperature, p), humidity * at(air.melting_saturation, p)
        air.water_saturation[column(p)] = at_melting * saturation_ratio(t, OVER_WATER)
        air.ice_saturation[column(p)] = at_melting * saturation_ratio(t, OVER_ICE)


@pointwise
def find_transport_coefficients(
    air: AirProperties, density: Coefficient, j: int, k: int, columns: range
) -> None:
    """The air's viscosity μ, vapour diffusivity ψ, thermal conductivity K and ventilation factor S.

    μ = 1.496286e-6 T^1.5/(T + 120), ψ = 8.794142e-5 T^1.81/p, K = 1414.4354 μ, S⁶ = ρ/(μψ²).
    """
    for n in columns:
        p = point(j, k, n)
        t = at(air.temperature, p)
        viscosity = like(t, 1.496286e-6) * t * np.sqrt(t) / (t + like(t, 120))
        air.conductivity[column(p)] = like(t, 1414.4354) * viscosity
        over_pressure = like(t, 8.794142e-5 / MELTING_SATURATION) * at(air.melting_saturation, p)
        air.diffusivity[column(p)] = over_pressure * power(t, 1.81)
    for n in columns:
        p = point(j, k, n)
        diffusivity = at(air.diffusivity, p)
        viscosity = like(diffusivity, 1 / 1414.4354) * at(air.conductivity, p)
        sixth_power = at(density, p) / (viscosity * diffusivity * diffusivity)
        air.ventilation[column(p)] = power(sixth_power, 1 / 6)
