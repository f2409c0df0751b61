"""Melting and freezing, which act one after another before the other processes."""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import where
from arpspy.physics.microphysics.bulk.cell import Cell, Transfer
from arpspy.physics.microphysics.wsm6.particles import Precipitation, air_of

HOMOGENEOUS_FREEZING = -40.0  # °C


def melting(cell: Cell, species: Precipitation) -> Transfer:
    """By conduction, 2π K (T − T₀)/(ρ Lf) ∫ D f n dD, until the air has cooled to T₀."""
    air = air_of(cell)
    conductance = 2 * math.pi * air.conductivity * species.ventilation(air) / cell.density
    heat = np.minimum(conductance, cell.heat_capacity / cell.dt) * np.maximum(cell.celsius, 0)
    return Transfer(f"{species.name}_melting", species.name, "rain", heat / cell.fusion_heat)


def ice_melting(cell: Cell) -> Transfer:
    """The amount: all of it, above 0 °C."""
    return Transfer("ice_melting", "ice", "cloud", where(cell.celsius > 0, cell.q["ice"], 0.0))


def freezing(cell: Cell, rain: Precipitation, droplets: float) -> Iterator[Transfer]:
    """A drop of volume v freezes at the rate B v {exp[A (T₀ − T)] − 1} (Bigg 1953).

    Cloud droplets are all of one size, and freeze at once below −40 °C.
    """
    per_volume = 100 * (np.exp(0.66 * np.clip(-cell.celsius, 0, 80)) - 1)
    droplet = cell.content("cloud") / (WATER_DENSITY * droplets)
    share = where(cell.celsius < HOMOGENEOUS_FREEZING, 1 / cell.dt, per_volume * droplet)
    yield Transfer("cloud_freezing", "cloud", "ice", share * cell.q["cloud"])
    volumes = (math.pi / 6) ** 2 * rain.spectrum.moment(6)
    frozen = per_volume * volumes * WATER_DENSITY / cell.density
    yield Transfer("rain_freezing", "rain", "graupel", frozen)
