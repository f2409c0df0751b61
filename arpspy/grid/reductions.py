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
        return self.sums(column_sums[None])[0]

    def sums(self, planes: Field) -> list[float]:
        """Likewise for several planes. A total is NaN if any of its values is not finite."""
        values = planes.reshape(len(planes), -1)
        peaks = np.abs(values).max(axis=1)
        largest = np.array(self._team.largest(np.where(np.isnan(peaks), np.inf, peaks).tolist()))
        finite, scales = np.isfinite(largest), self._bits - np.frexp(largest)[1]
        scales = np.minimum(scales, np.finfo(float).maxexp - 1)
        if not finite.all():
            values = np.where(finite[:, None], values, 0)
        counts = np.rint(values * np.ldexp(1.0, scales)[:, None]).astype(np.int64)
        totals = np.array(self._team.total(counts.sum(axis=1).tolist()), np.float64)
        return np.where(finite, np.ldexp(totals, -scales), np.nan).tolist()
