"""Sets up the linear mountain-wave problem from a run's terrain and lateral boundaries."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.config.options.boundaries import Side
from arpspy.config.options.dynamics import Coriolis
from arpspy.config.settings import Settings
from arpspy.constants import EARTH_ROTATION_RATE
from arpspy.errors import InputError
from arpspy.theory.linear import Line, directions_of
from arpspy.theory.upstream import Upstream

ROUNDING = 1.0e-9


class MirroredTerrain(NamedTuple):
    """The relief with its mirror image in any wall, and the run's own place in it."""

    relief: Array
    lines: tuple[Line, Line]  # in x and y
    origin: tuple[int, int]  # row and column
    mirrored: tuple[bool, bool]  # in x and y

    def own_part(self, force: Array) -> Array:
        """A force or a flux (..., component), without the part of the mirror image."""
        force = force / 2 ** sum(self.mirrored)
        vanishes = np.abs(force) < ROUNDING * np.abs(force).max()
        return np.where(vanishes | np.array(self.mirrored), 0.0, force)


def mirror_at_walls(
    relief: Array,
    air: Upstream,
    top: float,
    spacings: Sequence[float],
    sides: Sequence[Sequence[Side]],
) -> MirroredTerrain:
    """`spacings` and the pairs of `sides` are those of x, and then of y."""
    winds = air.hodograph(top)[1].T
    lines, starts, mirrored = [], [], []
    for axis, spacing, pair, wind in zip((1, 0), spacings, sides, winds, strict=True):
        cells, walls = relief.shape[axis], [side == Side.WALL for side in pair]
        if any(walls):
            if wind.any() or air.coriolis:
                keys = "wbc, ebc" if axis else "sbc, nbc"
                raise InputError(
                    f"{keys}: linear theory can have a wall only along the wind, and without "
                    "rotation; make the sides open or periodic"
                )
            halves = [np.flip(relief, axis), relief]
            relief = np.concatenate(halves if walls[0] else halves[::-1], axis)
        lines.append(Line(relief.shape[axis], spacing, all(walls) or Side.PERIODIC in pair))
        starts.append(cells * walls[0])
        mirrored.append(any(walls))
    return MirroredTerrain(
        relief, (lines[0], lines[1]), (starts[1], starts[0]), (mirrored[0], mirrored[1])
    )


def plain_at_sides(terrain: Array) -> float:
    """The lowest ground at the sides towards which it varies."""
    ends = terrain[:, [0, -1]], terrain[[0, -1]]
    varying = [end for end, varies in zip(ends, directions_of(terrain), strict=True) if varies]
    return float(min(end.min() for end in varying or ends))


def coriolis_parameter(settings: Settings) -> float:
    spin = 2 * EARTH_ROTATION_RATE * math.sin(math.radians(settings.projection.latitude))
    return spin * (settings.rotation.coriolis != Coriolis.NONE)
