"""The surface layer: bulk exchange coefficients, constant or from Monin-Obukhov similarity.

    ρ u′w′ = −ρ CD U u        ρ w′θ′ = ρ CH U (θs − θ)        ρ w′q′ = ρ CQ U (qs − q)

Where they depend on stability, CD = (0.35/0.4)² cu², CH = (0.35/0.4)² cu cθ and CQ = 0.7 CH. cu
and cθ follow Businger et al. (1971) and Byun (1990) in unstable air, and Louis et al. (1981) in
stable air.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arpspy.config.checks.land import HIGHEST_REFERENCE
from arpspy.config.options.declare import Options, option
from arpspy.config.options.land import has_land_surface, uses_stability_functions
from arpspy.constants import GRAVITY
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, log, polynomial
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.surface.lowest_level import LowestLevelAir, lowest_level
from arpspy.physics.turbulence.boundary_layer import VON_KARMAN
from arpspy.state.context import Context

RESCALING = (0.35 / VON_KARMAN) ** 2  # Businger's profiles go with κ = 0.35
PRANDTL = 0.74
CQ_OVER_CH = 0.7
DIFFUSIVITY = 2.4e-5  # m²/s, of heat in air
CHARNOCK = 0.032
MAX_ROUGHNESS = 0.9  # as a fraction of the lowest level's height, which terrain may reduce
ARCTAN = tuple((-1.0) ** n / (2 * n + 1) for n in range(10))  # of arctan(x)/x, in powers of x²


def _coefficient_option(key: str, default: float, what: str) -> float:
    meaning = f"Constant exchange coefficient of {what}"
    return option(key, "surface_physics", default, meaning, least=0, most=1, when=has_land_surface)


@dataclass(frozen=True)
class ExchangeOptions(Options):
    section = "exchange"

    tells_water: bool = option(
        "landwtr", "surface_physics", True, "Separate constant coefficients over water"
    )
    fixed_over_water: bool = option(
        "cdhwtropt", "surface_physics", False, "Take 0.77 cdhwtr over water for sfcphy 2 and 4"
    )
    land_momentum: float = _coefficient_option("cdmlnd", 3.0e-3, "momentum over land")
    land_heat: float = _coefficient_option("cdhlnd", 3.0e-3, "heat over land")
    land_vapour: float = _coefficient_option("cdqlnd", 2.1e-3, "vapour over land")
    water_momentum: float = _coefficient_option("cdmwtr", 1.0e-3, "momentum over water")
    water_heat: float = _coefficient_option("cdhwtr", 1.0e-3, "heat over water")
    water_vapour: float = _coefficient_option("cdqwtr", 0.7e-3, "vapour over water")


class ExchangeCoefficients(NamedTuple):
    """The planes of CD, CH and CQ."""

    momentum: Field
    heat: Field
    vapour: Field


class SurfaceLayer:
    """Holds the exchange coefficients, and updates them if they depend on stability."""

    def __init__(self, context: Context, water: Field, roughness: Field) -> None:
        options = context.settings.of(ExchangeOptions)
        self._varies, self._region = (
            uses_stability_functions(context.settings),
            context.grid.tile.region,
        )
        is_water = water & options.tells_water
        self.coefficients = ExchangeCoefficients(
            np.where(is_water, options.water_momentum, options.land_momentum),
            np.where(is_water, options.water_heat, options.land_heat),
            np.where(is_water, options.water_vapour, options.land_vapour),
        )
        height = np.minimum(lowest_level(context, context.grid.thickness()) / 2, HIGHEST_REFERENCE)
        fixed = options.water_heat if options.fixed_over_water else -1.0
        self._surface = height, roughness, water, fixed

    def update(self, air: LowestLevelAir, skin: Field) -> None:
        if self._varies:
            find_exchange_coefficients(self.coefficients, air, skin, *self._surface, self._region)


@kernel
def find_exchange_coefficients(
    result: ExchangeCoefficients, air: LowestLevelAir, skin: Field, height: Field, roughness: Field,
    water: Field, fixed_over_water: float, region: Region,
) -> None:  # fmt: skip
    """CD, CH and CQ at the centre of each column, from the bulk Richardson number.

        cu = κ/(Λm − Ψm),        cθ = κ/(Pr (Λh − Ψh))

    Λ is the neutral logarithm and Ψ the Monin-Obukhov stability correction (Businger et al. 1971,
    Byun 1990). Stable air follows Louis et al. (1981).

    `fixed_over_water` stands for cu cθ over water, unless it is negative.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            speed, z, is_water = air.speed[c], height[c], water[c]
            buoyancy = GRAVITY * (air.theta[c] * air.exner[c] / skin[c] - 1.0) / (speed * speed)

            drag = 1.0e-3 * (0.4 + 0.079 * speed)  # of neutral air over water
            z0 = _momentum_roughness(is_water, roughness[c], drag, speed, z)
            zt = z * exp(-0.35 / 1.1e-3 * np.sqrt(drag)) if is_water else z0
            layer = _similarity(is_water, buoyancy, z, z0, zt)
            neutral = np.sqrt(drag) if is_water else VON_KARMAN / layer.momentum_log
            cu = _momentum_scale(is_water, layer, neutral)

            drag = 1.0e-3 * (0.4 + 0.07 * speed)
            z0 = _momentum_roughness(is_water, roughness[c], drag, speed, z)
            over_land = min(
                1.0 / (VON_KARMAN * cu * speed / DIFFUSIVITY + 100.0), MAX_ROUGHNESS * z
            )
            zt = z * exp(-VON_KARMAN / 1.1e-3 * np.sqrt(drag)) if is_water else over_land
            neutral = 1.14e-3 / neutral if is_water else neutral / PRANDTL
            product = cu * _heat_scale(
                is_water, _similarity(is_water, buoyancy, z, z0, zt), neutral
            )

            heat = RESCALING * (
                fixed_over_water if is_water & (fixed_over_water >= 0.0) else product
            )
            result.momentum[c] = RESCALING * cu * cu
            result.heat[c], result.vapour[c] = heat, CQ_OVER_CH * heat


