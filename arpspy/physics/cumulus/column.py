"""The Kuo scheme's own levels, and the way to them from the model's and back.

Every array holds one column in each row. Heights are above the ground.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from arpspy.constants import CP, GRAVITY, R_DRY
from arpspy.numerics.stencil import Field
from arpspy.thermodynamics.moist_air import pressure_from_exner

LOW_LEVELS_TOP = 3000.0  # m
FINE, COARSE = 200.0, 500.0  # m: the depths of layers below that height and above it
CEILING = 20_000.0  # m, which no cloud reaches
LEAST_VAPOUR = 1e-8

Rows = TypeVar("Rows", bound=tuple[Field, ...])


class ModelColumns(NamedTuple):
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
        return midway(self.faces)


class Environment(NamedTuple):
    """The air on the working levels."""

    ascent: Field
    theta: Field
    vapour: Field
    exner: Field
    pressure: Field
    density: Field


class Levels:
    """Working layers that reach the lid of a domain of the given depth."""

    def __init__(self, depth: float) -> None:
        top = min(max(depth, LOW_LEVELS_TOP), CEILING)
        upper = np.arange(LOW_LEVELS_TOP, top + COARSE, COARSE)
        self.faces = np.concatenate([np.arange(0.0, LOW_LEVELS_TOP, FINE), upper])
        self.heights, self.depths = midway(self.faces), np.diff(self.faces)
        self.numbers = np.arange(len(self.heights))

    def sample(self, model: ModelColumns) -> Environment:
        """Linear interpolation, with π integrated hydrostatically from the model's lowest level."""
        z = self.heights
        (ascent,) = interpolate(z, model.faces, model.ascent)
        theta, vapour = interpolate(z, model.heights, model.theta, model.vapour)
        vapour = np.maximum(vapour, LEAST_VAPOUR)
        virtual = virtual_theta(theta, vapour)
        first = (z[0] - model.heights[:, :1]) / virtual[:, :1]
        climb = np.hstack([first, np.diff(z) / midway(virtual)]).cumsum(axis=1)
        exner = model.exner[:, :1] - GRAVITY / CP * climb
        pressure = pressure_from_exner(exner)
        density = pressure / (R_DRY * virtual * exner)
        return Environment(ascent, theta, vapour, exner, pressure, density)

    def between(self, lowest: Field | int, highest: Field | int) -> Field:
        """Which levels lie in a range, both ends included."""
        return (lowest <= self.numbers) & (self.numbers <= highest)

    def nearest(self, height: Field) -> Field:
        return first_true(np.append(midway(self.heights), np.inf) >= height)

    def hand_back(self, amounts: Field, faces: Field) -> Field:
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
    bottom, top = pick(heights, lower), pick(heights, lower + 1)
    weight = np.clip((targets - bottom) / (top - bottom), 0, 1)
    pairs = [(pick(field, lower), pick(field, lower + 1)) for field in fields]
    return [below + weight * (above - below) for below, above in pairs]


def virtual_theta(theta: Field, vapour: Field) -> Field:
    return theta * (1 + 0.61 * vapour)


def midway(values: Field) -> Field:
    return 0.5 * (values[..., 1:] + values[..., :-1])


def pick(values: Field, level: Field) -> Field:
    """Each column's value at its own level."""
    return np.take_along_axis(values, level, axis=1)


def first_true(found: Field) -> Field:
    """The lowest level at which something holds, or else the highest of all."""
    lowest = found.argmax(axis=1, keepdims=True)
    return np.where(pick(found, lowest), lowest, found.shape[1] - 1)


def total(values: Field, where: Field | bool = True) -> Field:
    """Each column's sum, always taken from the ground up."""
    return np.where(where, values, 0.0).cumsum(axis=1)[:, -1:]


def kept(columns: Rows, keep: Field) -> Rows:
    """Some of the columns."""
    return type(columns)(*(values[keep] for values in columns))
