"""The Kuo scheme's vertical working grid, with interpolation to it and conservative remapping back.

Every array holds one column in each row. Heights are above the ground.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from arpspy.constants import CP, GRAVITY, R_DRY
from arpspy.numerics.stencil import Field
from arpspy.thermodynamics.moist_air import pressure_from_exner

FINE_LAYERS_TOP = 3000.0  # m
FINE_DZ, COARSE_DZ = 200.0, 500.0  # m: the depths of layers below that height and above it
MAX_HEIGHT = 20_000.0  # m, which no cloud reaches
MIN_VAPOUR = 1e-8

ColumnSet = TypeVar("ColumnSet", bound=tuple[Field, ...])


class ModelColumns(NamedTuple):
    """A batch of columns on the model's levels. θ and π include the base state."""

    faces: Field  # m
    ascent: Field  # m/s on the faces, across the model's levels
    u: Field
    v: Field
    theta: Field
    vapour: Field
    exner: Field
    dry_density: Field
    evaporation: Field  # kg/(m² s) from the ground, as a single level

    @property
    def heights(self) -> Field:
        return midpoints(self.faces)


class Environment(NamedTuple):
    """The environmental sounding on the working grid."""

    ascent: Field
    theta: Field
    vapour: Field
    exner: Field
    pressure: Field
    density: Field


class WorkingGrid:
    """Working layers that reach the lid of a domain of the given depth."""

    def __init__(self, depth: float) -> None:
        top = min(max(depth, FINE_LAYERS_TOP), MAX_HEIGHT)
        upper = np.arange(FINE_LAYERS_TOP, top + COARSE_DZ, COARSE_DZ)
        self.faces = np.concatenate([np.arange(0.0, FINE_LAYERS_TOP, FINE_DZ), upper])
        self.heights, self.depths = midpoints(self.faces), np.diff(self.faces)
        self.indices = np.arange(len(self.heights))

    def sample(self, model: ModelColumns) -> Environment:
        """Linear interpolation, with π integrated hydrostatically from the model's lowest level."""
        z = self.heights
        (ascent,) = interpolate(z, model.faces, model.ascent)
        theta, vapour = interpolate(z, model.heights, model.theta, model.vapour)
        vapour = np.maximum(vapour, MIN_VAPOUR)
        virtual = virtual_theta(theta, vapour)
        first = (z[0] - model.heights[:, :1]) / virtual[:, :1]
        integral = np.hstack([first, np.diff(z) / midpoints(virtual)]).cumsum(axis=1)
        exner = model.exner[:, :1] - GRAVITY / CP * integral
        pressure = pressure_from_exner(exner)
        density = pressure / (R_DRY * virtual * exner)
        return Environment(ascent, theta, vapour, exner, pressure, density)

    def between(self, lowest: Field | int, highest: Field | int) -> Field:
        """Which levels lie in a range, both ends included."""
        return (lowest <= self.indices) & (self.indices <= highest)

    def nearest(self, height: Field) -> Field:
        return first_level_where(np.append(midpoints(self.heights), np.inf) >= height)

    def remap_to_model(self, amounts: Field, faces: Field) -> Field:
        """Share the amounts in working layers among the model's layers, by their overlap. The
        model's top layer takes whatever lies above it."""
        below = np.pad(amounts.cumsum(axis=1), ((0, 0), (1, 0)))
        own_faces = np.broadcast_to(self.faces, below.shape)
        (inner,) = interpolate(faces[:, :-1], own_faces, below)
        return np.diff(inner, append=below[:, -1:])


def interpolate(targets: Field, heights: Field, *fields: Field) -> list[Field]:
    """Fields given at `heights`, linear between them and constant beyond."""
    lower = np.zeros((len(heights), targets.shape[-1]), np.intp)
    for k in range(1, heights.shape[1] - 1):
        lower += heights[:, k, None] <= targets
    bottom, top = at_level(heights, lower), at_level(heights, lower + 1)
    weight = np.clip((targets - bottom) / (top - bottom), 0, 1)
    pairs = [(at_level(field, lower), at_level(field, lower + 1)) for field in fields]
    return [below + weight * (above - below) for below, above in pairs]


def virtual_theta(theta: Field, vapour: Field) -> Field:
    return theta * (1 + 0.61 * vapour)


def midpoints(values: Field) -> Field:
    return 0.5 * (values[..., 1:] + values[..., :-1])


def at_level(values: Field, level: Field) -> Field:
    """Each column's value at its own level."""
    return np.take_along_axis(values, level, axis=1)


def first_level_where(found: Field) -> Field:
    """The lowest level at which something holds, or else the highest of all."""
    lowest = found.argmax(axis=1, keepdims=True)
    return np.where(at_level(found, lowest), lowest, found.shape[1] - 1)


def column_sum(values: Field, where: Field | bool = True) -> Field:
    """Each column's sum, always taken from the ground up."""
    return np.where(where, values, 0.0).cumsum(axis=1)[:, -1:]


def select_columns(columns: ColumnSet, keep: Field) -> ColumnSet:
    """Some of the columns."""
    return type(columns)(*(values[keep] for values in columns))
