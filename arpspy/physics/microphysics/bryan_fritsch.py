"""The complete moist equations of Bryan and Fritsch (2002), in which water holds heat.

    dθ/dt = L C/(cpm π) − Θ θ (∇·v − E)            Θ = Rm/cvm − R cpm/(cp cvm)
    dπ/dt = (R/cv) π (1 + Θ) (E − ∇·v)

C is the rate of condensation and E the (1/θm) dθm/dt that it causes at constant pressure.
Rm = R + Rv qv, cpm = cp + cpv qv + cl ql and cvm = cpm − Rm. These are their equations, regrouped
so that the pressure gets E gradually, in the small steps. Given as a jump, it would leave as sound
before the wind that carries the water could feel it, and a storm would lose 0.2 % of its water.
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, CP_VAPOUR, CV, EPSILON, HEAT_CAPACITY_OF_LIQUID, R_DRY, R_VAPOUR
from arpspy.grid.cells import Cells, divergence
from arpspy.jit import kernel, pointwise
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
)
from arpspy.physics.microphysics.active_range import nonzero_range
from arpspy.physics.microphysics.ambient import Ambient, air_at, ambient_of, expansion_of, flushed
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import liquid_saturation_ratio, moist_factor
from arpspy.thermodynamics.reversible import LATENT_HEAT_AT_ZERO, LATENT_HEAT_SLOPE

NEWTON_STEPS = 3  # each squares the error: from 1 K, to 0.02, 1e-5 and 1e-12
ROUNDINGS = 64  # air this many rounding errors from saturation is left alone, and so can rest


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
    gain: Field  # of vapour


class Limits(NamedTuple):
    humidity: Real  # at which cloud forms
    tolerance: Real  # a smaller gain, as a share of the vapour, is rounding error


class MoistCompression:
    """The terms in Θ, for θ and for the pressure."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        base, grid, state = self._context.base, self._context.grid, levels.current
        ambient = ambient_of(state, base)
        _compress(
            tendency.theta, tendency.exner, state.theta, ambient, _water(self._context, state),
            state.wind, grid.cells[None], grid.tile.region,
        )  # fmt: skip


class ReversibleCondensation:
    def __init__(self, context: Context) -> None:
        grid, self._context = context.grid, context
        self._parcels = InitialRow(*(grid.plane() for _ in InitialRow._fields))
        limits = context.settings.condensation_humidity, ROUNDINGS * np.finfo(grid.real).eps
        self._limits = Limits(*map(grid.real, limits))

    def adjust(
        self, state: State, evaporated: Coefficient, ambient: Ambient, dt: float,
        final: bool = True,
    ) -> None:  # fmt: skip
        """Take up the rain that has `evaporated`, adjust, and store the expansion by both."""
        grid, expansion = self._context.grid, expansion_of(self._context, final)
        water = _water(self._context, state)._replace(expansion=expansion)
        _equilibrate(
            state.theta, water, self._parcels, evaporated, ambient,
            self._limits, grid.real(1 / dt), grid.tile.region,
        )  # fmt: skip


def _water(context: Context, state: State) -> MoistFields:
    rain = state.rain if "rain" in state else context.base.zero
    return MoistFields(state.vapour, state.cloud, rain, context.stored.expansion)


@pointwise
def _capacity_of_water(vapour: Real, liquid: Real) -> Real:
    """cpm − cp."""
    return like(vapour, CP_VAPOUR) * vapour + like(vapour, HEAT_CAPACITY_OF_LIQUID) * liquid


@pointwise
def _latent_heat(t: Real) -> Real:
    return like(t, LATENT_HEAT_AT_ZERO) - like(t, LATENT_HEAT_SLOPE) * t


