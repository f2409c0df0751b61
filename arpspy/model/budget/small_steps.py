"""The work of the small steps: whatever change of the wind the slow tendency T did not make.

    ΔK = m v·[(v_new − v_old) Δt/span − T Δt]

It is added up in every step, since sound makes it too uneven to be sampled.
"""

from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.model.budget.gauges import add_work, work_of_columns
from arpspy.stencil import Field


class SmallStepWork:
    """It must be the last of the forces, and the first of the adjustments."""

    def __init__(self, context: Context) -> None:
        self._context, self._step = context, context.settings.time.step
        self._back = -self._step
        self._planes = _planes(context)

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        if instant.final:
            add_work(self._context, self._planes, instant.current, self._back, tendency)

    def adjust(self, new: State, instant: Instant) -> None:
        share = self._step / instant.span
        add_work(self._context, self._planes, instant.current, share, new, instant.lagged)


def small_step_work(context: Context) -> Field:
    """So far, per unit area of the physical columns."""
    return work_of_columns(context.grid.tile, _planes(context))


def _planes(context: Context) -> tuple[Field, Field]:
    return context.stored.work_in_slabs, context.stored.work_across_slabs
