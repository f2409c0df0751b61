"""Removes the drift of mean pressure that open sides allow (`pdetrnd`)."""

import numpy as np

from arpspy.config.settings import Settings
from arpspy.jit import host_call, kernel, recordable
from arpspy.numerics.stencil import ONE, OWN_ROW, Coefficient, Field, Region, at, column, point
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class PressureDetrending(Process):
    """A uniform π′ exerts no force, so taking the mean away leaves the flow as it is."""

    phase = Phase.BOUNDARY
    budget_term = None  # the budgets read `taken` in every step

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.boundaries.detrend_pressure

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        rows, _, length = context.grid.tile.shape
        self._sums = np.zeros((rows, length))
        self.taken = 0.0  # in the last step

    @recordable
    def finish_step(self, new: State, levels: TimeLevels) -> None:
        sum_columns(self._sums, new.exner, ONE, self.context.grid.tile.region)
        host_call(self._subtract_mean, new)

    def _subtract_mean(self, new: State) -> None:
        grid, reductions = self.context.grid, self.context.reductions
        rows, _, columns = grid.tile.physical()
        cells = reductions.column_count * grid.tile.z.cells
        mean = grid.real(reductions.sum(self._sums[rows, columns]) / cells)
        new.exner[...] -= mean
        self.taken = float(mean)


@kernel(reach=OWN_ROW)
def sum_columns(sums: Field, field: Field, weight: Coefficient, region: Region) -> None:
    """Σ weight × field over the cell centres of each column, in double precision."""
    for j in range(region.south, region.north):
        for i in range(sums.shape[1]):
            sums[j, i] = 0
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                sums[column(p)] += at(weight, p) * at(field, p)
