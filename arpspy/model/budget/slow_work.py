"""The work of the small steps: whatever change of kinetic energy the slow tendency T did not make.

Sound makes it too uneven to be sampled. So the work of T, m v·T Δt, is added up in every step.
"""

from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import steady
from arpspy.model.budget.gauges import add_work, work_of_columns
from arpspy.stencil import Field


class SlowWork:
    """It must be the last of the forces."""

    def __init__(self, context: Context) -> None:
        self._context, self._pace = context, context.pace
        self._planes = _planes(context)

    @steady
    def add_tendency(self, tendency: State, instant: Instant) -> None:
        if instant.final:
            add_work(self._context, self._planes, instant.current, self._pace.step, tendency)


def slow_work(context: Context) -> Field:
    """So far, per unit area of the physical columns."""
    return work_of_columns(context.grid.tile, _planes(context))


def _planes(context: Context) -> tuple[Field, Field]:
    return context.stored.work_in_slabs, context.stored.work_across_slabs
