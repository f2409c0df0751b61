"""The driver of the Kuo cumulus scheme: it gathers columns and stores their tendencies."""

import numpy as np

from arpspy.grid.grid import face_means, shifted
from arpspy.numerics.stencil import Direction, Field, X, Y, Z
from arpspy.physics.cumulus.held_rates import CallTimer, add_heating_and_drying
from arpspy.physics.cumulus.kuo import convect
from arpspy.physics.cumulus.working_grid import ModelColumns, WorkingGrid, column_sum
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State

SPIN_UP = 300.0  # s without convection, while the start's sound waves die away
BATCH = 1024  # columns at a time, so that their arrays stay in cache


class KuoConvection:
    """Kuo cumulus convection, called once in each `confrq`.

    Few columns convect and calls are many steps apart, so the scheme runs in numpy and in double
    precision. Only the application of the stored tendencies is compiled.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._timer = CallTimer(context, context.settings.cumulus.interval, SPIN_UP)
        self._levels = WorkingGrid(context.settings.domain.depth)

    def add_tendency(self, tendency: State, time_levels: TimeLevels) -> None:
        stored = self._context.stored
        if self._timer.due(time_levels):
            self._update_rates(time_levels.current)
        rates = stored.convective_condensation, stored.convective_drying
        add_heating_and_drying(self._context, tendency, time_levels.current, *rates)

    def _update_rates(self, state: State) -> None:
        context = self._context
        base, grid, stored = context.base, context.grid, context.stored
        tile, options = grid.tile, context.settings.cumulus
        levels, faces = tile.z.physical(), tile.z.physical(faces=True)
        sources = ModelColumns(
            grid.height(Z)[:, faces] - grid.height(Z)[:, tile.z.first, None],
            self._ascent(state)[:, faces],
            _cell_means(state.u, X)[:, levels],
            _cell_means(state.v, Y)[:, levels],
            (grid.broadcast(base.theta) + state.theta)[:, levels],
            state.vapour[:, levels],
            (grid.broadcast(base.exner) + state.exner)[:, levels],
            stored.dry_density[:, levels],
            stored.vapour_flux[:, None] if "vapour_flux" in stored else np.zeros((1, 1, 1)),
        )
        columns = np.mgrid[tile.y.prognostic(), tile.x.prognostic()].reshape(2, -1)
        for j, i in np.array_split(columns, range(BATCH, columns.shape[1], BATCH), axis=1):
            model = ModelColumns(*(self._gather(field, j, i) for field in sources))
            condensing, drying = convect(model, self._levels, options, self._timer.duration)
            stored.convective_condensation[j, levels, i] = condensing / np.diff(model.faces)
            stored.convective_drying[j, levels, i] = drying / np.diff(model.faces)
            stored.convective_rain_rate[j, i] = column_sum(condensing)[:, 0]

    def _gather(self, field: Field, j: Field, i: Field) -> Field:
        rows, _, length = self._context.grid.tile.shape
        return np.broadcast_to(field, (rows, field.shape[1], length))[j, :, i].astype(np.float64)

    def _ascent(self, state: State) -> Field:
        """W = w − u ∂z/∂x − v ∂z/∂y, the speed at which air crosses the levels."""
        grid = self._context.grid
        cells = grid.cells[None]
        if (relief := cells.relief) is None:
            return state.w
        terrain_w = _cell_means(state.u * grid.broadcast(relief.slope_x), X)
        terrain_w += _cell_means(state.v * grid.broadcast(relief.slope_y), Y)
        level_w = grid.broadcast(relief.face_decay) * face_means(terrain_w, Z)
        return (state.w - level_w) * grid.broadcast(cells.passable)


def _cell_means(values: Field, direction: Direction) -> Field:
    return 0.5 * (values + shifted(values, direction, -1))
