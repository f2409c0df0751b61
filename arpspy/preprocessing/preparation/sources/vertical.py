"""Completes an analysis's columns on its own grid: (level, row, column), lowest first."""

import numpy as np

from arpspy.constants import EPSILON, GRAVITY, R_DRY
from arpspy.preprocessing.preparation.sources.catalogue import PressureLevels
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.interpolation import Mask
from arpspy.preprocessing.preparation.sources.saturation import SATURATIONS
from arpspy.thermodynamics.moist_air import (
    OVER_ICE,
    OVER_WATER,
    Quantity,
    buck_pressure,
    virtual_factor,
)

LAPSE_RATE = 0.0065  # K/m, of the standard atmosphere
STRATOSPHERIC_VAPOUR = 3e-6
HIGHEST_GROUND = 5e4  # Pa: taken for the surface pressure where that is not given
GROUND_SLACK = 2500.0  # Pa: a level so near above the ground may be masked with it


def filled_below_ground(
    layers: PressureLevels, surface_pressure: Array | None, *, warming: bool = False
) -> PressureLevels:
    """Carry the lowest value down through masked levels; with `warming`, as T ∝ p^(R Γ/g)."""
    values, pressures = layers.values.copy(), layers.pressures
    ground = HIGHEST_GROUND if surface_pressure is None else surface_pressure - GROUND_SLACK
    masked = np.logical_and.accumulate(np.isnan(values))
    exponent = R_DRY * LAPSE_RATE / GRAVITY if warming else 0
    for k in reversed(range(len(pressures) - 1)):
        carried = values[k + 1] * (pressures[k] / pressures[k + 1]) ** exponent
        np.copyto(values[k], carried, where=masked[k] & (pressures[k] > ground))
    return PressureLevels(values, pressures)


def on_levels(layers: PressureLevels, pressures: Array) -> Array:
    """Linear in ln p, and held beyond the ends."""
    places = np.interp(
        -np.log(pressures), -np.log(layers.pressures), np.arange(len(layers.pressures))
    )
    below, above = (layers.values[side(places).astype(int)] for side in (np.floor, np.ceil))
    return below + (places % 1)[:, None, None] * (above - below)


def mixing_ratio(
    relative: Quantity, pressure: Quantity, temperature: Array, over: str = "water"
) -> Array:
    """ε e/(p − e), from a relative humidity that refers to one of SATURATIONS."""
    saturation = buck_pressure(OVER_WATER, pressure, temperature)
    ice = SATURATIONS[over].ice_share(temperature)
    saturation += ice * (buck_pressure(OVER_ICE, pressure, temperature) - saturation)
    # In the thin, warm air of the stratopause, saturation can exceed the whole pressure.
    partial = np.minimum(np.clip(relative, 0, None) * saturation, 0.1 * pressure)
    return np.asarray(EPSILON * partial / (pressure - partial), float)


def thicknesses(pressures: Array, temperature: Array, vapour: Array) -> Array:
    """Between levels: (R/g) T̄v Δln p, with Tv linear in ln p."""
    virtual = temperature * virtual_factor(vapour)
    depth = -np.diff(np.log(pressures))[:, None, None]
    return R_DRY / GRAVITY * (virtual[1:] + virtual[:-1]) / 2 * depth


def heights_below_ground(height: Array, thickness: Array, masked: Mask) -> Array:
    """Continue the heights down through the levels that are `masked`."""
    height = height.copy()
    for k in reversed(range(len(thickness))):
        np.copyto(height[k], height[k + 1] - thickness[k], where=masked[k])
    return height


def hydrostatic_heights(
    pressures: Array,
    temperature: Array,
    vapour: Array,
    known_pressure: Array,
    known_height: Quantity,
) -> Array:
    """Integrate up and down from a surface whose pressure and height are known."""
    rise = np.cumsum(thicknesses(pressures, temperature, vapour), axis=0)
    rise = np.concatenate([np.zeros_like(rise[:1]), rise])
    virtual = temperature * virtual_factor(vapour)
    above = np.minimum((pressures[:, None, None] > known_pressure).sum(axis=0), len(pressures) - 1)
    below = np.maximum(above - 1, 0)

    def at(values: Array, level: Array) -> Array:
        return np.take_along_axis(values, level[None].astype(int), axis=0)[0]

    # From the surface to the first level above it. Under the lowest level, the lapse is standard.
    depth = np.log(known_pressure / pressures[above])
    span = np.where(above > 0, np.log(pressures[below] / pressures[above]), 1)
    slope = np.where(
        above > 0,
        (at(virtual, below) - at(virtual, above)) / span,
        virtual[0] * R_DRY * LAPSE_RATE / GRAVITY,
    )
    first = known_height + R_DRY / GRAVITY * (at(virtual, above) + slope * depth / 2) * depth
    return first + rise - at(rise, above)
