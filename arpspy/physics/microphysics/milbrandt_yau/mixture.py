"""The air and particles of a cell at the start of a step, from which all the rates are taken."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.rates import FallSpeed, ventilation
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.milbrandt_yau.categories import Category


class Flow(NamedTuple):
    """What a process takes in a second, per kg of air."""

    mass: Value
    number: Value


@dataclass(frozen=True, eq=False)
class Particles:
    """Of one category. Where there are none, their number is zero and their sizes are finite."""

    category: Category
    q: Value  # kg/kg
    n: Value  # 1/kg
    diameter: Value  # of the particle of mean mass, m
    spectrum: Spectrum
    speed: FallSpeed  # in this air
    mean_speed: Value  # weighted by mass

    @property
    def name(self) -> str:
        return self.category.name

    @property
    def present(self) -> Value:
        return self.q > 0

    @property
    def mean_mass(self) -> Value:
        return self.category.mass_of(self.diameter)

    def in_proportion(self, mass: Value) -> Flow:
        """With the number that leaves the mean mass as it is."""
        return Flow(mass, mass / self.mean_mass)


class Mixture:
    def __init__(
        self, cell: Cell, particles: dict[str, Particles], saturations: tuple[Value, Value],
        melting_saturation: Value, excess: Value,
    ) -> None:  # fmt: skip
        """The saturation mixing ratios are those over liquid and ice, and that at 0 °C.

        `excess` is the vapour that would have to deposit, after transport, to reach ice saturation.
        """
        self.cell, self.particles, self.most_deposition = cell, particles, excess / cell.dt
        self.cloud, self.rain, self.ice, self.snow, self.graupel, self.hail = particles.values()
        self.liquid_saturation, self.ice_saturation = saturations
        self.melting_saturation = melting_saturation
        self.celsius, self.density, self.dt = cell.celsius, cell.density, cell.dt
        self.cold = self.celsius <= 0
        # Cloudy air counts as saturated, even if the adjustment has yet to make it so.
        self.vapour = np.minimum(
            cell.q[VAPOUR] + cell.q["cloud"], cell.cloud_humidity * self.liquid_saturation
        )
        temperature, bounded = cell.temperature, np.maximum(self.celsius, -120)
        self.diffusivity = (2.2157 + 0.0155 * bounded) / cell.pressure  # of vapour, m²/s
        self.conductivity = 2.3971e-2 + 7.8e-5 * bounded  # W/(m K)
        self.viscosity = 1.72e-5 * 393 / (temperature + 120) * (temperature / 273.16) ** 1.5  # Pa s
        self._kinematic_viscosity = self.viscosity / self.density
        self._flow_coefficient = 0.30 * np.cbrt(self._kinematic_viscosity / self.diffusivity)

    def conductance(self, particles: Particles) -> Value:
        """2π ∫ D (0.78 + 0.30 Sc^⅓ Re^½) n dD, in 1/m² (Ferrier 1994)."""
        coefficients = 0.78, self._flow_coefficient
        spectrum, speed = particles.spectrum, particles.speed
        integral = ventilation(spectrum, speed, self._kinematic_viscosity, 1.0, coefficients)
        return 2 * math.pi * integral

    def at_most_all(self, particles: Particles, mass: Value, number: Value) -> Flow:
        """No process takes more in a step than there is."""
        per_step = 1 / self.dt
        return Flow(
            np.minimum(mass, particles.q * per_step), np.minimum(number, particles.n * per_step)
        )
