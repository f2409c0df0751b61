"""Global reductions: sums and extremes that do not depend on the domain decomposition."""

import math

import numpy as np

from arpspy.numerics.stencil import Field
from arpspy.parallel.communicator import SERIAL, Communicator

MAX_SHIFT = 1023  # the largest exponent in double precision


class Reductions:
    def __init__(self, column_count: int, communicator: Communicator = SERIAL) -> None:
        self.column_count, self._communicator = column_count, communicator
        self._bits = 60 - column_count.bit_length()

    def maximum(self, local: float) -> float:
        """The largest of every tile's value, or NaN if any is NaN. A zero has no sign."""
        is_nan = math.isnan(local)
        largest, any_nan = self._communicator.largest([0.0 if is_nan else float(local), is_nan])
        return math.nan if any_nan else largest + 0.0

    def minimum(self, local: float) -> float:
        return 0 - self.maximum(-local)

    def sum(self, column_sums: Field) -> float:
        """The total of one value per column, added in fixed point so that order cannot matter."""
        return self.sums(column_sums[None])[0]

    def sums(self, planes: Field) -> list[float]:
        """Likewise for several planes. A total is NaN if any of its values is not finite."""
        values = planes.reshape(len(planes), -1)
        peaks = [math.inf if math.isnan(peak) else peak for peak in np.abs(values).max(1).tolist()]
        largest = self._communicator.largest(peaks)
        shifts = [min(self._bits - math.frexp(peak)[1], MAX_SHIFT) for peak in largest]
        counts = [
            int(np.rint(row * np.float64(2.0**shift)).astype(np.int64).sum())
            if peak < math.inf
            else 0
            for row, peak, shift in zip(values, largest, shifts, strict=True)
        ]
        totals = zip(self._communicator.total(counts), largest, shifts, strict=True)
        return [math.ldexp(n, -shift) if peak < math.inf else math.nan for n, peak, shift in totals]