@kernel
def _compress(
    theta_tendency: Field, exner_tendency: Field, theta: Field, ambient: Ambient,
    water: MoistFields, wind: Vector, cells: Cells, region: Region,
) -> None:  # fmt: skip
    """Θ = (Rm − R cpm/cp)/cvm, with the dry parts cancelled beforehand."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                qv, liquid = at(water.vapour, p), at(water.cloud, p) + at(water.rain, p)
                gas, capacity = like(qv, R_VAPOUR) * qv, _capacity_of_water(qv, liquid)
                share = (gas - like(qv, R_DRY / CP) * capacity) / (like(qv, CV) + capacity - gas)
                swelling = share * (at(water.expansion, p) - divergence(wind, cells, p))
                _, exner, whole_theta = air_at(ambient, at(theta, p), p)
                theta_tendency[p] += whole_theta * swelling
                exner_tendency[p] += like(qv, R_DRY / CV) * exner * swelling


@kernel
def _equilibrate(
    theta: Field, water: MoistFields, parcels: InitialRow, evaporated: Coefficient,
    ambient: Ambient, limits: Limits, inverse_dt: Real, region: Region,
) -> None:  # fmt: skip
    """Find the gain g of vapour for which qv + g = ε e(T)/(p − e(T)), or the cloud is used up.

    Enthalpy is kept if T = T₀ − g L(T₀)/cpm(g). Negative water is clipped, which takes no heat.
    """
    vapour, cloud, gain = water.vapour, water.cloud, parcels.gain
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                pressure, exner, whole_theta = air_at(ambient, theta[p], p)
                liquid = flushed(cloud[p]) + at(water.rain, p) + at(evaporated, p)
                capacity = like(liquid, CP) + _capacity_of_water(vapour[p], liquid)
                parcels.pressure[p[0], p[2]] = pressure
                parcels.temperature[p[0], p[2]] = whole_theta * exner
                parcels.heat_capacity[p[0], p[2]] = capacity
                gain[p[0], p[2]] = at(evaporated, p)
            for _ in range(NEWTON_STEPS):
                for n in range(region.width):
                    p = point(j, k, n)
                    qv, old = max(vapour[p], ZERO), gain[p[0], p[2]]
                    step = _newton_step(parcels, qv, old, limits.humidity, p)
                    step = ZERO if abs(step) < limits.tolerance * qv else step
                    gain[p[0], p[2]] = min(old + step, at(evaporated, p) + flushed(cloud[p]))
                if not nonzero_range(gain, j, k, range(region.width)).stop:
                    break
            for n in range(region.width):
                p = point(j, k, n)
                qv, gained = max(vapour[p], ZERO), gain[p[0], p[2]]
                warming = _warming(parcels, gained, p) / parcels.temperature[p[0], p[2]]
                moistening = (gained + (qv - vapour[p])) / (like(qv, EPSILON) + vapour[p])
                swelling = warming + moistening + warming * moistening  # Δθm/θm
                water.expansion[p] = inverse_dt * swelling / (ONE + HALF * swelling)
                theta[p] = theta[p] + (at(ambient.base_theta, p) + theta[p]) * warming
                vapour[p] = max(qv + gained, ZERO)
                cloud[p] = flushed((at(evaporated, p) + flushed(cloud[p])) - gained)


@pointwise
def _heat_capacity(parcels: InitialRow, gain: Real, p: Point) -> Real:
    return parcels.heat_capacity[p[0], p[2]] - like(gain, LATENT_HEAT_SLOPE) * gain


@pointwise
def _warming(parcels: InitialRow, gain: Real, p: Point) -> Real:
    return -gain * _latent_heat(parcels.temperature[p[0], p[2]]) / _heat_capacity(parcels, gain, p)


@pointwise
def _newton_step(parcels: InitialRow, qv: Real, gain: Real, humidity: Real, p: Point) -> Real:
    t = parcels.temperature[p[0], p[2]] + _warming(parcels, gain, p)
    ratio, latent = liquid_saturation_ratio(parcels.pressure[p[0], p[2]], t), _latent_heat(t)
    saturated = humidity * ratio
    slope = saturated * moist_factor(ratio) * latent / (like(t, R_VAPOUR) * t * t)
    return (saturated - (qv + gain)) / (ONE + slope * latent / _heat_capacity(parcels, gain, p))
