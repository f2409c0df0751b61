"""Linear interpolation in height, where each column has its own levels."""

from typing import Literal

import numpy as np

from arpspy.numerics.arrays import Field

Beyond = Literal["held", "extended", "missing"]


class Interpolation:
    """From the rising heights `nodes` to those `wanted`, along `axis`. Other axes broadcast.

    Beyond a column's ends the last value is held, the last slope is extended, or the result is NaN.
    """

    def __init__(self, nodes: Field, wanted: Field, beyond: Beyond = "held", axis: int = 0) -> None:
        self._axis = axis
        nodes, wanted = np.moveaxis(nodes, axis, 0), np.moveaxis(wanted, axis, 0)
        self._lower = np.zeros(np.broadcast(nodes[0], wanted).shape, np.intp)
        for level in nodes[1:-1]:
            self._lower += level <= wanted
        below, above = self._around(nodes)
        share = (wanted - below) / (above - below) if len(nodes) > 1 else np.zeros(below.shape)
        if beyond == "held":
            share = np.clip(share, 0, 1)
        elif beyond == "missing":
            share = np.where((below <= wanted) & (wanted <= above), share, np.nan)
        self._share = share

    def __call__(self, values: Field) -> Field:
        below, above = self._around(np.moveaxis(values, self._axis, 0))
        return np.moveaxis(below + self._share * (above - below), 0, self._axis)

    def _around(self, values: Field) -> tuple[Field, Field]:
        upper = values[1:] if len(values) > 1 else values
        return np.take_along_axis(values, self._lower, 0), np.take_along_axis(upper, self._lower, 0)
