"""The complete moist equations of Bryan and Fritsch (2002), in which water holds heat.

    dθ/dt = −Θ θ ∇·v + phase changes            Θ = Rm/cvm − R cpm/(cp cvm)
    dπ/dt = (R/cv) π (dθm/dt / θm − ∇·v)

Rm = R + Rv qv, cvm = cv + cvv qv + cl ql and cpm = cvm + Rm. The second line is their pressure
equation, since (R/cv)(1 + Θ) = R cpm/(cp cvm). Phases change at constant volume and energy.
"""

from typing import NamedTuple

import numpy as np

from arpspy.air import liquid_saturation_pressure
from arpspy.constants import CP, CP_VAPOUR, CV, EPSILON, HEAT_CAPACITY_OF_LIQUID, R_DRY, R_VAPOUR
from arpspy.elementary import like, polynomial
from arpspy.grid.cells import Cells, divergence
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.physics.water import Ambient, air_at, flushed, row_holds
from arpspy.reversible import LATENT_HEAT_AT_ZERO, LATENT_HEAT_SLOPE
from arpspy.stencil import ONE, ZERO, Coefficient, Field, Point, Real, Region, Vector, at, point

NEWTON_STEPS = 3  # each squares the error: from 1 K, to 0.02, 1e-5 and 1e-12
ROUNDINGS = 64  # air this many rounding errors from saturation is left alone, and so can rest

# ((1 + x)^(R/cp) − 1)/x as a series, for the relative change x of pressure in an adjustment.
_BINOMIALS = tuple(map(float, np.cumprod((R_DRY / CP - np.arange(12)) / np.arange(1, 13))))
RISE_SINGLE, RISE_DOUBLE = _BINOMIALS[:5], _BINOMIALS


class Water(NamedTuple):
    vapour: Field
    cloud: Field
    rain: Coefficient


class Parcels(NamedTuple):
    """Work planes, which hold a row of cells as they were before any water changed phase."""

    temperature: Field
    cooling: Field  # (L − Rv T)/cvm: K for each unit of vapour gained, if cvm stayed the same
    stiffening: Field  # (cvv − cl)/cvm: how cvm changes with that gain
    capacity: Field  # humidity/(ρd Rv): times e/T, the vapour that the cell can hold
    gain: Field  # of vapour


class Limits(NamedTuple):
    humidity: Real  # at which cloud forms
    tolerance: Real  # a smaller gain, as a share of the vapour, is rounding error


class MoistCompression:
    """The terms in Θ, for θ and for the pressure."""

    def __init__(self, context: Context) -> None:
        self._context = context

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        context, state = self._context, instant.current
        _compress(
            tendency.theta, tendency.exner, state.theta, _ambient(context, state),
            _water(context, state), state.wind, context.grid.cells[None], context.grid.tile.region,
        )  # fmt: skip


class ReversibleCondensation:
    def __init__(self, context: Context) -> None:
        grid, self._context = context.grid, context
        self._parcels = Parcels(*(grid.plane() for _ in Parcels._fields))
        limits = context.settings.condensation_humidity, ROUNDINGS * np.finfo(grid.real).eps
        self._limits = Limits(*map(grid.real, limits))

    def adjust(self, new: State, instant: Instant, evaporated: Coefficient | None = None) -> None:
        """Take up any rain that has `evaporated`, and bring vapour and cloud to equilibrium."""
        context = self._context
        rise, region = context.scratch(2)[1], context.grid.tile.region
        evaporated = context.base.zero if evaporated is None else evaporated
        _equilibrate(
            new.theta, rise, _water(context, new), self._parcels, evaporated,
            _ambient(context, new), self._limits, region,
        )  # fmt: skip
        _add(new.exner, rise, region)
        if context.settings.scalars_step_forward:
            # π′ leaps over the level that the water came from, so both levels need the change.
            _add(instant.current.exner, rise, region)
            context.halo.fill(instant.current.exner)


def _ambient(context: Context, state: State) -> Ambient:
    base = context.base
    return Ambient(state.exner, base.exner, base.pressure, base.theta, base.density)


def _water(context: Context, state: State) -> Water:
    return Water(state.vapour, state.cloud, state.rain if "rain" in state else context.base.zero)


@pointwise
def _heat_capacity(vapour: Real, liquid: Real) -> Real:
    """cvm."""
    of_vapour = like(vapour, CP_VAPOUR - R_VAPOUR) * vapour
    return like(vapour, CV) + of_vapour + like(vapour, HEAT_CAPACITY_OF_LIQUID) * liquid


