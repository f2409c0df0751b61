"""The sizes and fall speeds of WSM6's hydrometeors (Hong et al. 2004; Hong and Lim 2006)."""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.rates import FallSpeed, swept_volume, ventilation
from arpspy.physics.microphysics.bulk.spectra import MIN_CONTENT, Spectrum, sphere

REFERENCE_DENSITY = 1.28  # kg/m³, of the air in which the fall speeds hold
LEAST_COLLECTING = 1e-9  # kg/kg. Less precipitation collects nothing, and has the largest slope.
CRYSTAL_SPEED = FallSpeed(1.49e4, 1.31)  # in air of any density
LARGEST_CRYSTAL = 500e-6  # m


class Air(NamedTuple):
    """Its molecular properties."""

    viscosity: Value  # kinematic, m²/s
    conductivity: Value  # W/(m K)
    diffusivity: Value  # of vapour, m²/s

    @property
    def schmidt(self) -> Value:
        return self.viscosity / self.diffusivity


def air_of(cell: Cell) -> Air:
    """With Sutherland's law for the viscosity."""
    dynamic = 1.496e-6 * cell.temperature**1.5 / (cell.temperature + 120)
    diffusivity = 8.794e-5 * cell.temperature**1.81 / cell.pressure
    return Air(dynamic / cell.density, 1414 * dynamic, diffusivity)


def speed_factor(cell: Cell) -> Value:
    return np.sqrt(REFERENCE_DENSITY / cell.density)


@dataclass(frozen=True)
class Precipitation:
    """A species in one cell, with the spectrum n(D) = N₀ exp(−λD)."""

    cell: Cell

    name: ClassVar[str]
    density: ClassVar[float]  # kg/m³
    base_intercept: ClassVar[float]  # 1/m⁴
    base_speed: ClassVar[FallSpeed]
    largest_slope: ClassVar[float]  # 1/m
    ventilation_coefficients: ClassVar[tuple[float, float]] = 0.78, 0.31
    capacitance: ClassVar[float] = 0.5  # over the diameter

    @property
    def present(self) -> Value:
        return self.cell.q[self.name] > 0

    @property
    def collects(self) -> Value:
        return self.cell.q[self.name] > LEAST_COLLECTING

    @property
    def intercept(self) -> Value:
        return self.base_intercept

    @property
    def spectrum(self) -> Spectrum:
        """λ⁴ = π ρx N₀/(ρ q)."""
        exact = Spectrum.of_intercept(
            self.cell.content(self.name), self.intercept, sphere(self.density)
        )
        scale = where(self.collects, exact.scale, 1 / self.largest_slope)
        return Spectrum(self.intercept * scale, scale)

    @property
    def speed(self) -> FallSpeed:
        return self.base_speed.times(speed_factor(self.cell))

    @property
    def collision_speed(self) -> Value:
        """The one speed that stands for all sizes when two spectra collide."""
        return self.speed.weighted(self.spectrum)

    @property
    def swept_volume(self) -> Value:
        """1/s."""
        return swept_volume(self.spectrum, self.speed)

    def ventilation(self, air: Air) -> Value:
        """∫ D f n dD, with f the ventilation factor."""
        coefficients = self.ventilation_coefficients
        return ventilation(self.spectrum, self.speed, air.viscosity, air.schmidt, coefficients)


class Rain(Precipitation):
    """Marshall and Palmer's spectrum."""

    name, density, base_intercept, largest_slope = "rain", WATER_DENSITY, 8e6, 8e4
    base_speed = FallSpeed(841.9, 0.8)


class Snow(Precipitation):
    name, density, base_intercept, largest_slope = "snow", 100.0, 2e6, 1e5
    base_speed = FallSpeed(11.72, 0.41)
    ventilation_coefficients, capacitance = (0.65, 0.44), 1 / math.pi

    @property
    def intercept(self) -> Value:
        """N₀ = 2 × 10⁶ exp[0.12 (T₀ − T)], up to 10¹¹: colder snow is smaller."""
        return self.base_intercept * np.clip(np.exp(-0.12 * self.cell.celsius), 1, 5e4)


class Graupel(Precipitation):
    name, density, base_intercept, largest_slope = "graupel", 500.0, 4e6, 6e4
    base_speed = FallSpeed(330.0, 0.8)


class DiagnosedRain(Rain):
    @property
    def intercept(self) -> Value:
        """N₀ = 7.8355 × 10⁶ W^0.681, with the content W in g/m³ (Zhang et al. 2008)."""
        return 7.8355e6 * (1e3 * np.maximum(self.cell.content("rain"), MIN_CONTENT)) ** 0.681


class GammaRain(Rain):
    """Three integrals over a constrained gamma spectrum, as quartics in log₁₀ of W in g/m³.

    As in ARPS, sedimentation, freezing and the sizes in collisions stay Marshall and Palmer's.
    """

    # From the highest power down. All but the speed give a logarithm.
    SWEPT_VOLUME = -6.03e-5, -2.55e-3, -0.0212, 0.93304, -2.294
    STILL_AIR = 3.091e-3, 0.03695, 0.1199, 0.9931, 0.8019
    VENTILATED = 6.04e-4, 5.344e-3, -2.943e-3, 0.8755, -0.8173
    SPEED = -4.509e-4, 0.0148, 0.263, 1.410, 5.7992
    FITTED = 1e-8  # kg/kg. Less rain neither collects cloud nor evaporates by the fits.

    def _fit(self, coefficients: tuple[float, ...]) -> Value:
        logarithm = np.log10(np.clip(1e3 * self.cell.content("rain"), 1e-6, 100))
        value: Value = 0.0
        for coefficient in coefficients:
            value = value * logarithm + coefficient
        return value

    def _integral(self, coefficients: tuple[float, ...]) -> Value:
        integral = np.exp(math.log(10) * self._fit(coefficients))
        return where(self.cell.q["rain"] > self.FITTED, integral, 0.0)

    @property
    def collision_speed(self) -> Value:
        fitted = self._fit(self.SPEED) * speed_factor(self.cell)
        return where(self.cell.q["rain"] > self.FITTED, fitted, super().collision_speed)

    @property
    def swept_volume(self) -> Value:
        return self._integral(self.SWEPT_VOLUME) * speed_factor(self.cell)

    def ventilation(self, air: Air) -> Value:
        flow = np.cbrt(air.schmidt) * np.sqrt(speed_factor(self.cell) / air.viscosity)
        both = self._integral(self.STILL_AIR) + flow * self._integral(self.VENTILATED)
        return both / (2 * math.pi)


def crystal_number(cell: Cell) -> Value:
    """Ni = 5.38 × 10⁷ (ρ qi)^0.75, between 10³ and 10⁶ in 1 m³."""
    return np.clip(5.38e7 * np.maximum(cell.content("ice"), 0) ** 0.75, 1e3, 1e6)


def crystal_diameter(cell: Cell) -> Value:
    """D = 11.9 √m, for crystals that are all of one mass."""
    mass = np.maximum(cell.content("ice"), MIN_CONTENT) / crystal_number(cell)
    return np.minimum(11.9 * np.sqrt(mass), LARGEST_CRYSTAL)
