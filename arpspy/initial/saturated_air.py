"""Saturated initial states: θ and vapour for a given θe or a given buoyancy."""

from collections.abc import Callable

import numpy as np

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.numerics.arrays import Field
from arpspy.thermodynamics.moist_air import (
    Quantity,
    pressure_from_exner,
    saturation_humidity,
    virtual_factor,
)
from arpspy.thermodynamics.reversible import equivalent_theta, saturation_ratio

BISECTIONS = 56  # of a bracket, which is then as narrow as double precision allows


def vapour_of(settings: Settings, exner: Field, theta: Field, water: Quantity) -> Field:
    """The part of the total water that the run's own saturation leaves as vapour."""
    saturation = saturation_ratio if complete_equations(settings) else saturation_humidity
    saturated = settings.condensation_humidity * saturation(
        pressure_from_exner(exner), theta * exner
    )
    return np.where(
        saturated < 0, water, np.minimum(saturated, water)
    )  # negative where water boils


def well_mixed_theta(settings: Settings, exner: Field) -> Field:
    """The θ at which air has the base state's θe and total water."""
    target, water = settings.moisture.equivalent_theta, settings.moisture.total_water
    pressure = pressure_from_exner(exner)

    def excess(theta: Field) -> Field:
        vapour = vapour_of(settings, exner, theta, water)
        return equivalent_theta(pressure, theta * exner, vapour, water) - target

    return _bisect(excess, np.full_like(exner, target))


def theta_for_density(settings: Settings, exner: Field, target: Field, water: Field) -> Field:
    """The θ at which air with this total water has θρ = `target`."""

    def excess(theta: Field) -> Field:
        vapour = vapour_of(settings, exner, theta, water)
        return theta * virtual_factor(vapour, water - vapour) - target

    return _bisect(excess, target)


def _bisect(increasing: Callable[[Field], Field], guess: Field) -> Field:
    """Every element's own root, by bisection, which the kink at saturation cannot upset."""
    root, half_width = guess, guess / 2
    for _ in range(BISECTIONS):
        half_width = half_width / 2
        root = root - np.sign(increasing(root)) * half_width
    return root
