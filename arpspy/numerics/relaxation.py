"""Newtonian relaxation of a field toward a target."""

from arpspy.jit import kernel
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import OWN_ROW, Coefficient, Field, Region, at, point


@kernel(reach=OWN_ROW)
def relax(
    tendency: Field,
    q: Field,
    target: Coefficient,
    rate: Coefficient,
    extent: Extent | None,
    region: Region,
) -> None:
    """∂q/∂t = −ν (q − target), on the points of q."""
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                tendency[p] -= at(rate, p) * (at(q, p) - at(target, p))
