"""Melting, and the changes of species that take no time."""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.constants import HEAT_CAPACITY_OF_LIQUID, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Transfer
from arpspy.physics.microphysics.bulk.spectra import sphere
from arpspy.physics.microphysics.morrison.collection import collected_mass, collisions_with_rain
from arpspy.physics.microphysics.morrison.conditions import Conditions
from arpspy.physics.microphysics.morrison.ice_growth import HOMOGENEOUS_FREEZING
from arpspy.physics.microphysics.morrison.particles import LARGEST_CRYSTAL

CONDUCTIVITY_PER_VISCOSITY = 1414.0  # J/(kg K)
SHED_DROP_MASS = sphere(WATER_DENSITY) * 1e-3**3
LEAST_MELTING = 1e-6  # kg/kg. Less snow or graupel melts at once.


def melting(air: Conditions, species: str) -> Iterator[Transfer]:
    """By heat from the air and from collected rain (Rutledge and Hobbs 1984):

        (Tc/Lf) [2π K ∫ D f n dD/ρ + cl (rain collected)]

    Meltwater evaporates as rain does. Graupel and hail shed the rain as drops of 1 mm.
    """
    cell, raining = air.cell, air.collides("rain")
    collected = where(raining, collected_mass(air, "rain", species, species), 0.0)
    conductivity = CONDUCTIVITY_PER_VISCOSITY * air.viscosity
    conducted = 2 * math.pi * conductivity * air[species].ventilated / cell.density
    melted = cell.celsius / cell.fusion_heat * (conducted + HEAT_CAPACITY_OF_LIQUID * collected)
    deficit = -cell.excess_vapour(air.over_liquid)
    evaporated = np.clip(air.at_most_all(air.relaxation(species)) * deficit, 0, melted)
    yield air.shrinking(f"{species}_melting", species, "rain", melted - evaporated)
    yield air.shrinking(f"{species}_evaporation", species, VAPOUR, evaporated)
    if species != "snow":
        caught = where(raining, collisions_with_rain(air, species), 0.0)
        change = collected / SHED_DROP_MASS - caught
        lost, gained = np.maximum(-change, 0), np.maximum(change, 0)
        yield Transfer("shedding", "rain", "rain", 0.0, lost, gained)


def instant_changes(air: Conditions, rimed: str, droplet_number: Value) -> list[Transfer]:
    """Amounts, not rates, for the end of the step.

    All cloud ice becomes snow if it began the step with a 1/λ of twice the largest size.
    """
    cell = air.cell

    def whole(process: str, source: str, destination: str, condition: Value) -> Transfer:
        number = droplet_number / cell.density if source == "cloud" else cell.n[source]
        everything = Transfer(process, source, destination, cell.q[source], number, number)
        return everything.times(where(condition, 1.0, 0.0))

    warm, frozen = cell.celsius >= 0, cell.celsius <= HOMOGENEOUS_FREEZING
    large = air["ice"].spectrum.scale >= 2 * LARGEST_CRYSTAL
    return [
        whole("ice_autoconversion", "ice", "snow", large & ~warm),
        whole("ice_melting", "ice", "rain", warm),
        *(
            whole(f"{name}_melting", name, "rain", warm & (cell.q[name] < LEAST_MELTING))
            for name in ("snow", rimed)
        ),
        whole("cloud_freezing", "cloud", "ice", frozen),
        whole("rain_freezing", "rain", rimed, frozen),
    ]
