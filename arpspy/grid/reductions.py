"""Sums and extremes over the whole domain. No result depends on how the domain is divided."""

import math

import numpy as np

from arpspy.stencil import Field


class Reductions:
    def __init__(self, column_count: int) -> None:
        self.column_count = column_count
        self._bits = 60 - column_count.bit_length()

    def maximum(self, local: float) -> float:
        """The largest of every tile's value, or NaN if any is NaN."""
        return float(local)

    def minimum(self, local: float) -> float:
        return -self.maximum(-local)

    def sum(self, column_sums: Field) -> float:
        """The total of one value per column, added in fixed point so that order cannot matter."""
        largest = self.maximum(np.abs(column_sums).max())
        if not math.isfinite(largest):
            return math.nan
        scale = self._bits - math.frexp(largest)[1]
        counts = np.rint(np.ldexp(column_sums, scale, dtype=np.float64)).astype(np.int64)
        return math.ldexp(int(counts.sum()), -scale)

    def gather(self, plane: Field) -> Field:
        """The whole domain's plane, from each tile's predicted columns."""
        return plane

    def share(self, plane: Field) -> Field:
        """This tile's predicted columns, from the whole domain's plane."""
        return plane
