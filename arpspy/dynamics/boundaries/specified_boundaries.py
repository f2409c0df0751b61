"""Specified (externally forced) lateral boundaries, `lbcopt = 2`, after Davies (1976).

The boundary data are linear in time between two given states. The boundary cells take their values,
and the relaxation zone and the Rayleigh damping layer are relaxed toward them. Fields that the data
lack, and w, have zero gradient across the sides.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.boundaries.lateral import PlaneIndex, plane_index
from arpspy.dynamics.boundaries.relaxation_zone import zone_rates
from arpspy.dynamics.damping.rayleigh_sponge import RayleighSponge, SpongeOptions, SpongeTarget
from arpspy.grid.axis import Edge
from arpspy.jit import kernel
from arpspy.numerics.stencil import Coefficient, Field, Real, Region, X, Y, at, point
from arpspy.state.budget_terms import ZONE
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class BoundaryTime(NamedTuple):
    """The boundary data at one time."""

    time: float
    fill: Callable[[State], None]


class BoundaryData:
    """Holds the two given states between which a step lies."""

    def __init__(
        self, context: Context, names: Sequence[str], given: Sequence[BoundaryTime]
    ) -> None:
        specs = [spec for spec in context.fields.prognostic if spec.name in names]
        self._real, self._given = context.grid.real, given
        self._times = [state.time for state in given]
        self.earlier, self.later = State(context.grid, specs), State(context.grid, specs)
        self._interval = -2  # none yet

    def move_to(self, time: float) -> None:
        interval = min(max(bisect_right(self._times, time) - 1, 0), len(self._times) - 2)
        if interval == self._interval:
            return
        if interval == self._interval + 1:
            self.earlier, self.later = self.later, self.earlier
        else:
            self._given[interval].fill(self.earlier)
        self._given[interval + 1].fill(self.later)
        self._interval = interval

    def time_weight(self, time: float) -> Real:
        """The weight of the later state in linear interpolation."""
        start, end = self._times[self._interval : self._interval + 2]
        return self._real((time - start) / (end - start))

    def values(self, name: str, where: PlaneIndex, time: float) -> Field:
        earlier = self.earlier[name][where]
        return earlier + self.time_weight(time) * (self.later[name][where] - earlier)

    def relax(
        self, name: str, tendency: State, levels: TimeLevels, rate: Field, region: Region
    ) -> None:
        _relax(
            tendency[name], levels.lagged[name], self.earlier[name], self.later[name],
            self.time_weight(levels.start), rate, region,
        )  # fmt: skip


class SpecifiedBoundaries(SmallStepTerm):
    """It must be the last adjustment of every stage."""

    phase = Phase.BOUNDARY

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.forcing.external

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._boundary_data = context.find(BoundaryData)
        self._edges = [
            (normal, face, sign)
            for normal in (X, Y)
            for edge, face, sign in context.grid.tile.axis(normal).ends
            if edge is Edge.OPEN
        ]
        self._boundary_cells = [
            plane_index(normal, face + min(sign, 0)) for normal, face, sign in self._edges
        ]
        self._pressures: list[Field] = []

    def start(self, small_step: SmallStep) -> None:
        middle = small_step.time_levels.start + small_step.time_levels.dt / 2
        self._pressures = [
            self._boundary_data.values("exner", boundary_cells, middle)
            for boundary_cells in self._boundary_cells
        ]
        self.after_solve(small_step)

    def after_solve(self, small_step: SmallStep) -> None:
        for boundary_cells, exner in zip(self._boundary_cells, self._pressures, strict=True):
            small_step.exner[boundary_cells] = small_step.earlier[boundary_cells] = exner

    def adjust(self, new: State, levels: TimeLevels) -> None:
        boundary_data, time = self._boundary_data, levels.start + levels.dt
        for (normal, face, sign), boundary_cells in zip(
            self._edges, self._boundary_cells, strict=True
        ):
            for spec, field in new:
                outer = (
                    plane_index(normal, face + sign) if spec.stagger == normal else boundary_cells
                )
                if spec.name in boundary_data.later and spec.name != "w":
                    field[outer] = boundary_data.values(spec.name, outer, time)
                else:
                    field[outer] = field[plane_index(normal, face - max(sign, 0))]

    adjust_estimate = adjust


class SpecifiedRelaxationZone(Process):
    phase = Phase.DAMPING
    budget_term = ZONE

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.forcing.external

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._boundary_data, self._region = context.find(BoundaryData), context.grid.tile.region
        rates = zone_rates(context)
        self._rates = {
            s.name: rates[s.stagger] for s in self._boundary_data.later.specs if s.name != "w"
        }

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for name, rate in self._rates.items():
            self._boundary_data.relax(name, tendency, levels, rate, self._region)


class SpecifiedSponge(RayleighSponge):
    """`raydmp = 2`. Where the boundary data have no w, that is relaxed toward zero."""

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return (
            settings.forcing.external and settings.of(SpongeOptions).target == SpongeTarget.EXTERNAL
        )

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        if (
            settings.of(SpongeOptions).target == SpongeTarget.EXTERNAL
            and not settings.forcing.external
        ):
            yield (
                "raydmp lbcopt",
                "2 damps toward the state in boundary files, and needs lbcopt = 2",
            )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._boundary_data = context.find(BoundaryData)
        self._specified_rates = {
            n: self._rates.pop(n) for n in [*self._rates] if n in self._boundary_data.later
        }

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        super().add_tendency(tendency, levels)
        for name, rate in self._specified_rates.items():
            self._boundary_data.relax(name, tendency, levels, rate, self._region)


@kernel
def _relax(
    tendency: Field, q: Field, earlier: Field, later: Field, time_weight: Real, rate: Coefficient,
    region: Region,
) -> None:  # fmt: skip
    """∂q/∂t −= ν (q − q_target), on the points of q, with a target linear in time (Davies 1976)."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                target = at(earlier, p) + time_weight * (at(later, p) - at(earlier, p))
                tendency[p] -= at(rate, p) * (at(q, p) - target)
