"""The TKE that buoyancy makes or destroys, from the vertical fluxes of heat and water."""

from arpspy.constants import CP, GRAVITY, LATENT_HEAT_OF_VAPORISATION, R_DRY
from arpspy.grid.cells import Cells, gradient_z, spacing, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, fused, unmasked
from arpspy.numerics.stencil import (
    HALF,
    ONE,
    OWN_ROW,
    Field,
    Point,
    Real,
    Region,
    Z,
    after,
    at,
    before,
    column,
    point,
)
from arpspy.physics.turbulence.diffusion import Conduction, conductance, total_gradient
from arpspy.physics.turbulence.stability import (
    Heat,
    Moisture,
    Species,
    cloudy_stretch,
    is_cloudy,
    temperature,
    total_theta,
    water_rise,
)

VAPOUR_LIGHTNESS = 0.61  # Rv/Rd − 1, as Klemp and Wilhelmson round it
MASS_RATIO = 0.622  # Rd/Rv, likewise


@kernel(reach=OWN_ROW)
def add_buoyancy_production(
    tendency: Field, sinking: Field, heat: Heat, moisture: Moisture | None, condensate: Species,
    conduction: Conduction, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Add B at cell centres, by way of the plane `sinking`.

    Below, F(φ) is KH ∂φ/∂z, formed on the faces and then averaged.
    """
    gravity = tendency.dtype.type(GRAVITY)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                sinking[column(p)] = _in_clear_air(heat, moisture, conduction, cells, p)
            for n in cloudy_stretch(moisture, j, k, region.width):
                p = point(j, k, n)
                clear = sinking[column(p)]
                sinking[column(p)] = _in_cloud(
                    clear, heat, moisture, condensate, conduction, cells, p
                )
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] = fused(-gravity, sinking[column(p)], tendency[p])


@pointwise
def _in_clear_air(
    heat: Heat, moisture: Moisture | None, conduction: Conduction, cells: Cells, p: Point
) -> Real:
    """−B/g = F(θ)/θ̄ + 0.61 F(qv)."""
    scale = ONE / at(heat.base_theta, p)
    below = _lightening(heat, moisture, scale, cells, p)
    above = _lightening(heat, moisture, scale, cells, after(p, Z))
    return _flux(below, above, conduction, p)


@pointwise
def _lightening(heat: Heat, moisture: Moisture | None, scale: Real, cells: Cells, p: Point) -> Real:
    warming = scale * total_gradient(heat.theta, heat.base_theta, cells, p)
    if moisture is None:
        return warming
    moistening = gradient_z(moisture.vapour, cells, p)
    return warming + heat.theta.dtype.type(VAPOUR_LIGHTNESS) * moistening


@pointwise
def _flux(below: Real, above: Real, conduction: Conduction, p: Point) -> Real:
    """F at the centre, from the gradients on the lower and the upper face."""
    both = conductance(conduction, p) * below + conductance(conduction, after(p, Z)) * above
    return HALF * both / at(conduction.density, p)


@pointwise
def _in_cloud(
    clear: Real, heat: Heat, moisture: Moisture | None, condensate: Species,
    conduction: Conduction, cells: Cells, p: Point,
) -> Real:  # fmt: skip
    """−B/g after Klemp and Wilhelmson (1978) where there is cloud, and `clear` elsewhere.

    −B/g = (1 + 0.61 α)/θ̄ · F(θe)/(1 + L α/(cp T)) − KH ∂q/∂z, with q all the condensate.
    As in ARPS, the factor is not the paper's 1 + 1.61 α, and q leaves out the vapour.
    """
    if moisture is None:
        return clear
    up = after(p, Z)
    low_theta, low_capacity, _ = _saturated_air(heat, moisture, before(p, Z))
    theta, capacity, alpha = _saturated_air(heat, moisture, p)
    high_theta, high_capacity, _ = _saturated_air(heat, moisture, up)
    below = (theta - low_theta) / (HALF * (capacity + low_capacity) * spacing(cells, p))
    above = (high_theta - theta) / (HALF * (high_capacity + capacity) * spacing(cells, up))
    factor = ONE + heat.theta.dtype.type(VAPOUR_LIGHTNESS) * alpha
    warming = factor * _flux(below, above, conduction, p) * (ONE / at(heat.base_theta, p))
    loading = water_rise(condensate, p) * (HALF / thickness(cells, p))
    loading *= at(conduction.vertical, p) / at(conduction.density, p)
    return unmasked(warming - loading if is_cloudy(moisture, p) else clear)


@pointwise
def _saturated_air(heat: Heat, moisture: Moisture, p: Point) -> tuple[Real, Real, Real]:
    """θe after Bolton (1980), 1 + L α/(cp T), and α = 0.622 L qv/(R T)."""
    real = heat.theta.dtype.type
    vapour, coldness = at(moisture.vapour, p), ONE / temperature(heat, moisture, p)
    release = (real(3376) * coldness - real(2.54)) * vapour * (ONE + real(0.81) * vapour)
    alpha = real(MASS_RATIO * LATENT_HEAT_OF_VAPORISATION / R_DRY) * vapour * coldness
    capacity = ONE + real(LATENT_HEAT_OF_VAPORISATION / CP) * alpha * coldness
    return total_theta(heat, p) * exp(release), capacity, alpha
