"""Kuo's trigger and closure: convection consumes the moisture convergence and surface evaporation.

The supply I is taken from the layers at which it arrives. A fraction η rains and heats the column,
and the rest moistens the cloud layer, so that the column keeps both its water and its energy.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from arpspy.config.options.cumulus import has_cumulus
from arpspy.config.options.declare import Options, option
from arpspy.constants import CP, GRAVITY, LATENT_HEAT_OF_VAPORISATION
from arpspy.numerics.stencil import Field
from arpspy.physics.cumulus.cloud_model import Cloud, LiftedParcel, downdraft, lift_parcel, updraft
from arpspy.physics.cumulus.working_grid import (
    FINE_LAYERS_TOP,
    Environment,
    ModelColumns,
    WorkingGrid,
    at_level,
    column_sum,
    interpolate,
    midpoints,
    select_columns,
)

MIN_SUPPLY = 1.0e-3  # kg/(m² s)
MIN_THETA_EXCESS = 0.1  # K: the cloud's mean excess over its surroundings
MAX_DRYING = 0.5  # of a layer's vapour, in one interval
TRIGGER_LATENT_HEAT = 2.68e6  # J/kg, in the test for conditional instability


@dataclass(frozen=True)
class KuoOptions(Options):
    section = "cumulus"

    interval: float = option(
        "confrq", "microphysics", 600.0, "Time between calls of the cumulus scheme", unit="s",
        above=0, when=has_cumulus,
    )  # fmt: skip
    least_ascent: float = option(
        "wcldbs", "microphysics", 0.005, "Cloud-base w that triggers convection", unit="m/s"
    )
    downdrafts: bool = option(
        "idownd", "microphysics", True, "Convective downdrafts", when=has_cumulus
    )


class ConvectiveRates(NamedTuple):
    """Rates in kg/(m² s) in each of the model's layers. Either sums to the rate of rain."""

    condensing: Field  # the heating, divided by L
    drying: Field


def convect(
    model: ModelColumns, levels: WorkingGrid, options: KuoOptions, interval: float
) -> ConvectiveRates:
    """The rates to hold for `interval` seconds. Each test spares the work of those after it."""
    min_ascent = max(options.least_ascent, 0.0)
    energy = CP * model.theta * model.exner + GRAVITY * model.heights
    unstable = (np.diff(energy + TRIGGER_LATENT_HEAT * model.vapour) < 0).any(axis=1)
    rising = ((model.ascent > min_ascent) & (model.faces < FINE_LAYERS_TOP)).any(axis=1)
    result = ConvectiveRates(np.zeros(model.theta.shape), np.zeros(model.theta.shape))
    rows = np.flatnonzero(unstable & rising)
    if not rows.size:
        return result

    model = select_columns(model, rows)
    air = levels.sample(model)
    parcel = lift_parcel(levels, air)
    supply = moisture_supply(levels, air, parcel.base, model.evaporation)
    triggered = (
        (at_level(air.ascent, parcel.base) >= min_ascent) & (column_sum(supply) > MIN_SUPPLY)
    )[:, 0]
    model, air, parcel = (
        select_columns(model, triggered),
        select_columns(air, triggered),
        select_columns(parcel, triggered),
    )
    with np.errstate(divide="ignore", invalid="ignore"):  # in columns that fail a later test
        found = _partition_supply(
            model, levels, air, parcel, supply[triggered], options.downdrafts, interval
        )
    result.condensing[rows[triggered]], result.drying[rows[triggered]] = found
    return result


def moisture_supply(
    levels: WorkingGrid, air: Environment, base: Field, evaporation: Field
) -> Field:
    """−ρ W dq in each layer from the cloud base up, and evaporation spread through those below.

    The first and the last interval between levels count half.
    """
    k = levels.indices[:-1]
    weight = np.where((k == base) | (k == k[-1]), 0.5, 1.0) * (k >= base)
    convergence = -weight * midpoints(air.density * air.ascent) * np.diff(air.vapour)
    beneath = levels.depths * (levels.indices < base)
    return midpoints(np.pad(convergence, ((0, 0), (1, 1)))) + evaporation * _normalised(beneath)


def precipitation_efficiency(shear: Field) -> Field:
    """The fraction of the supply that rains, for a shear in 1/s (Fritsch and Chappell 1980)."""
    s = 1e3 * shear
    return np.where(s <= 1.35, 0.9, np.maximum(polyval(s, (1.591, -0.639, 0.0953, -0.00496)), 0))


def _partition_supply(
    model: ModelColumns, levels: WorkingGrid, air: Environment, parcel: LiftedParcel, supply: Field,
    downdrafts: bool, interval: float,
) -> ConvectiveRates:  # fmt: skip
    """Divide the moisture supply into heating and moistening, on the model's levels."""
    cloud = updraft(levels, air, parcel)
    theta = cloud.theta
    if downdrafts:
        downdraft_theta, weight = downdraft(levels, air, parcel.base, cloud)
        theta = theta + weight * (downdraft_theta - theta)
    theta_excess = (theta - air.theta) * levels.between(0, cloud.top)
    core = levels.between(cloud.lfc, cloud.top - 1)
    deficit = np.maximum(cloud.vapour - air.vapour, 0) * levels.between(parcel.base, cloud.top)
    active = (
        cloud.deep
        & (column_sum(theta_excess * levels.depths) > 0)
        & (column_sum(theta_excess, core) >= MIN_THETA_EXCESS * (cloud.top - cloud.lfc))
        & (column_sum(deficit) > 0)
    )
    heating_profile, moistening_profile = (
        _normalised(theta_excess * levels.depths),
        _normalised(deficit * levels.depths),
    )
    rain_fraction = precipitation_efficiency(_shear(model, levels, cloud))

    # No level may be warmed past the updraft within the interval, nor any layer drained.
    heat_capacity = CP * air.density * air.exner * levels.depths
    warming = (
        interval * rain_fraction * LATENT_HEAT_OF_VAPORISATION * heating_profile / heat_capacity
    )
    max_supply = np.where(core & (warming > 0), (cloud.theta - air.theta) / warming, np.inf)
    limited_supply = np.minimum(column_sum(supply), max_supply.min(axis=1, keepdims=True))
    vapour_mass = model.dry_density * np.diff(model.faces) * np.maximum(model.vapour, 0)
    demand = levels.remap_to_model(limited_supply * _normalised(np.maximum(supply, 0)), model.faces)
    removed = np.clip(demand, 0, MAX_DRYING * vapour_mass / interval)

    condensing = (
        rain_fraction * column_sum(removed) * levels.remap_to_model(heating_profile, model.faces)
    )
    moistening = (
        (1 - rain_fraction)
        * column_sum(removed)
        * levels.remap_to_model(moistening_profile, model.faces).clip(0)
    )
    return ConvectiveRates(
        np.where(active, condensing, 0.0), np.where(active, removed - moistening, 0.0)
    )


def _shear(model: ModelColumns, levels: WorkingGrid, cloud: Cloud) -> Field:
    ends = levels.heights[np.hstack([cloud.lfc, cloud.top])]
    u, v = interpolate(ends, model.heights, model.u, model.v)
    return np.sqrt(np.diff(u) ** 2 + np.diff(v) ** 2) / np.diff(ends)


def _normalised(amounts: Field) -> Field:
    return amounts / column_sum(amounts)
