"""Autoconversion and collection, after Lin et al. (1983) and Hong et al. (2004).

No one rate takes more than its source holds. That sets the shares of those that compete for it.
"""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.constants import GRAVITY, HEAT_CAPACITY_OF_LIQUID, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Cell, Transfer
from arpspy.physics.microphysics.bulk.rates import collision_integral
from arpspy.physics.microphysics.bulk.spectra import sphere
from arpspy.physics.microphysics.wsm6.particles import (
    LARGEST_CRYSTAL,
    REFERENCE_DENSITY,
    Precipitation,
    crystal_number,
)

CRITICAL_RADIUS = 8e-6  # m, of the droplets at which autoconversion starts
DROPLET_EFFICIENCY, DYNAMIC_VISCOSITY = 0.55, 1.718e-5
LARGEST_ICE_CONTENT = 2.08e22 * LARGEST_CRYSTAL**8  # kg/m³, at which crystals have that size
SNOW_THRESHOLD = 6e-4  # kg/kg, above which snow turns to graupel
DENSE_PRODUCT = 1e-4  # kg/kg. With this much, what rain freezes onto becomes graupel.
STICKING = {"snow": 0.05, "graupel": 0.07}  # ice sticks with the efficiency exp[this (T − T₀)]


def autoconversion_threshold(droplets: float) -> float:
    return sphere(WATER_DENSITY) * (2 * CRITICAL_RADIUS) ** 3 * droplets / REFERENCE_DENSITY


def autoconversion(cell: Cell, droplets: float) -> Iterator[Transfer]:
    """0.104 g E ρ₀^(4/3) qc^(7/3)/[μ (Nc ρw)^⅓], above the threshold (Tripoli and Cotton 1980)."""
    coefficient = 0.104 * GRAVITY * DROPLET_EFFICIENCY * REFERENCE_DENSITY ** (4 / 3)
    coefficient /= DYNAMIC_VISCOSITY * (droplets * WATER_DENSITY) ** (1 / 3)
    rate = _share_of(cell, "cloud", coefficient * cell.q["cloud"] ** (4 / 3))
    yield Transfer("autoconversion", "cloud", "rain", rate)


def accretion(cell: Cell, rain: Precipitation) -> Iterator[Transfer]:
    yield Transfer("accretion", "cloud", "rain", _share_of(cell, "cloud", rain.swept_volume))


def aggregation(cell: Cell) -> Iterator[Transfer]:
    """Ice in excess of the largest crystals turns to snow, and heavy snow to graupel at

    0.001 exp[0.09 (T − T₀)] (qs − 0.0006)
    """
    ice = np.maximum(cell.q["ice"] - LARGEST_ICE_CONTENT / cell.density, 0)
    yield Transfer("ice_to_snow", "ice", "snow", ice / cell.dt)
    snow = 1e-3 * _sticking(cell, 0.09) * np.maximum(cell.q["snow"] - SNOW_THRESHOLD, 0)
    yield Transfer("snow_to_graupel", "snow", "graupel", snow)


def cloud_collection(cell: Cell, collector: Precipitation) -> Iterator[Transfer]:
    """By snow or graupel. Rime on either counts as graupel; above 0 °C the water is shed."""
    name, cold = collector.name, cell.celsius < 0
    water = _share_of(cell, "cloud", collector.swept_volume)
    yield Transfer(f"{name}_riming", "cloud", "graupel", where(cold, water, 0.0))
    yield Transfer(f"{name}_shedding", "cloud", "rain", where(cold, 0.0, water))
    yield _melting_by(cell, name, water)
    ice = _share_of(cell, "ice", _sticking(cell, STICKING[name]) * collector.swept_volume)
    yield Transfer(f"{name}_collecting_ice", "ice", name, where(cold, ice, 0.0))


def rain_and_ice(cell: Cell, rain: Precipitation) -> Iterator[Transfer]:
    """A supercooled drop that meets a crystal freezes: Ni (π/4) ∫ D² V m n dD/ρ."""
    dense = cell.q["rain"] >= DENSE_PRODUCT
    yield from _frozen(
        "rain_collecting_ice", "ice", _share_of(cell, "ice", rain.swept_volume), dense
    )
    swept = math.pi / 4 * rain.speed.coefficient * rain.spectrum.moment(5 + rain.speed.exponent)
    drops = crystal_number(cell) * sphere(WATER_DENSITY) * swept / cell.density
    yield from _frozen("ice_collecting_rain", "rain", _at_most(cell, "rain", drops), dense)


def rain_and_snow(cell: Cell, rain: Precipitation, snow: Precipitation) -> Iterator[Transfer]:
    cold, water = cell.celsius < 0, _collected(cell, snow, rain)
    dense = (cell.q["rain"] >= DENSE_PRODUCT) | (cell.q["snow"] >= DENSE_PRODUCT)
    yield from _frozen("snow_collecting_rain", "rain", where(cold, water, 0.0), dense)
    flakes = where(cold & dense, _collected(cell, rain, snow), 0.0)
    yield Transfer("rain_collecting_snow", "snow", "graupel", flakes)
    yield _melting_by(cell, "snow", water)


def rain_and_graupel(cell: Cell, rain: Precipitation, graupel: Precipitation) -> Iterator[Transfer]:
    water = _collected(cell, graupel, rain)
    frozen = where(cell.celsius < 0, water, 0.0)
    yield Transfer("graupel_collecting_rain", "rain", "graupel", frozen)
    yield _melting_by(cell, "graupel", water)


def snow_and_graupel(cell: Cell, snow: Precipitation, graupel: Precipitation) -> Iterator[Transfer]:
    flakes = _collected(cell, graupel, snow, _sticking(cell, 0.09))
    yield Transfer("graupel_collecting_snow", "snow", "graupel", flakes)


def _collected(
    cell: Cell, collector: Precipitation, collected: Precipitation, efficiency: Value = 1.0
) -> Value:
    """E |V − v| (π/4) ∫∫ (D + d)² m(d) n(D) n(d) dD dd/ρ."""
    speed = np.abs(collector.collision_speed - collected.collision_speed)
    mass = sphere(collected.density) * collision_integral(collector.spectrum, collected.spectrum, 3)
    return _at_most(cell, collected.name, efficiency * speed * mass / cell.density)


def _melting_by(cell: Cell, name: str, water: Value) -> Transfer:
    """Collected water cools to T₀, and so melts cl (T − T₀)/Lf of its own mass."""
    melted = HEAT_CAPACITY_OF_LIQUID * np.maximum(cell.celsius, 0) * water / cell.fusion_heat
    return Transfer(f"{name}_melting", name, "rain", _at_most(cell, name, melted))


def _frozen(process: str, source: str, rate: Value, dense: Value) -> Iterator[Transfer]:
    yield Transfer(process, source, "graupel", where(dense, rate, 0.0))
    yield Transfer(process, source, "snow", where(dense, 0.0, rate))


def _sticking(cell: Cell, per_kelvin: float) -> Value:
    return np.exp(per_kelvin * np.minimum(cell.celsius, 0))


def _share_of(cell: Cell, name: str, per_second: Value) -> Value:
    return cell.q[name] * np.minimum(per_second, 1 / cell.dt)


def _at_most(cell: Cell, name: str, rate: Value) -> Value:
    return np.minimum(rate, cell.q[name] * (1 / cell.dt))
