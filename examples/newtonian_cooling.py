"""A new scheme with a compiled kernel, a namelist key and an output field of its own.

arpspy run may20.input --plugin newtonian_cooling.py --set cooling_time=1800
"""

from dataclasses import dataclass

import arpspy
from arpspy.kernels import Field, Real, Region, State, TimeLevels, at, kernel, point


@dataclass(frozen=True)
class CoolingOptions(arpspy.Options):
    time: float = arpspy.option(
        "cooling_time", "arpspy", 43200.0, "Relaxation time of θ′", unit="s", above=0
    )


class NewtonianCooling(arpspy.Process):
    options = CoolingOptions
    fields = (arpspy.Volume("cooling", "K s-1", "Newtonian cooling rate"),)

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context = self.context
        rate = context.grid.real(1 / context.settings.of(CoolingOptions).time)
        # Under leapfrog, damping is stable only at the lagged time level.
        theta, region = levels.lagged.ptprt, context.grid.tile.region
        cool(tendency.ptprt, context.stored.cooling, theta, rate, region)


@kernel
def cool(tendency: Field, cooling: Field, theta: Field, rate: Real, region: Region) -> None:
    """∂θ′/∂t = … − θ′/τ, at cell centres."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                cooling[p] = rate * at(theta, p)
                tendency[p] -= cooling[p]


processes = [NewtonianCooling]
