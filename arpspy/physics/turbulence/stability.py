"""Static stability: the squared Brunt-Väisälä frequency N², in clear air and in cloud."""

from typing import NamedTuple, TypeAlias

from arpspy.constants import CP, EPSILON, GRAVITY, LATENT_HEAT_OF_VAPORISATION, R_DRY
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import unmasked
from arpspy.numerics.stencil import (
    HALF,
    ONE,
    OWN_ROW,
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
)
from arpspy.physics.microphysics.active_range import active_range, empty_bounds, extend_bounds
from arpspy.state.base_state import BaseState
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import saturation_humidity

Hydrometeors: TypeAlias = tuple[Field, ...]

MIN_CLOUD = 1.0e-6  # kg/kg: air that holds more counts as saturated


class ThetaFields(NamedTuple):
    theta: Field  # the perturbation
    base_theta: Coefficient


class MoistureFields(NamedTuple):
    """What the formulas for saturated air need."""

    vapour: Field
    cloud: Field
    exner: Field  # the perturbation
    base_exner: Coefficient
    base_pressure: Coefficient


def thermodynamic_fields(
    state: State, base: BaseState
) -> tuple[ThetaFields, MoistureFields | None]:
    heat = ThetaFields(state.theta, base.theta)
    if "vapour" not in state:
        return heat, None
    return heat, MoistureFields(
        state.vapour, state.cloud_liquid, state.exner, base.exner, base.pressure
    )


@kernel(reach=OWN_ROW)
def find_stability(
    stability: Field, heat: ThetaFields, moisture: MoistureFields | None, liquid: Hydrometeors,
    cells: Cells, region: Region,
) -> None:  # fmt: skip
    """N² at cell centres, from centred differences over two layers.

        N² = (g/θ) ∂θ/∂z        in clear air

    Cloudy cells take the saturated form of Durran and Klemp (1982), in `_in_cloud`.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                stability[p] = _g_over_2dz(heat, cells, p) * _log_theta_difference(heat, p)
            for n in cloudy_range(moisture, j, k, region.width):
                p = point(j, k, n)
                stability[p] = _in_cloud(stability[p], heat, moisture, liquid, cells, p)


@pointwise
def cloudy_range(moisture: MoistureFields | None, j: int, k: int, width: int) -> range:
    """The active range that covers a row's cloudy cells."""
    bounds = empty_bounds()
    if moisture is not None:
        for n in range(width):
            bounds = extend_bounds(bounds, n, is_cloudy(moisture, point(j, k, n)))
    return active_range(bounds)


@pointwise
def is_cloudy(moisture: MoistureFields, p: Point) -> bool:
    return at(moisture.cloud, p) > moisture.cloud.dtype.type(MIN_CLOUD)


@pointwise
def total_theta(heat: ThetaFields, p: Point) -> Real:
    return at(heat.base_theta, p) + at(heat.theta, p)


@pointwise
def temperature(heat: ThetaFields, moisture: MoistureFields, p: Point) -> Real:
    return total_theta(heat, p) * (at(moisture.base_exner, p) + at(moisture.exner, p))


@pointwise
def water_difference(species: Hydrometeors, p: Point) -> Real:
    """The water in the cell above, less that in the cell below."""
    total = ZERO
    for water in species:
        total += _centred_difference(water, p)
    return total


@pointwise
def _centred_difference(values: Coefficient, p: Point) -> Real:
    return at(values, after(p, Z)) - at(values, before(p, Z))


@pointwise
def _g_over_2dz(heat: ThetaFields, cells: Cells, p: Point) -> Real:
    """g/(2 Δz)."""
    return HALF * heat.theta.dtype.type(GRAVITY) / thickness(cells, p)


@pointwise
def _log_theta_difference(heat: ThetaFields, p: Point) -> Real:
    return (
        _centred_difference(heat.base_theta, p) + _centred_difference(heat.theta, p)
    ) / total_theta(heat, p)


@pointwise
def _saturation(heat: ThetaFields, moisture: MoistureFields, p: Point) -> Real:
    return saturation_humidity(at(moisture.base_pressure, p), temperature(heat, moisture, p))


@pointwise
def _in_cloud(
    clear: Real,
    heat: ThetaFields,
    moisture: MoistureFields | None,
    liquid: Hydrometeors,
    cells: Cells,
    p: Point,
) -> Real:
    """N² after Durran and Klemp (1982) where there is cloud, and `clear` elsewhere.

    N² = g {A [(1/θ) ∂θ/∂z + (L/(cp T)) ∂qs/∂z] − ∂(qs + qc + qr)/∂z}
    A = (1 + L qs/(R T))/(1 + ε L² qs/(cp R T²))
    """
    if moisture is None:
        return clear
    real = heat.theta.dtype.type
    latent = real(LATENT_HEAT_OF_VAPORISATION / CP) / temperature(heat, moisture, p)
    alpha = real(CP / R_DRY) * latent * _saturation(heat, moisture, p)
    factor = (ONE + alpha) / (ONE + real(EPSILON) * latent * alpha)
    up, down = after(p, Z), before(p, Z)
    dqs = _saturation(heat, moisture, up) - _saturation(heat, moisture, down)
    loading = dqs + water_difference(liquid, p)
    saturated = factor * clear + _g_over_2dz(heat, cells, p) * (factor * latent * dqs - loading)
    return unmasked(saturated if is_cloudy(moisture, p) else clear)
