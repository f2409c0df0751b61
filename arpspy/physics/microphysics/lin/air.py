"""The state that all the rates of Lin's scheme read: the air, and the precipitation in it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk import rates
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.state.fields import Water

MAX_SUPERCOOLING = 100.0  # K. Rates that grow exponentially with it stop here, short of inf.
VENTILATION = 0.78, 0.31


class Precipitation(NamedTuple):
    """Rain, snow or hail in a cell."""

    q: Value
    spectrum: Spectrum
    law: FallSpeed
    slowing: Value  # of a light content

    @property
    def present(self) -> Value:
        return self.q > 0

    @property
    def speed(self) -> Value:
        """Weighted by mass."""
        return self.slowing * self.law.weighted(self.spectrum)

    @property
    def sweep(self) -> Value:
        """The fraction of the air's volume that it sweeps out in a second."""
        return rates.swept_volume(self.spectrum, self.law)

    def collection_of(self, other: "Precipitation") -> Value:
        """π Ny qx |Vx − Vy| [5/(λx² λy) + 2/(λx λy²) + ½/λy³], of x by y."""
        collisions = rates.collision_integral(self.spectrum, other.spectrum, 3)
        return other.q * abs(self.speed - other.speed) * collisions / other.spectrum.moment(3)


@dataclass(frozen=True)
class Air:
    cell: Cell  # a copy, which the processes do not change
    rain: Precipitation
    snow: Precipitation
    hail: Precipitation
    saturation: dict[Water, Value]  # times the humidity at which cloud forms
    melting_saturation: Value  # q₀, at 0 °C

    @property
    def cold(self) -> Value:
        return self.cell.celsius < 0

    @property
    def supercooling(self) -> Value:
        return np.clip(-self.cell.celsius, 0, MAX_SUPERCOOLING)

    @property
    def viscosity(self) -> Value:
        """μ, in kg/(m s), by Sutherland's law."""
        return 1.496286e-6 * self.cell.temperature**1.5 / (self.cell.temperature + 120)

    @property
    def conductivity(self) -> Value:
        """K, in W/(m K)."""
        return 1414.4354 * self.viscosity

    @property
    def diffusivity(self) -> Value:
        """ψ, of vapour, in m²/s."""
        return 8.794142e-5 * self.cell.temperature**1.81 / self.cell.pressure

    @property
    def schmidt(self) -> Value:
        return self.viscosity / self.cell.density / self.diffusivity

    def ventilation(self, species: Precipitation) -> Value:
        """2π ∫ D (0.78 + 0.31 Sc^⅓ Re^½) n dD/ρ, in m/kg."""
        density = self.cell.density
        integral = rates.ventilation(
            species.spectrum, species.law, self.viscosity / density, self.schmidt, VENTILATION
        )
        return 2 * math.pi * integral / density

    def heat_gain(self, species: Precipitation) -> Value:
        """By wet particles at 0 °C, in W/kg: the ventilation times K Tc − ρ Lv ψ (q₀ − qv)."""
        cell, deficit = self.cell, self.melting_saturation - self.cell.q[VAPOUR]
        evaporation = cell.density * cell.latent_heat() * self.diffusivity * deficit
        return self.ventilation(species) * (self.conductivity * cell.celsius - evaporation)

    def diffusional_growth(self, species: Precipitation, phase: Water) -> Value:
        """The ventilation times (qv/qs − 1)/(L²/(K Rv T²) + 1/(ρ qs ψ))."""
        cell, saturation = self.cell, self.saturation[phase]
        resistance = cell.diffusion_resistance(
            saturation, phase, self.conductivity, self.diffusivity
        )
        return self.ventilation(species) * (cell.q[VAPOUR] / saturation - 1) / resistance
