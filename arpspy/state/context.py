"""What every process and scheme is built from, and the two ways in which one joins a step."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from arpspy.config.settings import Settings
from arpspy.constants import GRAVITY
from arpspy.grid.gather_scatter import GatherScatter
from arpspy.grid.grid import Grid, face_means
from arpspy.grid.halo import Halo
from arpspy.grid.reductions import Reductions
from arpspy.numerics.stencil import Coefficient, Direction, Field, X, Y, Z
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.state.base_state import BaseState
from arpspy.state.budget_totals import BudgetTotals
from arpspy.state.frame import MovingFrame, starting_frame
from arpspy.state.state import State
from arpspy.state.time_step import TimeStep


@dataclass(frozen=True)
class Context:
    settings: Settings
    grid: Grid
    base: BaseState
    halo: Halo
    reductions: Reductions
    stored: State  # the carried and the diagnosed fields
    land: dict[str, Field] = field(default_factory=dict)  # the surface's properties, as [j, 1, i]
    communicator: Communicator = SERIAL
    budget_totals: BudgetTotals = field(default_factory=BudgetTotals)
    _scratch: list[Field] = field(default_factory=list)

    @cached_property
    def gather_scatter(self) -> GatherScatter:
        return GatherScatter(self.grid.tile, self.communicator)

    @cached_property
    def mass(self) -> dict[Direction | None, Coefficient]:
        """The base state's dry mass per unit of map, in the volume around each kind of point."""
        grid = self.grid
        of_cells = grid.broadcast(self.base.dry_density) * grid.thickness() / grid.map_factor**2
        of_faces = {stagger: face_means(of_cells, stagger) for stagger in (X, Y, Z)}
        return {None: grid.coefficient(of_cells)} | {
            stagger: grid.coefficient(mass) for stagger, mass in of_faces.items()
        }

    @cached_property
    def geopotential(self) -> Coefficient:
        return self.grid.coefficient(GRAVITY * self.grid.height())

    @cached_property
    def frame(self) -> MovingFrame:
        """With the table's fields, the pace and the accounts, this is all that a run remembers."""
        return starting_frame(self.settings)

    @cached_property
    def time_step(self) -> TimeStep:
        """What adds up over a step reads this. A coefficient that `dtbig` defines does not."""
        return TimeStep(self.settings.time.step, self.settings.time.step)

    @cached_property
    def ground_wind(self) -> tuple[Coefficient, Coefficient]:
        """The u and v of air that is at rest on the ground. `BaseWind` keeps them up to date."""
        u, v = self.grid.tile.turn(*-self.frame.velocity)
        return self.grid.coefficient(u), self.grid.coefficient(v)

    @cached_property
    def scratch_planes(self) -> dict[type, list[Field]]:
        """Two work planes in double precision, and two in that of the run."""
        real, plane = self.grid.real, self.grid.plane
        return {kind: [plane(0, kind != real) for _ in range(2)] for kind in (real, np.float64)}

    def scratch(self, count: int) -> list[Field]:
        """Work arrays that all share: whatever a method leaves in them is lost when it returns."""
        while len(self._scratch) < count:
            self._scratch.append(self.grid.zeros())
        return self._scratch[:count]


@dataclass(eq=False)
class StepStart:
    """When the step began. Being the one thing that changes, it lets steps share their instants."""

    time: float = 0.0


class TimeLevels(NamedTuple):
    """The time levels at which tendencies are worked out. Their halos are filled."""

    elapsed: float  # from `origin` to `current`
    current: State
    lagged: State  # where the update starts, as damping needs: level n − 1 under leapfrog
    dt: float  # of the update, from `lagged`
    final: bool = True  # whether the update ends the step, or is only an estimate
    scalar_share: float = 1.0  # ½ where scalars step forward; `lagged` then holds their level n
    first: bool = True  # whether the step begins with this update
    lag: float = 0.0  # from where the update sets out to `origin`
    origin: StepStart = StepStart()

    @property
    def time(self) -> float:
        """Of `current`."""
        return self.origin.time + self.elapsed

    @property
    def start(self) -> float:
        """The time from which the update sets out."""
        return self.origin.time - self.lag

    @property
    def scalar_dt(self) -> float:
        """Of the update of θ, water and TKE."""
        return self.scalar_share * self.dt


class Source(Protocol):
    """A process that adds to the rates of change of the prognostic fields."""

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None: ...


class Adjustment(Protocol):
    """A process that changes the new time level in place. Only a closing finds its halo filled."""

    def adjust(self, new: State, levels: TimeLevels) -> None: ...
