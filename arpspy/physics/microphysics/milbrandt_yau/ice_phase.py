"""The processes of the ice phase, category by category (Milbrandt and Yau 2005b)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from arpspy.numerics.tracing.graph import Value, computed_where, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Transfer, transfers_where
from arpspy.physics.microphysics.milbrandt_yau import conversion, nucleation
from arpspy.physics.microphysics.milbrandt_yau.collection import (
    collisions,
    contact_freezing,
    dry_efficiency,
    riming,
    snow_aggregation,
    snow_efficiency,
)
from arpspy.physics.microphysics.milbrandt_yau.mixture import Flow, Mixture
from arpspy.physics.microphysics.milbrandt_yau.phase_changes import (
    deposition,
    melting,
    sublimation,
    vapour_growth,
    wet_growth,
)

SHED_DIAMETER = 1e-3  # m


def ice_phase(mixture: Mixture) -> list[Transfer]:
    """All the transfers. Sublimation, like deposition, stops at saturation over ice."""
    cell, cloud, rain, celsius = mixture.cell, mixture.cloud, mixture.rain, mixture.celsius
    excess = mixture.most_deposition
    groups: list[tuple[Value, Callable[[Mixture], list[Transfer]]]] = [
        ((celsius < -2) & (excess > 0), nucleation.ice_nucleation),
        (
            cloud.present & (celsius < nucleation.HOMOGENEOUS_RANGE[1]),
            lambda _: nucleation.homogeneous_freezing(cell, cloud.q, cloud.n),
        ),
        (mixture.ice.present & mixture.cold, _of_cold_ice),
        (mixture.ice.present & ~mixture.cold, _of_melting_ice),
        (mixture.snow.present, _of_snow),
        (mixture.graupel.present, _of_graupel),
        (mixture.hail.present, _of_hail),
    ]
    if mixture.hail.category.forms:
        groups.append(((rain.q > 1e-4) & (celsius < -10), nucleation.rain_freezing))
    for frozen, warmest in ((mixture.ice, 0), (mixture.snow, -5), (mixture.graupel, 0)):
        meeting = rain.present & frozen.present & (celsius <= warmest)
        groups.append((meeting, partial(contact_freezing, frozen=frozen)))
    found = [
        transfer
        for condition, group in groups
        for transfer in transfers_where(condition, partial(group, mixture))
    ]
    deposited = sum(own.mass for own in found if own.source == VAPOUR)
    sublimated = sum(own.mass for own in found if own.destination == VAPOUR)
    exchange, allowed = where(excess < 0, sublimated, deposited), np.abs(excess)
    share = where(exchange > allowed, allowed / np.maximum(exchange, 1e-30), 1.0)
    return [own.times(share) if VAPOUR in (own.source, own.destination) else own for own in found]


def _of_cold_ice(mixture: Mixture) -> list[Transfer]:
    """Crystals keep no more rime than they gain from the vapour, if graupel can form."""
    ice = mixture.ice
    rime = riming(mixture, ice)
    growth = vapour_growth(mixture, ice, rime.mass)
    kept = np.clip(growth, 0, rime.mass) if mixture.graupel.category.forms else rime.mass
    return [
        Transfer("ice_riming", "cloud", "ice", kept, rime.number),
        deposition(ice, growth),
        sublimation(ice, growth),
        nucleation.splintering(mixture, ice, kept),
        conversion.ice_to_graupel(mixture, rime.mass - kept),
        conversion.ice_to_snow(mixture, growth + kept),
    ]


def _of_melting_ice(mixture: Mixture) -> list[Transfer]:
    ice = mixture.ice
    return [Transfer("ice_melting", "ice", "rain", ice.q, ice.n, ice.n).times(1 / mixture.dt)]


def _of_snow(mixture: Mixture) -> list[Transfer]:
    snow = mixture.snow
    rime = riming(mixture, snow)
    growth = vapour_growth(mixture, snow, rime.mass)
    crystals = collisions(
        mixture, snow, mixture.ice, where(mixture.cold, snow_efficiency(mixture), 0.0)
    )
    transfers = [
        Transfer("snow_riming", "cloud", "snow", *rime),
        Transfer("ice_collection_by_snow", "ice", "snow", *crystals),
        snow_aggregation(mixture),
        deposition(snow, growth),
        sublimation(snow, growth),
        nucleation.splintering(mixture, snow, rime.mass),
        *transfers_where(~mixture.cold, lambda: melting(mixture, snow, rime.mass)),
    ]
    if mixture.graupel.category.forms:
        transfers.append(conversion.snow_to_graupel(mixture, rime.mass, growth))
    return transfers


def _of_graupel(mixture: Mixture) -> list[Transfer]:
    """Only large graupel in an updraft becomes hail. Neither grows from the vapour."""
    graupel = mixture.graupel
    rime = riming(mixture, graupel)
    crystals = collisions(mixture, graupel, mixture.ice, dry_efficiency(mixture))
    transfers = [
        Transfer("graupel_riming", "cloud", "graupel", *rime),
        Transfer("ice_collection_by_graupel", "ice", "graupel", *crystals),
        sublimation(graupel, vapour_growth(mixture, graupel)),
        nucleation.splintering(mixture, graupel, rime.mass),
        *transfers_where(~mixture.cold, lambda: melting(mixture, graupel, rime.mass)),
    ]
    if mixture.hail.category.forms:
        transfers += transfers_where(
            mixture.cold & (graupel.diameter > 2.5e-3) & (mixture.cell.w > 3),
            lambda: conversion.graupel_to_hail(mixture, rime.mass + crystals.mass),
        )
    return transfers


def _of_hail(mixture: Mixture) -> list[Transfer]:
    """Hail that cannot freeze all it collects is wet: it holds all ice, and sheds the excess.

    It melts above 5 °C. Where it collects rain as it melts, its stones shrink more than vanish.
    """
    hail, efficiency = mixture.hail, dry_efficiency(mixture)
    rime, drops = riming(mixture, hail), collisions(mixture, hail, mixture.rain)
    crystals, flakes = (collisions(mixture, hail, own) for own in (mixture.ice, mixture.snow))
    liquid, frozen = rime.mass + drops.mass, crystals.mass + flakes.mass
    (spare,) = computed_where(
        mixture.cold & (mixture.celsius > -40),
        lambda: [wet_growth(mixture, frozen) - liquid - efficiency * frozen],
    )
    held = where(spare < 0, 1.0, efficiency)
    shed = where(spare < 0, np.minimum((1 - efficiency) * frozen - spare, liquid), 0.0)
    new_drops = Flow(shed, shed / mixture.rain.category.mass_of(SHED_DIAMETER))
    (melted,) = transfers_where(mixture.celsius > 5, lambda: melting(mixture, hail, liquid))
    stones = where(mixture.rain.present, 0.1, 1.0) * melted.number_lost
    return [
        Transfer("hail_riming", "cloud", "hail", *rime),
        Transfer("rain_collection_by_hail", "rain", "hail", *drops),
        Transfer("ice_collection_by_hail", "ice", "hail", *crystals).times(held),
        Transfer("snow_collection_by_hail", "snow", "hail", *flakes).times(held),
        Transfer("shedding", "hail", "rain", new_drops.mass, 0.0, new_drops.number),
        sublimation(hail, vapour_growth(mixture, hail)),
        melted._replace(number_lost=stones, number_gained=stones),
    ]
