"""Density, buoyancy with water loading, and vertical advection of the base state's θ.

θρ = θ (1 + qv/ε)/(1 + all water)        ∂w/∂t = g (θρ/θ̄ρ − 1)        ∂θ′/∂t = −w ∂θ̄/∂z
"""

from typing import NamedTuple

from arpspy.constants import EPSILON, GRAVITY
from arpspy.grid.grid import face_means
from arpspy.jit import kernel, pointwise, recordable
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
    face_mean,
    point,
    total_at,
)
from arpspy.state.budget_terms import KINETIC, OF_MOMENTUM, Term
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.pointwise import density_ratio


class DensityInputs(NamedTuple):
    """The fields that set the density. Dry air has zeros for its water."""

    theta: Field
    exner: Field
    vapour: Coefficient
    condensate: tuple[Coefficient, ...]


class BaseDensityInputs(NamedTuple):
    theta: Coefficient
    exner: Coefficient
    vapour: Coefficient
    cloud: Coefficient
    dry_density: Coefficient
    density_theta: Coefficient


def effective_gravity(context: Context) -> Real:
    return context.grid.real(GRAVITY * context.settings.equations.buoyancy)


def stratification(context: Context) -> Coefficient:
    """ρ̄ δθ̄ on w points."""
    grid, base = context.grid, context.base
    density = face_means(grid.broadcast(base.dry_density), Z)
    return grid.coefficient(density * grid.broadcast(base.theta_step) / grid.map_factor**2)


class Buoyancy(Process):
    phase = Phase.DYNAMICS
    budget_term = Term("buoyancy", "buoyancy", (KINETIC,), OF_MOMENTUM)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, base = context.grid, context.base
        self._base = BaseDensityInputs(
            base.theta, base.exner, base.vapour, base.cloud, base.dry_density, base.density_theta
        )
        self._compressible = grid.real(not context.settings.equations.boussinesq)
        self._excess = grid.zeros()  # θρ/θ̄ρ − 1
        self.density_theta = grid.zeros()
        self._gravity = effective_gravity(context)
        self._inertia = grid.real(not context.settings.equations.hydrostatic)
        slow_theta = not context.settings.acoustics.theta_on_small_step
        self._stratification = stratification(context) * slow_theta

    def update_density(self, state: State) -> None:
        """Diagnose the density potential temperature θρ and the dry density."""
        context = self.context
        if "vapour" in state:
            inputs = DensityInputs(state.theta, state.exner, state.vapour, state.condensate)
        else:
            inputs = DensityInputs(state.theta, state.exner, ZERO, (ZERO,))
        results = self._excess, self.density_theta, context.stored.dry_density
        _density(*results, inputs, self._base, self._compressible, context.grid.tile.wide_region)
        context.halo.fill(context.stored.dry_density)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        """Must come last: in a hydrostatic run it discards the other tendencies of w."""
        context = self.context
        _buoyancy_tendency(
            tendency.w, tendency.theta, levels.current.w, self._excess, self._stratification,
            context.mass[None], self._gravity, self._inertia, context.grid.tile.region,
        )  # fmt: skip


@kernel(reach=OWN_ROW)
def _density(
    excess: Field, density_theta: Field, dry_density: Field, inputs: DensityInputs,
    base: BaseDensityInputs, compressible: Real, region: Region,
) -> None:  # fmt: skip
    """θρ, its relative perturbation and the dry density, at cell centres.

        θρ = θm/(1 + all water),        θm = θ (1 + qv/ε),        ρd = ρ̄d (π/π̄)^(cv/R) θ̄m/θm

    All is in terms of perturbations, so that undisturbed air has no buoyancy to the last bit.
    """
    epsilon = excess.dtype.type(EPSILON)
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                vapour, base_vapour = at(inputs.vapour, p), at(base.vapour, p)
                base_cloud = at(base.cloud, p)
                condensate = total_at(inputs.condensate, p) - base_cloud
                theta_excess = at(inputs.theta, p) * (ONE / at(base.theta, p))
                vapour_excess = (vapour - base_vapour) * (ONE / (epsilon + base_vapour))
                moist_excess = (
                    theta_excess + vapour_excess + theta_excess * vapour_excess
                )  # θm/θ̄m − 1
                base_mass = ONE + base_vapour + base_cloud
                water_loading = ((vapour - base_vapour) + condensate) * (ONE / base_mass)
                density_theta_excess = (moist_excess - water_loading) / (ONE + water_loading)
                excess[p] = density_theta_excess
                density_theta[p] = at(base.density_theta, p) * (
                    ONE + compressible * density_theta_excess
                )
                compression = density_ratio(
                    compressible * at(inputs.exner, p) * (ONE / at(base.exner, p))
                )
                dry_density[p] = (
                    at(base.dry_density, p) * compression / (ONE + compressible * moist_excess)
                )


@kernel(reach=OWN_ROW)
def _buoyancy_tendency(
    w_tendency: Field, theta_tendency: Field, w: Field, excess: Field, stratification: Coefficient,
    mass: Coefficient, gravity: Real, inertia: Real, region: Region,
) -> None:  # fmt: skip
    """∂w/∂t += g (θρ/θ̄ρ − 1) on w points, and ∂θ′/∂t −= w ∂θ̄/∂z at cell centres.

    The two means are each other's transpose, so gravity waves keep their energy.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                w_tendency[p] = inertia * w_tendency[p] + gravity * face_mean(excess, p, Z)
                theta_tendency[p] -= base_theta_advection(w, stratification, mass, p)


@pointwise
def base_theta_advection(
    w: Field, stratification: Coefficient, mass: Coefficient, p: Point
) -> Real:
    """w ∂θ̄/∂z in cell p, where `stratification` is ρ̄ δθ̄ on its lower and upper faces."""
    above = after(p, Z)
    weighted_w = at(stratification, p) * at(w, p) + at(stratification, above) * at(w, above)
    return weighted_w * (HALF / at(mass, p))
