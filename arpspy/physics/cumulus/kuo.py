"""Kuo's closure: convection uses up the vapour that the resolved flow and the ground supply.

The supply I is taken from the layers at which it arrives. A share η rains and heats the column,
and the rest moistens the cloud layer, so that the column keeps both its water and its energy.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from arpspy.config.options.cumulus import Cumulus
from arpspy.constants import CP, GRAVITY, LATENT_HEAT_OF_VAPORISATION
from arpspy.numerics.stencil import Field
from arpspy.physics.cumulus.cloud import Cloud, LiftedParcel, downdraft, lift, rise
from arpspy.physics.cumulus.column import (
    LOW_LEVELS_TOP,
    Environment,
    Levels,
    ModelColumns,
    interpolate,
    kept,
    midway,
    pick,
    total,
)

LEAST_SUPPLY = 1.0e-3  # kg/(m² s)
LEAST_WARMTH = 0.1  # K: the cloud's mean excess over its surroundings
MOST_TAKEN = 0.5  # of a layer's vapour, in one interval
TRIGGER_LATENT_HEAT = 2.68e6  # J/kg, in the test for conditional instability


class Convection(NamedTuple):
    """Rates in kg/(m² s) in each of the model's layers. Either sums to the rate of rain."""

    condensing: Field  # the heating, divided by L
    drying: Field


def convect(model: ModelColumns, levels: Levels, options: Cumulus, interval: float) -> Convection:
    """The rates to hold for `interval` seconds. Each test spares the work of those after it."""
    least_ascent = max(options.least_ascent, 0.0)
    energy = CP * model.theta * model.exner + GRAVITY * model.heights
    unstable = (np.diff(energy + TRIGGER_LATENT_HEAT * model.vapour) < 0).any(axis=1)
    rising = ((model.ascent > least_ascent) & (model.faces < LOW_LEVELS_TOP)).any(axis=1)
    result = Convection(np.zeros(model.theta.shape), np.zeros(model.theta.shape))
    rows = np.flatnonzero(unstable & rising)
    if not rows.size:
        return result

    model = kept(model, rows)
    air = levels.sample(model)
    parcel = lift(levels, air)
    supply = moisture_supply(levels, air, parcel.base, model.evaporation)
    fed = ((pick(air.ascent, parcel.base) >= least_ascent) & (total(supply) > LEAST_SUPPLY))[:, 0]
    model, air, parcel = kept(model, fed), kept(air, fed), kept(parcel, fed)
    with np.errstate(divide="ignore", invalid="ignore"):  # in columns that fail a later test
        found = _share_out(model, levels, air, parcel, supply[fed], options.downdrafts, interval)
    result.condensing[rows[fed]], result.drying[rows[fed]] = found
    return result


def moisture_supply(levels: Levels, air: Environment, base: Field, evaporation: Field) -> Field:
    """−ρ W dq in each layer from the cloud base up, and evaporation spread through those below.

    The first and the last interval between levels count half.
    """
    k = levels.numbers[:-1]
    weight = np.where((k == base) | (k == k[-1]), 0.5, 1.0) * (k >= base)
    arriving = -weight * midway(air.density * air.ascent) * np.diff(air.vapour)
    beneath = levels.depths * (levels.numbers < base)
    return midway(np.pad(arriving, ((0, 0), (1, 1)))) + evaporation * _shares(beneath)


def efficiency(shear: Field) -> Field:
    """The share of the supply that rains, for a shear in 1/s (Fritsch and Chappell 1980)."""
    s = 1e3 * shear
    return np.where(s <= 1.35, 0.9, np.maximum(polyval(s, (1.591, -0.639, 0.0953, -0.00496)), 0))


def _share_out(
    model: ModelColumns, levels: Levels, air: Environment, parcel: LiftedParcel, supply: Field,
    downdrafts: bool, interval: float,
) -> Convection:  # fmt: skip
    cloud = rise(levels, air, parcel)
    theta = cloud.theta
    if downdrafts:
        sinking, weight = downdraft(levels, air, parcel.base, cloud)
        theta = theta + weight * (sinking - theta)
    warmth = (theta - air.theta) * levels.between(0, cloud.top)
    core = levels.between(cloud.free, cloud.top - 1)
    deficit = np.maximum(cloud.vapour - air.vapour, 0) * levels.between(parcel.base, cloud.top)
    active = (
        cloud.deep
        & (total(warmth * levels.depths) > 0)
        & (total(warmth, core) >= LEAST_WARMTH * (cloud.top - cloud.free))
        & (total(deficit) > 0)
    )
    heated, moistened = _shares(warmth * levels.depths), _shares(deficit * levels.depths)
    raining = efficiency(_shear(model, levels, cloud))

    # No level may be warmed past the updraft within the interval, nor any layer drained.
    heat_capacity = CP * air.density * air.exner * levels.depths
    warming = interval * raining * LATENT_HEAT_OF_VAPORISATION * heated / heat_capacity
    room = np.where(core & (warming > 0), (cloud.theta - air.theta) / warming, np.inf)
    wanted = np.minimum(total(supply), room.min(axis=1, keepdims=True))
    held = model.dry_density * np.diff(model.faces) * np.maximum(model.vapour, 0)
    asked = levels.hand_back(wanted * _shares(np.maximum(supply, 0)), model.faces)
    taken = np.clip(asked, 0, MOST_TAKEN * held / interval)

    condensing = raining * total(taken) * levels.hand_back(heated, model.faces)
    returned = (1 - raining) * total(taken) * levels.hand_back(moistened, model.faces).clip(0)
    return Convection(np.where(active, condensing, 0.0), np.where(active, taken - returned, 0.0))


def _shear(model: ModelColumns, levels: Levels, cloud: Cloud) -> Field:
    ends = levels.heights[np.hstack([cloud.free, cloud.top])]
    u, v = interpolate(ends, model.heights, model.u, model.v)
    return np.sqrt(np.diff(u) ** 2 + np.diff(v) ** 2) / np.diff(ends)


def _shares(amounts: Field) -> Field:
    return amounts / total(amounts)
