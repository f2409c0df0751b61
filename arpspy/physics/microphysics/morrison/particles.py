"""The size spectrum and fall speed of each species. All particles are spheres."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from arpspy.constants import FREEZING_POINT, GRAVITY, R_DRY, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, gamma_ratio, sphere

REFERENCE_DENSITY = 85000 / (R_DRY * FREEZING_POINT)  # of the air in which fall speeds are given
LARGEST_CRYSTAL = 125e-6  # m. Larger cloud ice is snow.
MOST_CRYSTALS = 3e5  # in 1 m³
DROPLET_DIAMETERS = 1e-6, 60e-6  # the range of their mean


@dataclass(frozen=True)
class Particles:
    density: float  # kg/m³
    scales: tuple[float, float]  # the range of 1/λ, m
    speed: FallSpeed  # in air of the reference density
    speed_limit: float  # on the mean speeds in that air, m/s
    ventilation: tuple[float, float] = (0.86, 0.28)
    # Speeds vary as this power of 1/ρ (Heymsfield et al. 2007).
    density_exponent: float = 0.54
    shape: float = 0.0
    intercept: float = 0.0  # N₀ in 1/m⁴, for air that comes with no number

    @property
    def mass_coefficient(self) -> float:
        return sphere(self.density)

    def bounded(self, number: Value, mass: Value) -> Value:
        """The nearest number whose 1/λ is in range. Both are per kg, or both per m³."""
        per_cube = self.mass_coefficient * gamma_ratio(self.shape + 1, 3)
        lightest, heaviest = (per_cube * scale**3 for scale in self.scales)
        return np.clip(number, mass / heaviest, mass / lightest)

    def spectrum(self, number: Value, content: Value) -> Spectrum:
        number = self.bounded(number, content)
        return Spectrum.of_number(content, number, self.mass_coefficient, self.shape)

    def speed_factor(self, cell: Cell) -> Value:
        return (REFERENCE_DENSITY / cell.density) ** self.density_exponent

    def fall_speed(self, cell: Cell) -> FallSpeed:
        return self.speed.times(self.speed_factor(cell))

    def mean_speeds(self, cell: Cell, spectrum: Spectrum) -> "MeanSpeeds":
        limited = (np.minimum(self.speed.weighted(spectrum, k), self.speed_limit) for k in (3, 0))
        return MeanSpeeds(*(speed * self.speed_factor(cell) for speed in limited))


class MeanSpeeds(NamedTuple):
    mass: Value
    number: Value


class Droplets(Particles):
    def speed_factor(self, cell: Cell) -> Value:
        """Stokes's law: V = g ρw D²/(18 μ)."""
        return GRAVITY * self.density / (18 * viscosity(cell))


def droplets(number: float) -> Droplets:
    """Their relative dispersion is η = 0.2714 + 5.714e-4 N, for N in 1/cm³ (Martin et al. 1994).

    So α = 1/η² − 1, which is kept between 2 and 10.
    """
    shape = min(max((0.2714 + 5.714e-10 * number) ** -2 - 1, 2.0), 10.0)
    least, most = (diameter / (shape + 1) for diameter in DROPLET_DIAMETERS)
    return Droplets(WATER_DENSITY, (least, most), FallSpeed(1.0, 2.0), 1.0, shape=shape)


def viscosity(cell: Cell) -> Value:
    """The dynamic viscosity of air in kg/(m s), by Sutherland's law."""
    return 1.496e-6 * cell.temperature**1.5 / (cell.temperature + 120)


GRAUPEL = Particles(400.0, (20e-6, 2e-3), FallSpeed(19.3, 0.37), 20.0, intercept=4e6)
TWO_MOMENT = {
    "rain": Particles(
        WATER_DENSITY, (20e-6, 2.8e-3), FallSpeed(842.0, 0.8), 9.1, (0.78, 0.308), intercept=8e6
    ),
    # Crystals are not ventilated. Their density correction is Ikawa and Saito's (1991).
    "ice": Particles(
        500.0, (1e-6, 350e-6), FallSpeed(700.0, 1.0), 1.2, (1.0, 0.0), 0.35, intercept=1e9
    ),
    "snow": Particles(100.0, (10e-6, 2e-3), FallSpeed(11.72, 0.41), 1.2, intercept=3e6),
    "graupel": GRAUPEL,
    "hail": replace(GRAUPEL, density=900.0, speed=FallSpeed(114.5, 0.5), intercept=4e4),
}
