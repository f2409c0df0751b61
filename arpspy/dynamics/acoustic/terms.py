"""The interface for terms that act on the acoustic step."""

from typing import NamedTuple

from arpspy.dynamics.acoustic.vertical_solver import VerticalSystem
from arpspy.jit import recordable
from arpspy.numerics.stencil import Field
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class SmallStep(NamedTuple):
    """What the small steps of one stage work on."""

    time_levels: TimeLevels
    state: State  # whose own π′ is the latest only when the last small step is done
    forcing: State
    exner: Field  # the latest π′
    earlier: Field  # that of the small step before
    system: VerticalSystem


class SmallStepTerm(Process):
    """A small step moves the horizontal wind, and then solves for w and π′ between rigid ends.

    `before_solve` is called in reverse order of the list of terms, and `after_solve` in order.
    The acoustic steps hold the scratch arrays, so these three methods may not use them.
    """

    phase = Phase.ACOUSTIC
    budget_term = None

    @recordable
    def start(self, small_step: SmallStep) -> None:
        """Before the first small step of a stage."""

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        """When the horizontal wind is new, and w and π′ are not."""

    @recordable
    def after_solve(self, small_step: SmallStep) -> None:
        """When all are new."""
