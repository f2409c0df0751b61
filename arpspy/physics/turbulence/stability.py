"""Static stability N², in clear air and in cloud."""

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
from arpspy.physics.microphysics.active_range import active_range, no_ends, widened
from arpspy.state.base_state import BaseState
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import saturation_humidity

Species: TypeAlias = tuple[Field, ...]

LEAST_CLOUD = 1.0e-6  # kg/kg: air that holds more counts as saturated


class Heat(NamedTuple):
    theta: Field  # the perturbation
    base_theta: Coefficient


class Moisture(NamedTuple):
    """What the formulas for saturated air need."""

    vapour: Field
    cloud: Field
    exner: Field  # the perturbation
    base_exner: Coefficient
    base_pressure: Coefficient


def air_of(state: State, base: BaseState) -> tuple[Heat, Moisture | None]:
    heat = Heat(state.theta, base.theta)
    if "vapour" not in state:
        return heat, None
    return heat, Moisture(state.vapour, state.cloud, state.exner, base.exner, base.pressure)


@kernel(reach=OWN_ROW)
def find_stability(
    stability: Field, heat: Heat, moisture: Moisture | None, liquid: Species, cells: Cells,
    region: Region,
) -> None:  # fmt: skip
    """N² at cell centres, from differences over two layers. In clear air it is (g/θ) ∂θ/∂z."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                stability[p] = _lift(heat, cells, p) * _relative_warming(heat, p)
            for n in cloudy_stretch(moisture, j, k, region.width):
                p = point(j, k, n)
                stability[p] = _in_cloud(stability[p], heat, moisture, liquid, cells, p)


@pointwise
def cloudy_stretch(moisture: Moisture | None, j: int, k: int, width: int) -> range:
    ends = no_ends()
    if moisture is not None:
        for n in range(width):
            ends = widened(ends, n, is_cloudy(moisture, point(j, k, n)))
    return active_range(ends)


@pointwise
def is_cloudy(moisture: Moisture, p: Point) -> bool:
    return at(moisture.cloud, p) > moisture.cloud.dtype.type(LEAST_CLOUD)


@pointwise
def total_theta(heat: Heat, p: Point) -> Real:
    return at(heat.base_theta, p) + at(heat.theta, p)


@pointwise
def temperature(heat: Heat, moisture: Moisture, p: Point) -> Real:
    return total_theta(heat, p) * (at(moisture.base_exner, p) + at(moisture.exner, p))


@pointwise
def water_rise(species: Species, p: Point) -> Real:
    """The water in the cell above, less that in the cell below."""
    total = ZERO
    for water in species:
        total += _rise(water, p)
    return total


@pointwise
def _rise(values: Coefficient, p: Point) -> Real:
    return at(values, after(p, Z)) - at(values, before(p, Z))


@pointwise
def _lift(heat: Heat, cells: Cells, p: Point) -> Real:
    """g/(2 Δz)."""
    return HALF * heat.theta.dtype.type(GRAVITY) / thickness(cells, p)


@pointwise
def _relative_warming(heat: Heat, p: Point) -> Real:
    return (_rise(heat.base_theta, p) + _rise(heat.theta, p)) / total_theta(heat, p)


@pointwise
def _saturation(heat: Heat, moisture: Moisture, p: Point) -> Real:
    return saturation_humidity(at(moisture.base_pressure, p), temperature(heat, moisture, p))


@pointwise
def _in_cloud(
    clear: Real, heat: Heat, moisture: Moisture | None, liquid: Species, cells: Cells, p: Point
) -> Real:
    """N² after Durran and Klemp (1982) where there is cloud, and `clear` elsewhere.

    N² = g {A [(1/θ) ∂θ/∂z + (L/(cp T)) ∂qs/∂z] − ∂(qs + qc + qr)/∂z}
    A = (1 + L qs/(R T))/(1 + ε L² qs/(cp R T²))
    """
    if moisture is None:
        return clear
    real = heat.theta.dtype.type
    latent = real(LATENT_HEAT_OF_VAPORISATION / CP) / temperature(heat, moisture, p)
    swelling = real(CP / R_DRY) * latent * _saturation(heat, moisture, p)
    factor = (ONE + swelling) / (ONE + real(EPSILON) * latent * swelling)
    up, down = after(p, Z), before(p, Z)
    moistening = _saturation(heat, moisture, up) - _saturation(heat, moisture, down)
    loading = moistening + water_rise(liquid, p)
    saturated = factor * clear + _lift(heat, cells, p) * (factor * latent * moistening - loading)
    return unmasked(saturated if is_cloudy(moisture, p) else clear)
