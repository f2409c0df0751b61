"""The work of the small steps: whatever change of kinetic energy the slow tendency T did not make.

Sound makes it too uneven to be sampled. So the work of T, m v·T Δt, is added up in every step.
"""

from arpspy.jit import recordable
from arpspy.model.budget.integrals import add_work, work_of_columns
from arpspy.numerics.stencil import Field
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class SlowWork:
    """It must be the last of the forces."""

    def __init__(self, context: Context) -> None:
        self._context, self._time_step = context, context.time_step
        self._planes = _planes(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        if levels.final:
            add_work(self._context, self._planes, levels.current, self._time_step.step, tendency)


def slow_work(context: Context) -> Field:
    """So far, per unit area of the physical columns."""
    return work_of_columns(context.grid.tile, _planes(context))


def _planes(context: Context) -> tuple[Field, Field]:
    return context.stored.work_in_slabs, context.stored.work_across_slabs
