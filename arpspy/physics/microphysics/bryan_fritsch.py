"""The moist equations of Bryan and Fritsch (2002), which include the heat capacity of water.

    dθ/dt = L C/(cpm π) − Θ θ (∇·v − E)            Θ = Rm/cvm − R cpm/(cp cvm)
    dπ/dt = (R/cv) π (1 + Θ) (E − ∇·v)

C is the rate of condensation and E the (1/θm) dθm/dt that it causes at constant pressure.
Rm = R + Rv qv, cpm = cp + cpv qv + cl ql + ci qi and cvm = cpm − Rm. Their equations are regrouped
so that the pressure gets E gradually, in the small steps. Given as a jump, it would leave as sound
before the wind that carries the water could feel it, and a storm would lose 0.2 % of its water.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.constants import (
    CP,
    CP_VAPOUR,
    CV,
    EPSILON,
    HEAT_CAPACITY_OF_ICE,
    HEAT_CAPACITY_OF_LIQUID,
    R_DRY,
    R_VAPOUR,
)
from arpspy.grid.cells import Cells, divergence
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import (
    HALF,
    ONE,
    ZERO,
    Coefficient,
    Field,
    Point,
    Real,
    Region,
    Vector,
    at,
    point,
    total_at,
)
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.ambient import (
    Ambient,
    air_at,
    ambient_of,
    diabatic_expansion,
    flush_to_zero,
)
from arpspy.state.budget_terms import MICROPHYSICS
from arpspy.state.context import Context
from arpspy.state.fields import Water
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.pointwise import liquid_saturation_ratio, moist_factor
from arpspy.thermodynamics.reversible import LATENT_HEAT_AT_ZERO, LATENT_HEAT_SLOPE

NEWTON_ITERATIONS = 3  # each squares the error: from 1 K, to 0.02, 1e-5 and 1e-12
TOLERANCE_ULPS = 64  # air this many rounding errors from saturation is left alone, and so can rest


class MoistFields(NamedTuple):
    vapour: Field
    cloud: Field
    rain: Coefficient
    expansion: Field  # E


class InitialRow(NamedTuple):
    """Work planes, which hold a row of cells as they were before any water changed phase."""

    pressure: Field
    temperature: Field
    heat_capacity: Field  # cpm
    dqv: Field  # the change of vapour so far


class AdjustmentLimits(NamedTuple):
    humidity: Real  # at which cloud forms
    tolerance: Real  # a smaller relative change of vapour is rounding error


class MoistCompression(Process):
    """The terms in Θ, for θ and for the pressure."""

    phase = Phase.DYNAMICS
    budget_term = MICROPHYSICS
    expands_air = True

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return complete_equations(settings)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        base, grid, state = self.context.base, self.context.grid, levels.current
        ambient = ambient_of(state, base)
        _add_compression(
            tendency.theta, tendency.exner, state.theta, state.vapour,
            state.hydrometeors(Water.LIQUID), state.hydrometeors(Water.ICE) or (base.zero,),
            self.context.stored.expansion, ambient, state.wind, grid.cells[None], grid.tile.region,
        )  # fmt: skip


class ReversibleCondensation:
    """Iterated saturation adjustment over liquid water, which conserves enthalpy."""

    def __init__(self, context: Context) -> None:
        grid, self._context = context.grid, context
        self._initial = InitialRow(*(grid.plane() for _ in InitialRow._fields))
        limits = context.settings.condensation_humidity, TOLERANCE_ULPS * np.finfo(grid.real).eps
        self._limits = AdjustmentLimits(*map(grid.real, limits))

    def adjust(
        self, state: State, evaporated: Coefficient, ambient: Ambient, dt: float,
        final: bool = True,
    ) -> None:  # fmt: skip
        """Take up the rain that has `evaporated`, adjust, and store the expansion by both."""
        grid, expansion = self._context.grid, diabatic_expansion(self._context, final)
        water = _moist_fields(self._context, state)._replace(expansion=expansion)
        _adjust_to_saturation(
            state.theta, water, self._initial, evaporated, ambient,
            self._limits, grid.real(1 / dt), grid.tile.region,
        )  # fmt: skip


def _moist_fields(context: Context, state: State) -> MoistFields:
    rain, *_ = *state.hydrometeors(Water.LIQUID, precipitating=True), context.base.zero
    return MoistFields(state.vapour, state.cloud_liquid, rain, context.stored.expansion)


@pointwise
def _water_heat_capacity(vapour: Real, liquid: Real) -> Real:
    """cpm − cp."""
    return like(vapour, CP_VAPOUR) * vapour + like(vapour, HEAT_CAPACITY_OF_LIQUID) * liquid


@pointwise
def _latent_heat(t: Real) -> Real:
    """L(T), by Kirchhoff's law."""
    return like(t, LATENT_HEAT_AT_ZERO) - like(t, LATENT_HEAT_SLOPE) * t


