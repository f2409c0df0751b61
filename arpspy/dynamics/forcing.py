"""Sides that are forced from outside (`lbcopt = 2`), after Davies (1976).

The outer state is linear in time between two that are given. The ring takes its values, and the
zone within and the Rayleigh layer are drawn toward it. What it lacks, and w, have no gradient
across the sides.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

from arpspy.dynamics.sides import Sheet, sheet
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.dynamics.sponge import Sponge
from arpspy.dynamics.zone import zone_rates
from arpspy.grid.axis import Edge
from arpspy.grid.context import Context, Instant
from arpspy.grid.fields import Role, fields_of
from arpspy.grid.state import State
from arpspy.jit import kernel
from arpspy.stencil import Coefficient, Field, Real, Region, X, Y, at, point


class Given(NamedTuple):
    """The outer state at one time."""

    time: float
    fill: Callable[[State], None]


class Outside:
    """Holds the two given states between which a step lies."""

    def __init__(self, context: Context, names: Sequence[str], given: Sequence[Given]) -> None:
        specs = [spec for spec in fields_of(context.settings, Role.PREDICTED) if spec.name in names]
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

    def share(self, time: float) -> Real:
        """Of the way from the earlier state to the later."""
        start, end = self._times[self._interval : self._interval + 2]
        return self._real((time - start) / (end - start))

    def values(self, name: str, where: Sheet, time: float) -> Field:
        earlier = self.earlier[name][where]
        return earlier + self.share(time) * (self.later[name][where] - earlier)

    def draw(
        self, name: str, tendency: State, instant: Instant, rate: Field, region: Region
    ) -> None:
        _relax(
            tendency[name], instant.lagged[name], self.earlier[name], self.later[name],
            self.share(instant.start), rate, region,
        )  # fmt: skip


class ForcedSides(SmallStepTerm):
    """It must be the last adjustment of every stage."""

    def __init__(self, context: Context, outside: Outside) -> None:
        self._outside = outside
        self._edges = [
            (normal, face, sign)
            for normal in (X, Y)
            for edge, face, sign in context.grid.tile.axis(normal).ends
            if edge is Edge.OPEN
        ]
        self._rings = [sheet(normal, face + min(sign, 0)) for normal, face, sign in self._edges]
        self._pressures: list[Field] = []

    def start(self, sweep: Sweep) -> None:
        middle = sweep.instant.start + sweep.instant.span / 2
        self._pressures = [self._outside.values("exner", ring, middle) for ring in self._rings]
        self.after_solve(sweep)

    def after_solve(self, sweep: Sweep) -> None:
        for ring, exner in zip(self._rings, self._pressures, strict=True):
            sweep.exner[ring] = sweep.earlier[ring] = exner

    def adjust(self, new: State, instant: Instant) -> None:
        outside, time = self._outside, instant.start + instant.span
        for (normal, face, sign), ring in zip(self._edges, self._rings, strict=True):
            for spec, field in new:
                outer = sheet(normal, face + sign) if spec.stagger == normal else ring
                if spec.name in outside.later and spec.name != "w":
                    field[outer] = outside.values(spec.name, outer, time)
                else:
                    field[outer] = field[sheet(normal, face - max(sign, 0))]


class ForcedZone:
    def __init__(self, context: Context, outside: Outside) -> None:
        self._outside, self._region = outside, context.grid.tile.region
        rates = zone_rates(context)
        self._rates = {s.name: rates[s.stagger] for s in outside.later.specs if s.name != "w"}

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        for name, rate in self._rates.items():
            self._outside.draw(name, tendency, instant, rate, self._region)


class ForcedSponge(Sponge):
    """`raydmp = 2`. Where the outer state has no w, that is drawn toward zero."""

    def __init__(self, context: Context, outside: Outside) -> None:
        super().__init__(context)
        self._outside = outside
        self._drawn = {n: self._rates.pop(n) for n in [*self._rates] if n in outside.later}

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        super().add_tendency(tendency, instant)
        for name, rate in self._drawn.items():
            self._outside.draw(name, tendency, instant, rate, self._region)


@kernel
def _relax(
    tendency: Field, q: Field, earlier: Field, later: Field, share: Real, rate: Coefficient,
    region: Region,
) -> None:  # fmt: skip
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                target = at(earlier, p) + share * (at(later, p) - at(earlier, p))
                tendency[p] -= at(rate, p) * (at(q, p) - target)
