"""The TKE that buoyancy makes or destroys, from the vertical fluxes of heat and water."""

from typing import NamedTuple

from arpspy.constants import CP, GRAVITY, LATENT_HEAT_OF_VAPORISATION, R_DRY
from arpspy.elementary import exp
from arpspy.grid.cells import Cells, gradient_z, spacing, thickness
from arpspy.jit import kernel, pointwise, prange
from arpspy.physics.turbulence.stability import (
    Heat,
    Moisture,
    is_cloudy,
    row_has_cloud,
    temperature,
    total_theta,
    water_rise,
)  # fmt: skip
from arpspy.stencil import (
    HALF,
    ONE,
    ZERO,
    Coefficient,
    Field,
    Point,
    Real,
    Region,
    Z,
    after,
    at,
    before,
    point,
)  # fmt: skip

VAPOUR_LIGHTNESS = 0.61  # Rv/Rd − 1, as Klemp and Wilhelmson round it
MASS_RATIO = 0.622  # Rd/Rv, likewise


class VerticalExchange(NamedTuple):
    """How readily scalars mix in the vertical."""

    conductance: Field  # ρ KH on the lower faces
    viscosity: Field
    inverse_prandtl: Field
    density: Field
    cells: Cells


@kernel
def add_buoyancy_production(
    tendency: Field, heat: Heat, moisture: Moisture | None, exchange: VerticalExchange,
    region: Region,
) -> None:  # fmt: skip
    """Add B at cell centres. Below, F(φ) is KH ∂φ/∂z, formed on the faces and then averaged."""
    gravity = tendency.dtype.type(GRAVITY)
    for j in prange(region.south, region.north):
        for k in range(region.bottom, region.top):
            if row_has_cloud(moisture, j, k, region.width):
                for n in range(region.width):
                    p = point(j, k, n)
                    clear = _in_clear_air(heat, moisture, exchange, p)
                    sinking = _in_cloud(clear, heat, moisture, exchange, p)
                    tendency[p] -= gravity * sinking
            else:
                for n in range(region.width):
                    p = point(j, k, n)
                    sinking = _in_clear_air(heat, moisture, exchange, p)
                    tendency[p] -= gravity * sinking


@pointwise
def _centred(below: Real, above: Real, exchange: VerticalExchange, p: Point) -> Real:
    """ρ F, from the gradients on the lower and the upper face."""
    conductance = exchange.conductance
    return HALF * (at(conductance, p) * below + at(conductance, after(p, Z)) * above)


@pointwise
def _flux(values: Coefficient, exchange: VerticalExchange, p: Point) -> Real:
    below = gradient_z(values, exchange.cells, p)
    return _centred(below, gradient_z(values, exchange.cells, after(p, Z)), exchange, p)


@pointwise
def _in_clear_air(
    heat: Heat, moisture: Moisture | None, exchange: VerticalExchange, p: Point
) -> Real:
    """−B/g = F(θ)/θ̄ + 0.61 F(qv)."""
    warming = _flux(heat.base_theta, exchange, p) + _flux(heat.theta, exchange, p)
    lightening = warming * (ONE / at(heat.base_theta, p)) + _vapour_term(moisture, exchange, p)
    return lightening / at(exchange.density, p)


@pointwise
def _vapour_term(moisture: Moisture | None, exchange: VerticalExchange, p: Point) -> Real:
    if moisture is None:
        return ZERO
    return moisture.vapour.dtype.type(VAPOUR_LIGHTNESS) * _flux(moisture.vapour, exchange, p)


@pointwise
def _in_cloud(
    clear: Real, heat: Heat, moisture: Moisture | None, exchange: VerticalExchange, p: Point
) -> Real:
    """−B/g after Klemp and Wilhelmson (1978) where there is cloud, and `clear` elsewhere.

    −B/g = (1 + 0.61 α)/θ̄ · F(θe)/(1 + L α/(cp T)) − KH ∂q/∂z, with q all the condensate.
    As in ARPS, the factor is not the paper's 1 + 1.61 α, and q leaves out the vapour.
    """
    if moisture is None:
        return clear
    cells, up = exchange.cells, after(p, Z)
    low_theta, low_capacity, _ = _saturated_air(heat, moisture, before(p, Z))
    theta, capacity, alpha = _saturated_air(heat, moisture, p)
    high_theta, high_capacity, _ = _saturated_air(heat, moisture, up)
    below = (theta - low_theta) / (HALF * (capacity + low_capacity) * spacing(cells, p))
    above = (high_theta - theta) / (HALF * (high_capacity + capacity) * spacing(cells, up))
    factor = ONE + heat.theta.dtype.type(VAPOUR_LIGHTNESS) * alpha
    warming = factor * _centred(below, above, exchange, p)
    warming /= at(heat.base_theta, p) * at(exchange.density, p)
    diffusivity = at(exchange.viscosity, p) * at(exchange.inverse_prandtl, p)
    loading = diffusivity * water_rise(moisture.condensate, p) * (HALF / thickness(cells, p))
    return warming - loading if is_cloudy(moisture, p) else clear


@pointwise
def _saturated_air(heat: Heat, moisture: Moisture, p: Point) -> tuple[Real, Real, Real]:
    """θe after Bolton (1980), 1 + L α/(cp T), and α = 0.622 L qv/(R T)."""
    real = heat.theta.dtype.type
    vapour, coldness = at(moisture.vapour, p), ONE / temperature(heat, moisture, p)
    release = (real(3376) * coldness - real(2.54)) * vapour * (ONE + real(0.81) * vapour)
    alpha = real(MASS_RATIO * LATENT_HEAT_OF_VAPORISATION / R_DRY) * vapour * coldness
    capacity = ONE + real(LATENT_HEAT_OF_VAPORISATION / CP) * alpha * coldness
    return total_theta(heat, p) * exp(release), capacity, alpha
