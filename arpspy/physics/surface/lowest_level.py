"""The atmospheric forcing of the land surface: the state of the lowest model level.

The land surface works on planes in double precision. A step changes the deep soil by less than
single precision resolves, and a plane costs little beside the volume above it.
"""

from typing import NamedTuple

import numpy as np

from arpspy.constants import CP, GRAVITY, KAPPA, REFERENCE_PRESSURE
from arpspy.jit import kernel
from arpspy.numerics.elementary import power
from arpspy.numerics.stencil import Coefficient, Field, Region, X, Y, at, cell_mean, column, point
from arpspy.state.context import Context
from arpspy.state.state import State

MIN_SPEED = 0.1  # m/s


class LowestLevelAir(NamedTuple):
    u: Field  # relative to the ground
    v: Field
    speed: Field
    theta: Field
    vapour: Field
    density: Field  # of the dry air
    exner: Field  # at the ground
    pressure: Field  # at the ground


def lowest_level(context: Context, values: Coefficient) -> Field:
    """A new plane in double precision, from a profile or a field."""
    grid = context.grid
    whole = np.broadcast_to(grid.broadcast(values), grid.tile.shape)
    return whole[:, grid.tile.z.first].astype(np.float64, order="C")


def ground_exner(context: Context) -> Field:
    """π̄ at the ground, half a cell below the lowest level."""
    base, depth = context.base, lowest_level(context, context.grid.thickness())
    hydrostatic = GRAVITY * depth / (2 * CP * lowest_level(context, base.density_theta))
    return lowest_level(context, base.exner) + hydrostatic


class LowestLevelSampler:
    def __init__(self, context: Context) -> None:
        self._context, base = context, context.base
        self._theta, self._exner = lowest_level(context, base.theta), ground_exner(context)
        self.planes = LowestLevelAir(*np.ones((len(LowestLevelAir._fields), *self._theta.shape)))

    def sample(self, state: State) -> None:
        context, tile = self._context, self._context.grid.tile
        _sample(
            self.planes, state.u, state.v, state.w, state.theta, state.exner,
            state.vapour if "vapour" in state else context.base.zero, context.stored.dry_density,
            self._theta, self._exner, *tile.rotate_vector(*context.frame.velocity.tolist()),
            tile.region,
        )  # fmt: skip


@kernel
def _sample(
    air: LowestLevelAir, u: Field, v: Field, w: Field, theta: Field, exner: Field,
    vapour: Coefficient, density: Field, base_theta: Field, base_exner: Field, grid_u: float,
    grid_v: float, region: Region,
) -> None:  # fmt: skip
    """Copy the lowest level to planes, with the ground-relative wind averaged to cell centres.

        U = max(0.1 m/s, (u² + v² + w²)^½),        p = p₀ π^(1/κ)

    As in ARPS, w is that on the ground. So are π and p.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, region.bottom, n)
            c = column(p)
            u_centre, v_centre = cell_mean(u, p, X) + grid_u, cell_mean(v, p, Y) + grid_v
            speed = np.sqrt(u_centre * u_centre + v_centre * v_centre + at(w, p) * at(w, p))
            air.u[c], air.v[c], air.speed[c] = u_centre, v_centre, max(speed, MIN_SPEED)
            air.theta[c] = base_theta[c] + at(theta, p)
            air.vapour[c], air.density[c] = at(vapour, p), at(density, p)
            air.exner[c] = at_ground = base_exner[c] + at(exner, p)
            air.pressure[c] = REFERENCE_PRESSURE * power(at_ground, 1 / KAPPA)
