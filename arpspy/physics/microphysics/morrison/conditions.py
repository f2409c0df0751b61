"""What several processes need to know of a cell, worked out once at the start of the step."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from arpspy.numerics.tracing.graph import Value, computed_where
from arpspy.physics.microphysics.bulk.cell import Cell, Transfer
from arpspy.physics.microphysics.bulk.rates import swept_volume, ventilation
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.morrison.particles import MeanSpeeds, Particles, viscosity

COLLIDING = 1e-8  # kg/kg. Less of a species takes no part in collisions.
TINY = 1e-30


class Population(NamedTuple):
    """The particles of one species in a cell."""

    kind: Particles
    spectrum: Spectrum
    speeds: MeanSpeeds
    sweeping: Value  # (π/4) ∫ D² V n dD, in 1/s
    ventilated: Value  # ∫ D f n dD, in 1/m², with f the ventilation factor


class Conditions:
    def __init__(
        self, cell: Cell, kinds: Mapping[str, Particles], droplet_number: float,
        saturations: tuple[Value, Value],
    ) -> None:  # fmt: skip
        self.cell, self.q, self.n, self.kinds = cell, cell.q, cell.n, kinds
        self.over_liquid, self.over_ice = saturations  # mixing ratios
        self.viscosity = viscosity(cell)
        self.diffusivity = 8.794e-5 * cell.temperature**1.81 / cell.pressure  # of vapour, m²/s
        self.droplet_number = kinds["cloud"].bounded(droplet_number, cell.content("cloud"))  # 1/m³
        self._populations = {name: self._population(name) for name in cell.n}

    def __getitem__(self, species: str) -> Population:
        return self._populations[species]

    def collides(self, species: str) -> Value:
        return self.q[species] >= COLLIDING

    def relaxation(self, species: str) -> Value:
        """1/τ = 2π Dv ∫ D f n dD: the rate at which diffusion to it removes supersaturation."""
        return 2 * math.pi * self.diffusivity * self[species].ventilated

    def at_most_all(self, rate: Value) -> Value:
        """Limit a rate that is given as a share of its species in each second."""
        return np.minimum(rate, 1 / self.cell.dt)

    def shrinking(self, process: str, source: str, destination: str, mass: Value) -> Transfer:
        """A loss of mass that takes the same share of the number, and so keeps the mean size."""
        share = self.at_most_all(mass / np.maximum(self.q[source], TINY))
        number = share * self.n[source]
        return Transfer(process, source, destination, mass, number, number)

    def _population(self, species: str) -> Population:
        cell, kind = self.cell, self.kinds[species]
        number = cell.density * cell.n[species]

        def integrals() -> list[Value]:
            spectrum = Spectrum.of_number(cell.content(species), number, kind.mass_coefficient)
            speed, kinematic = kind.fall_speed(cell), self.viscosity / cell.density
            schmidt = kinematic / self.diffusivity
            return [
                spectrum.scale,
                swept_volume(spectrum, speed),
                ventilation(spectrum, speed, kinematic, schmidt, kind.ventilation),
                *kind.mean_speeds(cell, spectrum),
            ]

        empty = kind.scales[0], 0.0, 0.0, 0.0, 0.0
        scale, sweeping, ventilated, *speeds = computed_where(cell.q[species] > 0, integrals, empty)
        return Population(kind, Spectrum(number, scale), MeanSpeeds(*speeds), sweeping, ventilated)
