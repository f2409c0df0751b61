"""How a process joins the small steps."""

from typing import NamedTuple

from arpspy.dynamics.acoustic_column import System
from arpspy.grid.context import Instant
from arpspy.grid.state import State
from arpspy.jit import steady
from arpspy.stencil import Field


class Sweep(NamedTuple):
    """What the small steps of one stage work on."""

    instant: Instant
    state: State  # whose own π′ is the latest only when the last small step is done
    forcing: State
    exner: Field  # the latest π′
    earlier: Field  # that of the small step before
    system: System


class SmallStepTerm:
    """A small step moves the horizontal wind, and then solves for w and π′ between rigid ends.

    Terms wrap that solve in layers: the last in the list is first before it, and last after it.
    """

    @steady
    def start(self, sweep: Sweep) -> None:
        """Before the first small step of a stage."""

    @steady
    def before_solve(self, sweep: Sweep) -> None:
        """When the horizontal wind is new, and w and π′ are not."""

    @steady
    def after_solve(self, sweep: Sweep) -> None:
        """When all are new."""
