"""The mass flux correction, which holds the mean pressure through the net flow at open sides.

A uniform π′ exerts no force, so no condition on the normal wind can sense it, and any small error
in the net outflow adds up for ever. The pressure equation, summed over the domain, says

    d/dt Σ π′/C = −Σ A U + sources

where the second sum runs over the outermost faces. After each step one outward wind is added to
them all, which relaxes Σ A U toward (Σ π′/C)/T. Excess pressure then decays in about a time T.
"""

import numpy as np

from arpspy.config.options.boundaries import corrects_mass_flux
from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.vertical_solver import pressure_equation
from arpspy.dynamics.boundaries.lateral import NORMAL_WIND, PlaneIndex, plane_index
from arpspy.dynamics.boundaries.pressure_detrending import sum_columns
from arpspy.grid.axis import Edge
from arpspy.jit import host_call, recordable, serial_kernel
from arpspy.numerics.stencil import Field, Region, X
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

# A sharper correction would make sound, which Orlanski's measured speed amplifies.
RELAXATION = 0.1  # the fraction of the outflow's error that is removed in one step
ADJUSTMENT_STEPS = 60  # T in large steps, for which the approach is near critical damping


class MassFluxCorrection(Process):
    phase = Phase.BOUNDARY
    budget_term = None

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return corrects_mass_flux(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, tile = context.grid, context.grid.tile
        faces, stiffness = pressure_equation(context)
        self._capacity = 1 / (stiffness * grid.real(ADJUSTMENT_STEPS * context.settings.time.step))
        self._columns = tile.y.prognostic(), tile.x.prognostic()
        self._sides = []
        for normal, name in NORMAL_WIND.items():
            area = np.broadcast_to(grid.broadcast(faces.x if normal == X else faces.y), tile.shape)
            for edge, face, sign in tile.axis(normal).ends:
                if edge is Edge.OPEN:
                    outer, boundary_cells = (
                        plane_index(normal, face + sign),
                        plane_index(normal, face + min(sign, 0)),
                    )
                    self._sides.append((name, sign, outer, boundary_cells, np.array(area[outer])))
        # One sum for each column, so that the total does not depend on the tiles.
        self._sums = np.zeros((tile.y.length, 1, tile.x.length))
        for _, _, _, boundary_cells, area in self._sides:
            self._add_flow(boundary_cells, area, np.ones_like(area), 1.0)
        self._area = self._total()

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        grid = self.context.grid
        sum_columns(self._sums[:, 0], new.exner, self._capacity, grid.tile.region)
        for name, sign, outer, boundary_cells, area in self._sides:
            self._add_flow(boundary_cells, area, new[name][outer], -float(sign))
        host_call(self._correct_outflow, new)

    def _correct_outflow(self, new: State) -> None:
        wind = self.context.grid.real(RELAXATION * self._total() / self._area)
        for name, sign, outer, _, _ in self._sides:
            new[name][outer] += sign * wind

    def _add_flow(self, boundary_cells: PlaneIndex, area: Field, wind: Field, sign: float) -> None:
        sums, region = self._sums[boundary_cells], self.context.grid.tile.region
        if isinstance(boundary_cells[0], int):  # a slice [k, i], transposed to match [j, k]
            sums, area, wind = sums.T, area.T, wind.T
        _add_flow(sums, area, wind, sign, region)

    def _total(self) -> float:
        return self.context.reductions.sum(self._sums[:, 0][self._columns])


@serial_kernel
def _add_flow(sums: Field, area: Field, wind: Field, sign: float, region: Region) -> None:
    """Add ±Σ A U, over the outer faces of one side, to the sum of each boundary column."""
    for n in range(len(sums)):
        for k in range(region.bottom, region.top):
            sums[n, 0] += sign * area[n, k] * wind[n, k]