@kernel
def _add_compression(
    theta_tendency: Field, exner_tendency: Field, theta: Field, vapour: Field,
    liquid: tuple[Field, ...], ice: tuple[Coefficient, ...], expansion: Field, ambient: Ambient,
    wind: Vector, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Add the terms in Θ at cell centres (Bryan and Fritsch 2002).

        ∂θ/∂t = θ Θ (E − ∇·v),        ∂π/∂t = (R/cv) π Θ (E − ∇·v)

    Θ = (Rm − R cpm/cp)/cvm, with the dry parts cancelled analytically.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                qv = at(vapour, p)
                gas_constant = like(qv, R_VAPOUR) * qv
                capacity = _water_heat_capacity(qv, total_at(liquid, p))
                capacity += like(qv, HEAT_CAPACITY_OF_ICE) * total_at(ice, p)
                big_theta = (gas_constant - like(qv, R_DRY / CP) * capacity) / (
                    like(qv, CV) + capacity - gas_constant
                )
                rate = big_theta * (at(expansion, p) - divergence(wind, cells, p))
                _, exner, full_theta = air_at(ambient, at(theta, p), p)
                theta_tendency[p] += full_theta * rate
                exner_tendency[p] += like(qv, R_DRY / CV) * exner * rate


@kernel
def _adjust_to_saturation(
    theta: Field, water: MoistFields, initial: InitialRow, evaporated: Coefficient,
    ambient: Ambient, limits: AdjustmentLimits, inverse_dt: Real, region: Region,
) -> None:  # fmt: skip
    """Saturation adjustment at cell centres by Newton's method (Bryan and Fritsch 2002).

        qv + Δqv = ε e(T)/(p − e(T)),        T = T₀ − Δqv L(T₀)/cpm(Δqv)

    The second equation conserves enthalpy. Evaporation is limited by the cloud water. Negative
    water is clipped, without latent heating.
    """
    vapour, cloud, dqv = water.vapour, water.cloud, initial.dqv
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                pressure, exner, full_theta = air_at(ambient, theta[p], p)
                liquid = flush_to_zero(cloud[p]) + at(water.rain, p) + at(evaporated, p)
                capacity = like(liquid, CP) + _water_heat_capacity(vapour[p], liquid)
                initial.pressure[p[0], p[2]] = pressure
                initial.temperature[p[0], p[2]] = full_theta * exner
                initial.heat_capacity[p[0], p[2]] = capacity
                dqv[p[0], p[2]] = at(evaporated, p)
            for _ in range(NEWTON_ITERATIONS):
                for n in range(region.width):
                    p = point(j, k, n)
                    qv, old = max(vapour[p], ZERO), dqv[p[0], p[2]]
                    step = _newton_step(initial, qv, old, limits.humidity, p)
                    step = ZERO if abs(step) < limits.tolerance * qv else step
                    dqv[p[0], p[2]] = min(old + step, at(evaporated, p) + flush_to_zero(cloud[p]))
                if not nonzero_range(dqv, j, k, range(region.width)).stop:
                    break
            for n in range(region.width):
                p = point(j, k, n)
                qv, change = max(vapour[p], ZERO), dqv[p[0], p[2]]
                warming = _warming(initial, change, p) / initial.temperature[p[0], p[2]]
                moistening = (change + (qv - vapour[p])) / (like(qv, EPSILON) + vapour[p])
                relative = warming + moistening + warming * moistening  # Δθm/θm
                water.expansion[p] = inverse_dt * relative / (ONE + HALF * relative)
                theta[p] = theta[p] + (at(ambient.base_theta, p) + theta[p]) * warming
                vapour[p] = max(qv + change, ZERO)
                cloud[p] = flush_to_zero((at(evaporated, p) + flush_to_zero(cloud[p])) - change)


@pointwise
def _heat_capacity(initial: InitialRow, dqv: Real, p: Point) -> Real:
    """cpm after `dqv` of liquid has evaporated."""
    return initial.heat_capacity[p[0], p[2]] - like(dqv, LATENT_HEAT_SLOPE) * dqv


@pointwise
def _warming(initial: InitialRow, dqv: Real, p: Point) -> Real:
    """T − T₀ after `dqv` of liquid has evaporated."""
    return -dqv * _latent_heat(initial.temperature[p[0], p[2]]) / _heat_capacity(initial, dqv, p)


@pointwise
def _newton_step(initial: InitialRow, qv: Real, dqv: Real, humidity: Real, p: Point) -> Real:
    t = initial.temperature[p[0], p[2]] + _warming(initial, dqv, p)
    ratio, latent = liquid_saturation_ratio(initial.pressure[p[0], p[2]], t), _latent_heat(t)
    saturated = humidity * ratio
    slope = saturated * moist_factor(ratio) * latent / (like(t, R_VAPOUR) * t * t)
    return (saturated - (qv + dqv)) / (ONE + slope * latent / _heat_capacity(initial, dqv, p))
