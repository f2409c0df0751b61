"""What the processes do to the sixth moment, Z = G(α) (q/c)²/N (Milbrandt and Yau 2005b).

A category that gains or loses mass and number keeps its shape:

    ΔZ = (G/c²) [2 (q/N) Δq − (q/N)² ΔN]

New particles bring ΔZ = G(2) (Δq/c)²/ΔN. Those that only change their category bring what their
source has lost, times the square of the ratio of the two c.
"""

from collections.abc import Sequence

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Cell, Transfer
from arpspy.physics.microphysics.bulk.spectra import reflectivity_ratio
from arpspy.physics.microphysics.milbrandt_yau.categories import Category
from arpspy.physics.microphysics.milbrandt_yau.mixture import Particles

NEW_PARTICLES = frozenset((
    "ice_nucleation", "cloud_freezing", "splintering", "autoconversion", "shedding",
    "rain_freezing_on_ice", "rain_freezing_on_snow", "rain_freezing_on_graupel",
))  # fmt: skip
CONVERSIONS = frozenset((
    "ice_to_snow", "ice_to_graupel", "snow_to_graupel", "graupel_to_hail", "rain_freezing",
    "ice_melting", "snow_melting", "graupel_melting", "hail_melting",
))  # fmt: skip
UNSCALED = "snow_melting", "graupel_melting", "graupel_to_hail"  # as in ARPS, with no ratio of c
NEW_SHAPE = 2.0
MAX_LINEAR_CHANGE = 0.1  # of Z in a step; beyond it the sum above is inaccurate, and α is kept


def sixth_moment(category: Category, q: Value, n: Value, shape: Value) -> Value:
    """In mm⁶ per kg of air."""
    volume = _volume(category, q)
    return reflectivity_ratio(shape) * volume * (volume / np.maximum(n, 1e-15))


def follow(cell: Cell, particles: dict[str, Particles], amounts: Sequence[Transfer]) -> None:
    """Change Z for the amounts that have moved, of which `particles` gave the rates."""
    changes: dict[str, Value] = {}
    for moved in amounts:
        source, destination = (particles.get(name) for name in (moved.source, moved.destination))
        lost = 0.0
        if source and source.name in cell.z:
            lost = _loss(source, moved)
            changes[source.name] = changes.get(source.name, 0.0) - lost
        if destination and destination.name in cell.z:
            gained = _gain(source, destination, moved, lost)
            changes[destination.name] = changes.get(destination.name, 0.0) + gained
    for name, change in changes.items():
        own, z = particles[name], cell.z[name]
        kept = sixth_moment(own.category, cell.q[name], cell.n[name], own.spectrum.shape)
        abrupt = own.present & (np.abs(change) > MAX_LINEAR_CHANGE * z)
        cell.z[name] = where(abrupt, kept, np.maximum(z + change, 0))


def _loss(source: Particles, moved: Transfer) -> Value:
    if moved.process == "ice_to_snow":  # it takes the largest crystals
        return sixth_moment(source.category, moved.mass, moved.number_lost, source.spectrum.shape)
    return _at_fixed_shape(source, moved.mass, moved.number_lost)


def _gain(source: Particles | None, destination: Particles, moved: Transfer, lost: Value) -> Value:
    if source and moved.process in CONVERSIONS:
        if moved.process in UNSCALED:
            return lost
        return (
            lost * (source.category.mass_coefficient / destination.category.mass_coefficient) ** 2
        )
    if moved.process in NEW_PARTICLES and source is not destination:
        return sixth_moment(destination.category, moved.mass, moved.number_gained, NEW_SHAPE)
    return _at_fixed_shape(destination, moved.mass, moved.number_gained)


def _at_fixed_shape(particles: Particles, mass: Value, number: Value) -> Value:
    each = (1e3 * particles.diameter) ** 3
    ratio = reflectivity_ratio(particles.spectrum.shape)
    return ratio * each * (2 * _volume(particles.category, mass) - each * number)


def _volume(category: Category, mass: Value) -> Value:
    """The third moment, in mm³."""
    return 1e9 / category.mass_coefficient * mass