@kernel
def _compress(
    theta_tendency: Field,
    exner_tendency: Field,
    theta: Field,
    ambient: Ambient,
    water: Water,
    wind: Vector,
    cells: Cells,
    region: Region,
) -> None:
    """Θ = (cv Rm − R cvm)/(cp cvm), with the dry parts cancelled beforehand."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                qv, liquid = at(water.vapour, p), at(water.cloud, p) + at(water.rain, p)
                excess = like(qv, R_VAPOUR - R_DRY / CP * CP_VAPOUR) * qv
                excess -= like(qv, R_DRY / CP * HEAT_CAPACITY_OF_LIQUID) * liquid
                swelling = -excess / _heat_capacity(qv, liquid) * divergence(wind, cells, p)
                _, exner, whole_theta = air_at(ambient, at(theta, p), p)
                theta_tendency[p] += whole_theta * swelling
                exner_tendency[p] += like(qv, R_DRY / CV) * exner * swelling


@kernel
def _equilibrate(
    theta: Field,
    rise: Field,
    water: Water,
    parcels: Parcels,
    evaporated: Coefficient,
    ambient: Ambient,
    limits: Limits,
    region: Region,
) -> None:
    """Find the gain g of vapour for which qv + g = e(T)/(ρd Rv T), or the cloud is used up.

    Energy is kept if T = T₀ − g (L₀ − Rv T₀)/cvm(g). `rise` gets the change of π′.
    Negative water is clipped, which takes no heat.
    """
    vapour, cloud, gain = water.vapour, water.cloud, parcels.gain
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                liquid = flushed(cloud[p]) + at(water.rain, p) + at(evaporated, p)
                _describe(parcels, theta[p], vapour[p], liquid, ambient, limits.humidity, p)
                gain[p[0], p[2]] = at(evaporated, p)
            for _ in range(NEWTON_STEPS):
                for n in range(region.width):
                    p = point(j, k, n)
                    qv, old = vapour[p], gain[p[0], p[2]]
                    step = _newton_step(parcels, qv, old, p)
                    step = ZERO if abs(step) < limits.tolerance * qv else step
                    gain[p[0], p[2]] = min(old + step, at(evaporated, p) + flushed(cloud[p]))
                if not row_holds(gain, j, k, region.width):
                    break
            for n in range(region.width):
                p = point(j, k, n)
                qv, gained = max(vapour[p], ZERO), gain[p[0], p[2]]
                warming = _warming(parcels, gained, p) / parcels.temperature[p[0], p[2]]
                moistening = (gained + (qv - vapour[p])) / (like(qv, EPSILON) + vapour[p])
                squeeze = warming + moistening + warming * moistening  # Δp/p
                lift = squeeze * polynomial(squeeze, RISE_SINGLE, RISE_DOUBLE)  # Δπ/π
                _, exner, whole_theta = air_at(ambient, theta[p], p)
                theta[p] = theta[p] + whole_theta * (warming - lift) / (ONE + lift)
                rise[p] = exner * lift
                vapour[p] = qv + gained
                cloud[p] = flushed((at(evaporated, p) + flushed(cloud[p])) - gained)


@pointwise
def _describe(
    parcels: Parcels, theta: Real, qv: Real, liquid: Real, air: Ambient, humidity: Real, p: Point
) -> None:
    pressure, exner, whole_theta = air_at(air, theta, p)
    t, inverse = whole_theta * exner, ONE / _heat_capacity(qv, liquid)
    latent = like(t, LATENT_HEAT_AT_ZERO) - like(t, LATENT_HEAT_SLOPE + R_VAPOUR) * t
    parcels.temperature[p[0], p[2]] = t
    parcels.cooling[p[0], p[2]] = latent * inverse
    parcels.stiffening[p[0], p[2]] = like(t, -LATENT_HEAT_SLOPE - R_VAPOUR) * inverse
    parcels.capacity[p[0], p[2]] = humidity * (like(t, EPSILON) + qv) * t / pressure


@pointwise
def _warming(parcels: Parcels, gain: Real, p: Point) -> Real:
    return -gain * parcels.cooling[p[0], p[2]] / (ONE + gain * parcels.stiffening[p[0], p[2]])


@pointwise
def _newton_step(parcels: Parcels, qv: Real, gain: Real, p: Point) -> Real:
    t = parcels.temperature[p[0], p[2]] + _warming(parcels, gain, p)
    inverse, heavier = ONE / t, ONE + gain * parcels.stiffening[p[0], p[2]]
    saturated = parcels.capacity[p[0], p[2]] * liquid_saturation_pressure(t) * inverse
    latent = like(t, LATENT_HEAT_AT_ZERO / R_VAPOUR) * inverse
    slope = saturated * (latent - like(t, LATENT_HEAT_SLOPE / R_VAPOUR + 1)) * inverse
    stiffness = ONE + slope * parcels.cooling[p[0], p[2]] / (heavier * heavier)
    return (saturated - (max(qv, ZERO) + gain)) / stiffness


@kernel
def _add(exner: Field, rise: Field, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                exner[p] += at(rise, p)
