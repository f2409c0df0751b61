"""Terrain height and map factors."""

import numpy as np

from arpspy.config.elevation import Elevation
from arpspy.config.options.domain import Geometry, HillShape, TerrainKind
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.numerics.arrays import Field
from arpspy.numerics.long_flow import LongFlow


def terrain_height(settings: Settings, elevation: Elevation | None = None) -> Field:
    """Heights above sea level at the cell centres (y, x) of the whole domain."""
    domain, terrain = settings.domain, settings.terrain
    height = np.full((domain.cells_y, domain.cells_x), domain.reference_height)
    if terrain.kind == TerrainKind.FLAT:
        return height
    if terrain.kind == TerrainKind.FILE:
        if elevation is None:
            raise InputError("ternopt = 2 needs the heights of a terrain file, and none were given")
        return elevation.height
    x = (np.arange(domain.cells_x)[None, :] + 0.5) * domain.dx - terrain.centre_x
    y = (np.arange(domain.cells_y)[:, None] + 0.5) * domain.dy - terrain.centre_y
    return height + hill_height(settings, x, y)


def map_factors(settings: Settings) -> Field | None:
    """m at the cell centres (y, x) of the whole domain, unless it is one throughout."""
    if (map_grid := settings.map) is None:
        return None
    domain = settings.domain
    x, y = np.meshgrid(np.arange(domain.cells_x) + 0.5, np.arange(domain.cells_y) + 0.5)
    factors = map_grid.factor(domain.dx * x, domain.dy * y)
    return factors if (factors != 1).any() else None


def hill_height(settings: Settings, x: Field, y: Field) -> Field:
    """The analytic hill above flat ground, at distances from its peak."""
    geometry, terrain = settings.domain.geometry, settings.terrain
    widths = terrain.half_width_x, terrain.half_width_y
    distance = squared_distance(geometry, x, y, *widths)
    across, width = (x, widths[0]) if "x" in geometry.directions_of(*widths) else (y, widths[1])
    if terrain.outline == HillShape.LONG:
        return LongFlow(terrain.height, abs(width), terrain.scorer_parameter).ground(across)
    if terrain.outline == HillShape.SCHAER:  # Schär et al. (2002)
        ripples = np.cos(np.pi * across / terrain.ripple_wavelength) ** 2
        return terrain.height * np.exp(-distance) * ripples
    return terrain.height / (1 + distance) ** terrain.exponent


def squared_distance(
    geometry: Geometry, x: Field, y: Field, radius_x: float, radius_y: float
) -> Field:
    """(x/rx)² + (y/ry)², less the direction that a 2-D run or a negative radius drops."""
    terms = {"x": (x, radius_x), "y": (y, radius_y)}
    kept = (terms[direction] for direction in geometry.directions_of(radius_x, radius_y))
    return np.asarray(sum((offset / radius) ** 2 for offset, radius in kept))
