"""What every process is built from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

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
from arpspy.state.clock import Clock
from arpspy.state.fields import FieldSpec, FieldTable
from arpspy.state.frame import MovingFrame, starting_frame
from arpspy.state.sparse import SparseFields
from arpspy.state.state import State
from arpspy.state.time_step import TimeStep

Part = TypeVar("Part")


@dataclass(frozen=True)
class Context:
    settings: Settings
    grid: Grid
    base: BaseState
    halo: Halo
    reductions: Reductions
    fields: FieldTable
    stored: State  # the persistent and the diagnostic fields
    land: dict[str, Field] = field(default_factory=dict)  # the surface's properties, as [j, 1, i]
    communicator: Communicator = SERIAL
    budget_totals: BudgetTotals = field(default_factory=BudgetTotals)
    from_files: set[str] = field(default_factory=set)  # the fields that a start file has given
    parts: list[object] = field(default_factory=list)  # the processes built so far, for `find`
    _scratch: list[Field] = field(default_factory=list)

    def find(self, kind: type[Part]) -> Part:
        """The run's process of a class, which must have been built before the one that asks."""
        (found,) = (part for part in self.parts if isinstance(part, kind))
        return found

    def inflow(self, spec: FieldSpec) -> Coefficient:
        """What a prognostic field holds in air that enters through an open side."""
        own = spec.inflow_name
        return self.stored[own] if own in self.stored else self.base.of(spec)

    @cached_property
    def positive(self) -> set[str]:
        """The scalars that the flux limiters keep from going negative."""
        return {spec.name for spec in self.fields if spec.positive or spec.clipped}

    @cached_property
    def sparse(self) -> SparseFields:
        return SparseFields(self.settings, self.grid, self.fields)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.settings.time)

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
        """The motion of the grid over the ground."""
        return starting_frame(self.settings)

    @cached_property
    def time_step(self) -> TimeStep:
        """What adds up over a step reads this. A coefficient that `dtbig` defines does not."""
        return TimeStep(self.settings.time.step, self.settings.time.step)

    @cached_property
    def ground_wind(self) -> tuple[Coefficient, Coefficient]:
        """The u and v of air that is at rest on the ground. `BaseWind` keeps them up to date."""
        u, v = self.grid.tile.rotate_vector(*-self.frame.velocity)
        return self.grid.coefficient(u), self.grid.coefficient(v)

    @cached_property
    def scratch_planes(self) -> dict[type, list[Field]]:
        """Two work planes in double precision, and two in that of the run."""
        real, plane = self.grid.real, self.grid.plane
        return {kind: [plane(0, kind != real) for _ in range(2)] for kind in (real, np.float64)}

    def scratch(self, count: int) -> list[Field]:
        """Work arrays that all processes share. Their contents last until the method returns."""
        while len(self._scratch) < count:
            self._scratch.append(self.grid.zeros())
        return self._scratch[:count]
