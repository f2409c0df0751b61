"""What every process and scheme is built from, and the two ways in which one joins a step."""

from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from arpspy.config.settings import Settings
from arpspy.grid.base_state import BaseState
from arpspy.grid.grid import Grid
from arpspy.grid.halo import Halo
from arpspy.grid.reductions import Reductions
from arpspy.grid.state import State
from arpspy.stencil import Field


@dataclass(frozen=True)
class Context:
    settings: Settings
    grid: Grid
    base: BaseState
    halo: Halo
    reductions: Reductions
    stored: State  # the carried and the diagnosed fields
    _scratch: list[Field] = field(default_factory=list)

    def scratch(self, count: int) -> list[Field]:
        """Work arrays that all share: whatever a method leaves in them is lost when it returns."""
        while len(self._scratch) < count:
            self._scratch.append(self.grid.zeros())
        return self._scratch[:count]


class Instant(NamedTuple):
    """The time levels at which tendencies are worked out. Their halos are filled."""

    time: float  # of `current`
    current: State
    lagged: State  # where the update starts, as damping needs: level n − 1 under leapfrog
    span: float  # of the update, from `lagged`


class Source(Protocol):
    """A process that adds to the rates of change of the predicted fields."""

    def add_tendency(self, tendency: State, instant: Instant) -> None: ...


class Adjustment(Protocol):
    """A process that changes the new time level in place, before its halo is filled."""

    def adjust(self, new: State, instant: Instant) -> None: ...
