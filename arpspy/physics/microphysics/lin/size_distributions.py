"""Exponential (Marshall-Palmer) size distributions of rain, snow and hail, and their integrals.

n(D) = N exp(−λD), with intercept N and slope λ.

A particle falls at a F D^b exp(−fD), with F = (ρ₀/ρ)^½. Each integral is made of whole powers of
1/λ, which two square roots give, and of one other power that all of them share.
"""

import math
from typing import NamedTuple

import numpy as np

from arpspy.constants import GRAVITY, WATER_DENSITY
from arpspy.jit import pointwise
from arpspy.numerics.elementary import like, power
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Field, Real, at, column, point
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.lin.common import AirProperties, positive
from arpspy.physics.microphysics.lin.options import FallSpeeds, LinOptions

RATE_DENSITY, SEDIMENTATION_DENSITY = 1.275, 1.225  # ARPS's two values of ρ₀
HAIL_DRAG = 0.6
# kg/m³. As in ARPS, a smaller content falls at a speed in proportion to it, and so does not
# outrun its cloud. Such light rain also collects more slowly.
LIGHT_CONTENT = 5e-6


class FallSpeedLaw(NamedTuple):
    factor: float  # a
    exponent: float  # b
    decay: float = 0.0  # f, in 1/m
    sedimentation_density: float = SEDIMENTATION_DENSITY


class Hydrometeor(NamedTuple):
    """The constants of one precipitating species, in the precision of the run."""

    intercept: Real  # N
    slope_factor: Real  # 1/(π ρx N) = λ⁻⁴/(ρq)
    exponent: Real
    decay: Real
    light_slope: Real  # of (λ + f)^−b against ρq, up to LIGHT_CONTENT
    speed: Real  # a ρ₀^½ Γ(4 + b)/6
    sweep: Real  # (π/4) N a ρ₀^½ Γ(3 + b)
    ventilation: Real  # 0.31 (a ρ₀^½)^½ Γ((5 + b)/2)
    swept_mass: Real  # (π/6) ρx Γ(6 + b)/Γ(3 + b)
    sedimentation_factor: Real  # of the speed in the rates, which has another ρ₀
    liquid: bool


class SizeDistribution(NamedTuple):
    """A species with its work planes, and the field of fall speeds for its sedimentation."""

    species: Hydrometeor
    inverse_slope: Field  # 1/λ
    speed: Field  # V, weighted by mass
    sweep: Field  # W, the fraction of the air's volume swept out in a second
    ventilation_integral: Field  # 2π N Φ, with Φ the ventilation integral
    fall_speed: Field


class SizeDistributions(NamedTuple):
    rain: SizeDistribution
    snow: SizeDistribution
    hail: SizeDistribution


def make_species(options: LinOptions, real: Real) -> tuple[Hydrometeor, Hydrometeor, Hydrometeor]:
    """Rain, snow and hail, with the laws of Lin et al. (1983) or of Ferrier (1994)."""
    if options.fall_speeds == FallSpeeds.LIN:
        drag_balance = 4 * GRAVITY * options.hail_density / (3 * HAIL_DRAG * RATE_DENSITY)
        rain, snow = FallSpeedLaw(842.0, 0.8), FallSpeedLaw(4.836, 0.25)
        hail = FallSpeedLaw(math.sqrt(drag_balance), 0.5, sedimentation_density=RATE_DENSITY)
    else:
        rain, snow, hail = (
            FallSpeedLaw(4854.0, 1.0, 195.0),
            FallSpeedLaw(8.97, 0.42),
            FallSpeedLaw(206.89, 0.6384),
        )
    return (
        _species(options.rain_intercept, WATER_DENSITY, rain, real, liquid=True),
        _species(options.snow_intercept, options.snow_density, snow, real),
        _species(options.hail_intercept, options.hail_density, hail, real),
    )


def _species(
    intercept: float, density: float, law: FallSpeedLaw, real: Real, liquid: bool = False
) -> Hydrometeor:
    a, b = law.factor * math.sqrt(RATE_DENSITY), law.exponent
    slope_factor = 1 / (math.pi * density * intercept)
    light_slope = ((slope_factor * LIGHT_CONTENT) ** -0.25 + law.decay) ** -b / LIGHT_CONTENT
    return Hydrometeor(
        intercept=real(intercept),
        slope_factor=real(slope_factor),
        exponent=real(b),
        decay=real(law.decay),
        light_slope=real(light_slope),
        speed=real(a * math.gamma(4 + b) / 6),
        sweep=real(math.pi / 4 * intercept * a * math.gamma(3 + b)),
        ventilation=real(0.31 * math.sqrt(a) * math.gamma((5 + b) / 2)),
        swept_mass=real(math.pi / 6 * density * math.gamma(6 + b) / math.gamma(3 + b)),
        sedimentation_factor=real(math.sqrt(law.sedimentation_density / RATE_DENSITY)),
        liquid=liquid,
    )


@pointwise
def integrate_distribution(
    spectrum: SizeDistribution,
    water: Field,
    air: AirProperties,
    density: Coefficient,
    j: int,
    k: int,
    columns: range,
) -> None:
    """Set 1/λ, the mass-weighted fall speed V, the sweep-out rate W and the ventilation integral Φ.

    V = aF Γ(4 + b) λ⁴/(6 (λ + f)^(4 + b))
    W = (π/4) N aF Γ(3 + b)/(λ + f)^(3 + b)
    Φ = 0.78/λ² + 0.31 Γ((5 + b)/2) S (aF)^½/(λ + f)^((5 + b)/2)
    """
    species = spectrum.species
    for n in columns:
        c = column(point(j, k, n))
        spectrum.inverse_slope[c] = spectrum.speed[c] = spectrum.sweep[
            c
        ] = spectrum.ventilation_integral[c] = ZERO
    columns = nonzero_range(water, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        inverse_slope = np.sqrt(
            np.sqrt(species.slope_factor * (at(density, p) * positive(at(water, p))))
        )
        spectrum.inverse_slope[column(p)] = inverse_slope
        spectrum.speed[column(p)] = power(
            inverse_slope * slope_ratio(species, inverse_slope), species.exponent
        )
    for n in columns:
        p = point(j, k, n)
        inverse_slope, exact = at(spectrum.inverse_slope, p), spectrum.speed[column(p)]
        limited = min(exact, species.light_slope * (at(density, p) * positive(at(water, p))))
        density_factor, ratio = ONE / np.sqrt(at(density, p)), slope_ratio(species, inverse_slope)
        length = inverse_slope * ratio  # 1/(λ + f)
        speed = species.speed * density_factor * limited * (ratio * ratio) * (ratio * ratio)
        sweep_factor = species.sweep * density_factor * (limited if species.liquid else exact)
        ventilated = (
            species.ventilation * at(air.ventilation, p) * np.sqrt(density_factor * exact * length)
        )
        integral = (
            like(inverse_slope, 0.78) * inverse_slope * inverse_slope + ventilated * length * length
        )
        spectrum.speed[column(p)], spectrum.fall_speed[p] = (
            speed,
            species.sedimentation_factor * speed,
        )
        spectrum.sweep[column(p)] = sweep_factor * length * length * length
        spectrum.ventilation_integral[column(p)] = (
            like(inverse_slope, 2 * math.pi) * species.intercept * integral
        )


@pointwise
def slope_ratio(species: Hydrometeor, inverse_slope: Real) -> Real:
    """λ/(λ + f)."""
    return ONE / (ONE + species.decay * inverse_slope)
