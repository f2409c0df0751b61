"""Buoyancy production of TKE, from the subgrid vertical fluxes of heat and water."""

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
from arpspy.physics.turbulence.diffusion import (
    DynamicDiffusivity,
    total_gradient,
    vertical_face_diffusivity,
)
from arpspy.physics.turbulence.stability import (
    Hydrometeors,
    MoistureFields,
    ThetaFields,
    cloudy_range,
    is_cloudy,
    temperature,
    total_theta,
    water_difference,
)

VAPOUR_BUOYANCY = 0.61  # Rv/Rd − 1, as Klemp and Wilhelmson round it
ROUNDED_EPSILON = 0.622  # Rd/Rv, likewise


@kernel(reach=OWN_ROW)
def add_buoyancy_production(
    tendency: Field, work: Field, heat: ThetaFields, moisture: MoistureFields | None,
    condensate: Hydrometeors, diffusivity: DynamicDiffusivity, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Add the buoyancy production B at cell centres, after Klemp and Wilhelmson (1978).

        B = −g [F(θ)/θ̄ + 0.61 F(qv)]        in clear air; see `_in_cloud` for cloudy air

    F(φ) is KH ∂φ/∂z, formed on the w faces and then averaged. The plane `work` holds −B/g.
    """
    gravity = tendency.dtype.type(GRAVITY)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                work[column(p)] = _in_clear_air(heat, moisture, diffusivity, cells, p)
            for n in cloudy_range(moisture, j, k, region.width):
                p = point(j, k, n)
                clear = work[column(p)]
                work[column(p)] = _in_cloud(
                    clear, heat, moisture, condensate, diffusivity, cells, p
                )
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] = fused(-gravity, work[column(p)], tendency[p])


@pointwise
def _in_clear_air(
    heat: ThetaFields,
    moisture: MoistureFields | None,
    diffusivity: DynamicDiffusivity,
    cells: Cells,
    p: Point,
) -> Real:
    """−B/g = F(θ)/θ̄ + 0.61 F(qv)."""
    scale = ONE / at(heat.base_theta, p)
    below = _buoyancy_gradient(heat, moisture, scale, cells, p)
    above = _buoyancy_gradient(heat, moisture, scale, cells, after(p, Z))
    return _flux(below, above, diffusivity, p)


@pointwise
def _buoyancy_gradient(
    heat: ThetaFields, moisture: MoistureFields | None, scale: Real, cells: Cells, p: Point
) -> Real:
    """(1/θ̄) ∂θ/∂z + 0.61 ∂qv/∂z on the lower face."""
    warming = scale * total_gradient(heat.theta, heat.base_theta, cells, p)
    if moisture is None:
        return warming
    moistening = gradient_z(moisture.vapour, cells, p)
    return warming + heat.theta.dtype.type(VAPOUR_BUOYANCY) * moistening


@pointwise
def _flux(below: Real, above: Real, diffusivity: DynamicDiffusivity, p: Point) -> Real:
    """F at the centre, from the gradients on the lower and the upper face."""
    both = (
        vertical_face_diffusivity(diffusivity, p) * below
        + vertical_face_diffusivity(diffusivity, after(p, Z)) * above
    )
    return HALF * both / at(diffusivity.density, p)


@pointwise
def _in_cloud(
    clear: Real, heat: ThetaFields, moisture: MoistureFields | None, condensate: Hydrometeors,
    diffusivity: DynamicDiffusivity, cells: Cells, p: Point,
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
    factor = ONE + heat.theta.dtype.type(VAPOUR_BUOYANCY) * alpha
    warming = factor * _flux(below, above, diffusivity, p) * (ONE / at(heat.base_theta, p))
    loading = water_difference(condensate, p) * (HALF / thickness(cells, p))
    loading *= at(diffusivity.vertical, p) / at(diffusivity.density, p)
    return unmasked(warming - loading if is_cloudy(moisture, p) else clear)


@pointwise
def _saturated_air(
    heat: ThetaFields, moisture: MoistureFields, p: Point
) -> tuple[Real, Real, Real]:
    """θe after Bolton (1980), 1 + L α/(cp T), and α = 0.622 L qv/(R T)."""
    real = heat.theta.dtype.type
    vapour, inverse_t = at(moisture.vapour, p), ONE / temperature(heat, moisture, p)
    exponent = (real(3376) * inverse_t - real(2.54)) * vapour * (ONE + real(0.81) * vapour)
    alpha = real(ROUNDED_EPSILON * LATENT_HEAT_OF_VAPORISATION / R_DRY) * vapour * inverse_t
    capacity = ONE + real(LATENT_HEAT_OF_VAPORISATION / CP) * alpha * inverse_t
    return total_theta(heat, p) * exp(exponent), capacity, alpha
