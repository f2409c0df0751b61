"""Exchanges with the vapour: evaporation, deposition, sublimation and the nucleation of ice."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from arpspy.numerics.tracing.graph import Value, computed_where, where
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer
from arpspy.physics.microphysics.wsm6.particles import (
    Air,
    Precipitation,
    crystal_diameter,
    crystal_number,
)
from arpspy.state.fields import Water


class Supersaturation:
    """Over one phase, shared by the species in the order in which they draw on it.

    None takes more than half of it in a step, and together they do not pass saturation.
    """

    def __init__(self, cell: Cell, air: Air, saturation: Value, phase: Water) -> None:
        resistance = cell.diffusion_resistance(saturation, phase, air.conductivity, air.diffusivity)
        self.cell, self.air = cell, air
        self.per_capacitance = (
            4 * math.pi * (cell.q[VAPOUR] / saturation - 1) / (cell.density * resistance)
        )
        self.half = 0.5 * np.abs(cell.q[VAPOUR] - saturation) * (1 / cell.dt)
        self.left = cell.excess_vapour(saturation, phase) * (1 / cell.dt)

    def growth(self, name: str, present: Value, capacitance: Callable[[], Value]) -> Value:
        """4π (S − 1) ∫ C f n dD/[ρ (A + B)], which is negative for a loss."""
        (rate,) = computed_where(present, lambda: [self.per_capacitance * capacitance()])
        most_lost = np.minimum(self.half, self.cell.q[name] * (1 / self.cell.dt))
        rate = np.clip(rate, np.clip(self.left, -most_lost, 0), np.clip(self.left, 0, self.half))
        self.left = self.left - rate
        return rate

    def growth_of(self, species: Precipitation, allowed: Value = True) -> Value:
        def capacitance() -> Value:
            return species.capacitance * species.ventilation(self.air)

        return self.growth(species.name, species.present & allowed, capacitance)


def over_liquid(
    excess: Supersaturation, rain: Precipitation, frozen: tuple[Precipitation, ...]
) -> Iterator[Transfer]:
    """Rain evaporates or grows. Melting snow and graupel are wet, and only evaporate."""
    yield from _either_way("rain", "condensation", "evaporation", excess.growth_of(rain))
    drying = (excess.cell.celsius > 0) & (excess.left < 0)
    for species in frozen:
        loss = -excess.growth_of(species, drying)
        yield Transfer(f"{species.name}_evaporation", species.name, VAPOUR, loss)


def over_ice(excess: Supersaturation, frozen: tuple[Precipitation, ...]) -> Iterator[Transfer]:
    """Cloud ice comes first, with the capacitance D/π, and new crystals last."""
    cell = excess.cell

    def capacitance() -> Value:
        return crystal_number(cell) * crystal_diameter(cell) / math.pi

    growth = excess.growth("ice", cell.q["ice"] > 0, capacitance)
    yield from _either_way("ice", "deposition", "sublimation", growth)
    for species in frozen:
        yield from _either_way(species.name, "deposition", "sublimation", excess.growth_of(species))
    nucleated = np.minimum(_missing_ice(cell) * (1 / cell.dt), excess.left)
    rate = where(excess.per_capacitance > 0, np.maximum(nucleated, 0), 0.0)
    yield Transfer("ice_nucleation", VAPOUR, "ice", rate)


def _missing_ice(cell: Cell) -> Value:
    """Of the content 4.92 × 10⁻¹¹ N^1.33 that N = 1000 exp[0.1 (T₀ − T)] nuclei in 1 m³ give."""
    content = 4.92e-11 * 1e3**1.33 * np.exp(-0.133 * cell.celsius)
    return content / cell.density - cell.q["ice"]


def _either_way(name: str, gain: str, loss: str, growth: Value) -> Iterator[Transfer]:
    yield Transfer(f"{name}_{gain}", VAPOUR, name, np.maximum(growth, 0))
    yield Transfer(f"{name}_{loss}", name, VAPOUR, np.maximum(-growth, 0))
