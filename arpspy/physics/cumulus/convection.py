"""The driver of the Kuo cumulus scheme: it gathers columns and stores their tendencies."""

import numpy as np

from arpspy.config.options.cumulus import has_cumulus
from arpspy.config.settings import Settings
from arpspy.grid.grid import face_means, shifted
from arpspy.jit import recordable
from arpspy.numerics.stencil import Direction, Field, X, Y, Z
from arpspy.physics.cumulus.held_rates import add_heating_and_drying, holding_time
from arpspy.physics.cumulus.kuo import KuoOptions, convect
from arpspy.physics.cumulus.working_grid import ModelColumns, WorkingGrid, column_sum
from arpspy.physics.microphysics.species import accumulation_written, rate_written
from arpspy.state.column_process import ColumnProcess
from arpspy.state.context import Context
from arpspy.state.fields import Surface, Volume
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

SPIN_UP = 300.0  # s without convection, while the start's sound waves die away


class KuoConvection(ColumnProcess):
    """Kuo cumulus convection, called once in each `confrq`.

    Few columns convect and calls are many steps apart, so the scheme runs in numpy and in double
    precision. Only the application of the stored tendencies is compiled.
    """

    category = budget_term = "cumulus"
    options = KuoOptions
    fields = (
        Surface("convective_rain", "mm", "accumulated convective rain", persistent=True,
                history_name="rainc", written=accumulation_written,
                standard_name="lwe_thickness_of_convective_precipitation_amount"),
        Surface("convective_rain_rate", "kg m-2 s-1", "convective precipitation rate",
                persistent=True, history_name="prcratec", written=rate_written,
                standard_name="convective_precipitation_flux"),
        Volume("convective_condensation", "kg m-3 s-1", "heating by cumulus over the latent heat",
               persistent=True, history_name=""),
        Volume("convective_drying", "kg m-3 s-1", "loss of vapour to cumulus", persistent=True,
               history_name=""),
    )  # fmt: skip
    interval_key = "confrq"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_cumulus(settings)

    @classmethod
    def interval_in(cls, settings: Settings) -> float:
        return settings.of(KuoOptions).interval

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._duration = holding_time(context.settings, self.interval_in(context.settings))
        self._working_grid = WorkingGrid(context.settings.domain.depth)

    def update(self, levels: TimeLevels) -> None:
        context, state = self.context, levels.current
        if levels.time - context.settings.time.start <= SPIN_UP:
            return
        stored, options, z = context.stored, context.settings.of(KuoOptions), context.grid.tile.z
        ascent = self._ascent(state)[:, z.physical(faces=True)]
        flux = stored.vapour_flux[:, None] if "vapour_flux" in stored else np.zeros((1, 1, 1))
        for columns in self.batches(state, levels.time):
            faces, j, i = columns["zp"], columns.j, columns.i
            model = ModelColumns(
                faces - faces[:, :1], columns.gather(ascent), columns["u"], columns["v"],
                columns["pt"], columns["qv"], columns["exner"], columns["dry_density"],
                columns.gather(flux),
            )  # fmt: skip
            condensing, drying = convect(model, self._working_grid, options, self._duration)
            stored.convective_condensation[j, z.physical(), i] = condensing / np.diff(model.faces)
            stored.convective_drying[j, z.physical(), i] = drying / np.diff(model.faces)
            stored.convective_rain_rate[j, i] = column_sum(condensing)[:, 0]

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        stored = self.context.stored
        rates = stored.convective_condensation, stored.convective_drying
        add_heating_and_drying(self.context, tendency, levels.current, *rates)

    def _ascent(self, state: State) -> Field:
        """W = w − u ∂z/∂x − v ∂z/∂y, the speed at which air crosses the levels."""
        grid = self.context.grid
        cells = grid.cells[None]
        if (relief := cells.relief) is None:
            return state.w
        terrain_w = _cell_means(state.u * grid.broadcast(relief.slope_x), X)
        terrain_w += _cell_means(state.v * grid.broadcast(relief.slope_y), Y)
        level_w = grid.broadcast(relief.face_decay) * face_means(terrain_w, Z)
        return (state.w - level_w) * grid.broadcast(cells.interior_face)


def _cell_means(values: Field, direction: Direction) -> Field:
    return 0.5 * (values + shifted(values, direction, -1))