class SimilarityParameters(NamedTuple):
    """The surface layer of one column."""

    richardson: float
    momentum_log: float  # Λm
    heat_log: float  # Λh
    stability: float  # z/L if the air is unstable, or else zero
    z0_over_z: float  # z0/z
    zt_over_z: float  # zT/z


@pointwise
def _momentum_roughness(is_water: bool, given: float, drag: float, speed: float, z: float) -> float:
    """The roughness length z0: given over land, and by Charnock's relation over water."""
    charnock = max(CHARNOCK / GRAVITY * drag * speed * speed, 1.5e-5)
    return min(charnock if is_water else given, MAX_ROUGHNESS * z)


@pointwise
def _similarity(
    is_water: bool, buoyancy: float, z: float, z0: float, zt: float
) -> SimilarityParameters:
    """The bulk Richardson number, and from it z/L, where L is the Obukhov length.

    Byun's cubic is χ² (1 − γm χ) = s² (1 − γh χ). Each substitution gains over a digit, and
    needs none of the trigonometry of the closed form.
    """
    shift = 0.0 if is_water else 1.0
    momentum_log, heat_log = log(shift + z / z0), log(shift + z / zt)
    depth_ratio = (z - zt) / (z - z0)
    richardson = buoyancy * (z - z0) / (depth_ratio if is_water else 1.0)
    s = min(max(richardson, -10.0), 0.0) / (1.0 if is_water else PRANDTL)
    root = _iterate_root(s, _iterate_root(s, _iterate_root(s, _iterate_root(s, s))))
    scale = z / (z - z0) * depth_ratio * momentum_log * momentum_log / heat_log
    return SimilarityParameters(
        richardson, momentum_log, heat_log, scale * (s if is_water else root), z0 / z, zt / z
    )


@pointwise
def _iterate_root(s: float, root: float) -> float:
    return s * np.sqrt((1.0 - 9.0 * root) / (1.0 - 15.0 * root))


@pointwise
def _momentum_scale(is_water: bool, layer: SimilarityParameters, neutral: float) -> float:
    """cu = u*/U."""
    gamma_zeta = (16.0 if is_water else 15.0) * layer.stability
    x = np.sqrt(np.sqrt(1.0 - gamma_zeta))
    x0 = 1.0 if is_water else np.sqrt(np.sqrt(1.0 - gamma_zeta * layer.z0_over_z))
    ratio = (1.0 + x) / (1.0 + x0)
    psi = log(ratio * ratio * (1.0 + x * x) / (1.0 + x0 * x0))
    psi -= 2.0 * _arctan((x - x0) / (1.0 + x * x0))
    unstable = VON_KARMAN / max(layer.momentum_log - psi, VON_KARMAN / (2.0 * neutral))
    stable = max(VON_KARMAN / (layer.momentum_log * _louis_factors(layer)[0]), 0.5 * neutral)
    return stable if layer.richardson > 0.0 else unstable


@pointwise
def _heat_scale(is_water: bool, layer: SimilarityParameters, neutral: float) -> float:
    """cθ = θ*/(θ − θs). Over water, stable air has ARPS's further factor κ/Λm."""
    gamma_zeta = (16.0 if is_water else 9.0) * layer.stability
    y, y0 = np.sqrt(1.0 - gamma_zeta), np.sqrt(1.0 - gamma_zeta * layer.zt_over_z)
    resistance = (1.0 if is_water else PRANDTL) * (
        layer.heat_log - 2.0 * log((1.0 + y) / (1.0 + y0))
    )
    unstable = VON_KARMAN / max(resistance, VON_KARMAN / (3.3333 * neutral))
    of_momentum, of_heat = _louis_factors(layer)
    stable = VON_KARMAN * of_momentum / (PRANDTL * layer.heat_log * of_heat)
    stable = max(stable * (VON_KARMAN / layer.momentum_log if is_water else 1.0), 0.5 * neutral)
    return stable if layer.richardson > 0.0 else unstable


@pointwise
def _louis_factors(layer: SimilarityParameters) -> tuple[float, float]:
    """The factors by which stable air lessens cu, and cu cθ."""
    richardson = max(layer.richardson, 0.0)
    d = np.sqrt(1.0 + 5.0 * richardson)
    return np.sqrt(1.0 + 10.0 * richardson / d), 1.0 + 15.0 * richardson * d


@pointwise
def _arctan(x: float) -> float:
    """For |x| ≤ 1: the series, at half the angle."""
    half = x / (1.0 + np.sqrt(1.0 + x * x))
    return 2.0 * half * polynomial(half * half, ARCTAN, ARCTAN)
