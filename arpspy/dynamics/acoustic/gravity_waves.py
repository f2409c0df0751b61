"""θ′ on the acoustic step (`ptsmlstp`), so that gravity waves do not limit the large step.

    θ⁺ = θ + τ Fθ − τ [b w⁺ + (1 − b) w] ∂θ̄/∂z

The buoyancy term of w has the same weight a on the new level as its pressure gradient. That
level is predicted with the old w, which keeps the system tridiagonal and is stable for Nτ < 1.
Buoyancy from the old θ alone would lag the pressure, and hydrostatic waves would grow.
"""

from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.buoyancy import base_theta_advection, effective_gravity, stratification
from arpspy.dynamics.faces import set_surface_w
from arpspy.dynamics.timestepping.stage import copy
from arpspy.grid.axis import Edge
from arpspy.jit import kernel, recordable
from arpspy.numerics.stencil import (
    ONE,
    OWN_ROW,
    Coefficient,
    Field,
    Real,
    Region,
    Z,
    at,
    face_mean,
    point,
)
from arpspy.state.context import Context


class BaseColumn(NamedTuple):
    stratification: Coefficient
    mass: Coefficient
    base_theta: Coefficient


class OffCentring(NamedTuple):
    step: Real
    buoyancy: Real  # a
    wind: Real  # b


class SmallStepTheta(SmallStepTerm):
    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.acoustics.theta_on_small_step

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._gravity = effective_gravity(context)
        self._column = BaseColumn(stratification(context), context.mass[None], context.base.theta)
        self._held_forcing, self._theta_excess = context.grid.zeros(), context.grid.zeros()

    @recordable
    def start(self, small_step: SmallStep) -> None:
        system = small_step.system
        self._weights = OffCentring(system.step, system.pressure_weight, system.wind_weight)
        copy(self._held_forcing, small_step.forcing.w, self.context.grid.tile.region)

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        state, tile = small_step.state, self.context.grid.tile
        _explicit_theta_step(
            state.theta, self._theta_excess, state.w, small_step.forcing.theta,
            small_step.time_levels.current.theta, self._column, self._weights, tile.region,
        )  # fmt: skip
        if tile.z.low is Edge.PERIODIC:
            self.context.halo.fill_first_ghost(self._theta_excess)
        _update_buoyancy(
            small_step.forcing.w, self._held_forcing, self._theta_excess, self._gravity, tile.region
        )

    @recordable
    def after_solve(self, small_step: SmallStep) -> None:
        state, region = small_step.state, self.context.grid.tile.region
        if (slopes := small_step.system.faces.slopes) is not None:
            set_surface_w(state.wind, slopes, region)
        _implicit_theta_step(state.theta, state.w, self._column, self._weights, region)


@kernel(reach=OWN_ROW)
def _explicit_theta_step(
    theta: Field, theta_excess: Field, w: Field, forcing: Field, stage_theta: Field,
    column: BaseColumn, weights: OffCentring, region: Region,
) -> None:  # fmt: skip
    """θ′ += τ Fθ − τ (1 − b) w ∂θ̄/∂z, at cell centres, with the old w.

    `theta_excess` is the change of θ′/θ̄, off-centred by a, since the stage's buoyancy was computed
    from `stage_theta`.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                slow = weights.step * at(forcing, p)
                advection = weights.step * base_theta_advection(
                    w, column.stratification, column.mass, p
                )
                change = (theta[p] - at(stage_theta, p)) + weights.buoyancy * (slow - advection)
                theta_excess[p] = change * (ONE / at(column.base_theta, p))
                theta[p] += slow - (ONE - weights.wind) * advection


@kernel(reach=OWN_ROW)
def _update_buoyancy(
    forcing: Field, held: Field, theta_excess: Field, gravity: Real, region: Region
) -> None:
    """Fw = its large-step value + g Δθ′/θ̄, averaged to w points."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                forcing[p] = at(held, p) + gravity * face_mean(theta_excess, p, Z)


@kernel(reach=OWN_ROW)
def _implicit_theta_step(
    theta: Field, w: Field, column: BaseColumn, weights: OffCentring, region: Region
) -> None:
    """θ′ −= τ b w⁺ ∂θ̄/∂z, at cell centres, with the new w."""
    dt = weights.wind * weights.step
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                theta[p] -= dt * base_theta_advection(w, column.stratification, column.mass, p)
