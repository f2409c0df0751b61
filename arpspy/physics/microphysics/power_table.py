"""Lookup tables of powers, piecewise linear on evenly spaced nodes as in ARPS's microphysics.

Reading a table keeps a loop scalar, so it gets a short loop of its own, over a row of a work plane.
"""

from typing import NamedTuple

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import ONE, ZERO, Field, Real, point
from arpspy.physics.microphysics.active_range import active_range, empty_bounds, extend_bounds

LAST_NODE = 0.05  # the table is constant from here on


class PowerTable(NamedTuple):
    values: Field  # at the nodes
    increments: Field  # to the next node
    inverse_spacing: Real


def make_power_table(factor: float, exponent: float, spacing: float, real: Real) -> PowerTable:
    """A table of factor · x^exponent."""
    values = factor * (spacing * np.arange(round(LAST_NODE / spacing) + 1)) ** exponent
    increments = np.diff(values, append=values[-1])
    return PowerTable(values.astype(real), increments.astype(real), real(1 / spacing))


@pointwise
def apply_power_table(plane: Field, table: PowerTable, j: int, columns: range) -> None:
    """Replace each x in row j by its power. What is negative or not a number gives zero."""
    last, bounds = like(table.inverse_spacing, len(table.values) - 1), empty_bounds()
    for n in columns:
        row, _, i = point(j, 0, n)
        position = plane[row, i] * table.inverse_spacing
        position = position if position > ZERO else ZERO
        plane[row, i] = position if position < last else last
        bounds = extend_bounds(bounds, n, position >= ONE)
    beyond_first = active_range(bounds)
    for n in beyond_first:
        row, _, i = point(j, 0, n)
        node = np.uint32(np.int32(plane[row, i]))
        weight = plane[row, i] - like(last, node)
        plane[row, i] = table.values[node] + weight * table.increments[node]
    for n in columns:  # the same bits, from the first segment alone
        row, _, i = point(j, 0, n)
        done = (np.int32(n) >= np.int32(beyond_first.start)) & (
            np.int32(n) < np.int32(beyond_first.stop)
        )
        plane[row, i] *= ONE if done else table.increments[0]
