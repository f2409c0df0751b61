"""Newtonian relaxation of a field toward a target."""

from arpspy.jit import kernel
from arpspy.numerics.stencil import OWN_ROW, Coefficient, Field, Region, at, point


@kernel(reach=OWN_ROW)
def relax(
    tendency: Field, q: Field, target: Coefficient, rate: Coefficient, region: Region
) -> None:
    """∂q/∂t = −ν (q − target), on the points of q."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                tendency[p] -= at(rate, p) * (at(q, p) - at(target, p))
