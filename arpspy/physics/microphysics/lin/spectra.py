"""Rain, snow and hail as exponential spectra, n(D) = N exp(−λD), and the integrals over them.

A particle falls at a F D^b exp(−fD), with F = (ρ₀/ρ)^½. Each integral is made of whole powers of
1/λ, which two square roots give, and of one other power that all of them share.
"""

import math
from typing import NamedTuple

import numpy as np

from arpspy.config.options.ice import FallSpeeds, Ice
from arpspy.constants import GRAVITY, WATER_DENSITY
from arpspy.jit import pointwise
from arpspy.numerics.elementary import like, power
from arpspy.numerics.stencil import ONE, ZERO, Coefficient, Field, Real, at, column, point
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.lin.rows import RowAir, positive

RATE_DENSITY, FALLOUT_DENSITY = 1.275, 1.225  # ARPS's two values of ρ₀
HAIL_DRAG = 0.6
# kg/m³. As in ARPS, a smaller content falls at a speed in proportion to it, and so does not
# outrun its cloud. Such light rain also collects more slowly.
LIGHT_CONTENT = 5e-6


class FallLaw(NamedTuple):
    factor: float  # a
    exponent: float  # b
    flattening: float = 0.0  # f, in 1/m
    fallout_density: float = FALLOUT_DENSITY


class Species(NamedTuple):
    """The constants of one spectrum, in the precision of the run."""

    intercept: Real  # N
    spread: Real  # 1/(π ρx N) = λ⁻⁴/(ρq)
    exponent: Real
    flattening: Real
    light_slope: Real  # of (λ + f)^−b against ρq, up to LIGHT_CONTENT
    speed: Real  # a ρ₀^½ Γ(4 + b)/6
    sweep: Real  # (π/4) N a ρ₀^½ Γ(3 + b)
    ventilation: Real  # 0.31 (a ρ₀^½)^½ Γ((5 + b)/2)
    swept_mass: Real  # (π/6) ρx Γ(6 + b)/Γ(3 + b)
    fallout_share: Real  # of the speed in the rates, which has another ρ₀
    liquid: bool


class Spectrum(NamedTuple):
    """A species with its work planes, and the field of speeds at which it will fall out."""

    species: Species
    size: Field  # 1/λ
    speed: Field  # V, weighted by mass
    sweep: Field  # W, the share of the air's volume swept in a second
    exposure: Field  # 2π N Φ, with Φ the ventilation integral
    fall_speed: Field


class Spectra(NamedTuple):
    rain: Spectrum
    snow: Spectrum
    hail: Spectrum


def make_species(options: Ice, real: Real) -> tuple[Species, Species, Species]:
    """Rain, snow and hail, with the laws of Lin et al. (1983) or of Ferrier (1994)."""
    if options.fall_speeds == FallSpeeds.LIN:
        against_drag = 4 * GRAVITY * options.hail_density / (3 * HAIL_DRAG * RATE_DENSITY)
        rain, snow = FallLaw(842.0, 0.8), FallLaw(4.836, 0.25)
        hail = FallLaw(math.sqrt(against_drag), 0.5, fallout_density=RATE_DENSITY)
    else:
        rain, snow, hail = FallLaw(4854.0, 1.0, 195.0), FallLaw(8.97, 0.42), FallLaw(206.89, 0.6384)
    return (
        _species(options.rain_intercept, WATER_DENSITY, rain, real, liquid=True),
        _species(options.snow_intercept, options.snow_density, snow, real),
        _species(options.hail_intercept, options.hail_density, hail, real),
    )


def _species(
    intercept: float, density: float, law: FallLaw, real: Real, liquid: bool = False
) -> Species:
    a, b = law.factor * math.sqrt(RATE_DENSITY), law.exponent
    spread = 1 / (math.pi * density * intercept)
    light_slope = ((spread * LIGHT_CONTENT) ** -0.25 + law.flattening) ** -b / LIGHT_CONTENT
    return Species(
        intercept=real(intercept),
        spread=real(spread),
        exponent=real(b),
        flattening=real(law.flattening),
        light_slope=real(light_slope),
        speed=real(a * math.gamma(4 + b) / 6),
        sweep=real(math.pi / 4 * intercept * a * math.gamma(3 + b)),
        ventilation=real(0.31 * math.sqrt(a) * math.gamma((5 + b) / 2)),
        swept_mass=real(math.pi / 6 * density * math.gamma(6 + b) / math.gamma(3 + b)),
        fallout_share=real(math.sqrt(law.fallout_density / RATE_DENSITY)),
        liquid=liquid,
    )


@pointwise
def integrate(
    spectrum: Spectrum,
    water: Field,
    air: RowAir,
    density: Coefficient,
    j: int,
    k: int,
    columns: range,
) -> None:
    """V = aF Γ(4 + b) λ⁴/(6 (λ + f)^(4 + b)),    W = (π/4) N aF Γ(3 + b)/(λ + f)^(3 + b),

    Φ = 0.78/λ² + 0.31 Γ((5 + b)/2) S (aF)^½/(λ + f)^((5 + b)/2)
    """
    species = spectrum.species
    for n in columns:
        c = column(point(j, k, n))
        spectrum.size[c] = spectrum.speed[c] = spectrum.sweep[c] = spectrum.exposure[c] = ZERO
    columns = nonzero_range(water, j, k, columns)
    for n in columns:
        p = point(j, k, n)
        size = np.sqrt(np.sqrt(species.spread * (at(density, p) * positive(at(water, p)))))
        spectrum.size[column(p)] = size
        spectrum.speed[column(p)] = power(size * flattened(species, size), species.exponent)
    for n in columns:
        p = point(j, k, n)
        size, exact = at(spectrum.size, p), spectrum.speed[column(p)]
        slowed = min(exact, species.light_slope * (at(density, p) * positive(at(water, p))))
        thinness, share = ONE / np.sqrt(at(density, p)), flattened(species, size)
        reach = size * share  # 1/(λ + f)
        speed = species.speed * thinness * slowed * (share * share) * (share * share)
        sweeping = species.sweep * thinness * (slowed if species.liquid else exact)
        airing = species.ventilation * at(air.ventilation, p) * np.sqrt(thinness * exact * reach)
        integral = like(size, 0.78) * size * size + airing * reach * reach
        spectrum.speed[column(p)], spectrum.fall_speed[p] = speed, species.fallout_share * speed
        spectrum.sweep[column(p)] = sweeping * reach * reach * reach
        spectrum.exposure[column(p)] = like(size, 2 * math.pi) * species.intercept * integral


@pointwise
def flattened(species: Species, size: Real) -> Real:
    """λ/(λ + f)."""
    return ONE / (ONE + species.flattening * size)
