"""θ′ on the small step (`ptsmlstp`), so that gravity waves do not limit the large one.

    θ⁺ = θ + τ Fθ − τ [b w⁺ + (1 − b) w] ∂θ̄/∂z

The buoyancy that w feels has the same weight a on the new level as its pressure gradient. That
level is predicted with the old w, which keeps the system tridiagonal and is stable for Nτ < 1.
Buoyancy from the old θ alone would lag the pressure, and hydrostatic waves would grow.
"""

from typing import NamedTuple

from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.buoyancy import base_theta_advection, effective_gravity, stratification
from arpspy.dynamics.faces import follow_ground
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


class Weights(NamedTuple):
    step: Real
    buoyancy: Real  # a
    wind: Real  # b


class SmallStepTheta(SmallStepTerm):
    def __init__(self, context: Context) -> None:
        self._context, self._gravity = context, effective_gravity(context)
        self._column = BaseColumn(stratification(context), context.mass[None], context.base.theta)
        self._held_forcing, self._warmth = context.grid.zeros(), context.grid.zeros()

    @recordable
    def start(self, small_step: SmallStep) -> None:
        system = small_step.system
        self._weights = Weights(system.step, system.pressure_weight, system.wind_weight)
        copy(self._held_forcing, small_step.forcing.w, self._context.grid.tile.region)

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        state, tile = small_step.state, self._context.grid.tile
        _begin(
            state.theta, self._warmth, state.w, small_step.forcing.theta,
            small_step.time_levels.current.theta, self._column, self._weights, tile.region,
        )  # fmt: skip
        if tile.z.low is Edge.PERIODIC:
            self._context.halo.join(self._warmth)
        _float(small_step.forcing.w, self._held_forcing, self._warmth, self._gravity, tile.region)

    @recordable
    def after_solve(self, small_step: SmallStep) -> None:
        state, region = small_step.state, self._context.grid.tile.region
        if (slopes := small_step.system.faces.slopes) is not None:
            follow_ground(state.wind, slopes, region)
        _complete(state.theta, state.w, self._column, self._weights, region)


@kernel(reach=OWN_ROW)
def _begin(
    theta: Field, warmth: Field, w: Field, forcing: Field, weighed_theta: Field, column: BaseColumn,
    weights: Weights, region: Region,
) -> None:  # fmt: skip
    """`warmth` is what θ′/θ̄ has gained since the held buoyancy was weighed."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                forced = weights.step * at(forcing, p)
                lifted = weights.step * base_theta_advection(
                    w, column.stratification, column.mass, p
                )
                gain = (theta[p] - at(weighed_theta, p)) + weights.buoyancy * (forced - lifted)
                warmth[p] = gain * (ONE / at(column.base_theta, p))
                theta[p] += forced - (ONE - weights.wind) * lifted


@kernel(reach=OWN_ROW)
def _float(forcing: Field, held: Field, warmth: Field, gravity: Real, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                forcing[p] = at(held, p) + gravity * face_mean(warmth, p, Z)


@kernel(reach=OWN_ROW)
def _complete(theta: Field, w: Field, column: BaseColumn, weights: Weights, region: Region) -> None:
    dt = weights.wind * weights.step
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                theta[p] -= dt * base_theta_advection(w, column.stratification, column.mass, p)
