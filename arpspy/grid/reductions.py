"""Sums and extremes over the whole domain. No result depends on how the domain is divided."""

import math

import numpy as np

from arpspy.stencil import Field
from arpspy.team import ALONE, Team


class Reductions:
    def __init__(self, column_count: int, team: Team = ALONE) -> None:
        self.column_count, self._team = column_count, team
        self._bits = 60 - column_count.bit_length()

    def maximum(self, local: float) -> float:
        """The largest of every tile's value, or NaN if any is NaN. A zero has no sign."""
        lost = math.isnan(local)
        largest, any_lost = self._team.largest([0.0 if lost else float(local), lost])
        return math.nan if any_lost else largest + 0.0

    def minimum(self, local: float) -> float:
        return 0 - self.maximum(-local)

    def sum(self, column_sums: Field) -> float:
        """The total of one value per column, added in fixed point so that order cannot matter."""
        largest = self.maximum(np.abs(column_sums).max())
        if not math.isfinite(largest):
            return math.nan
        scale = self._bits - math.frexp(largest)[1]
        counts = np.rint(np.ldexp(column_sums, scale, dtype=np.float64)).astype(np.int64)
        return math.ldexp(self._team.total([int(counts.sum())])[0], -scale)
