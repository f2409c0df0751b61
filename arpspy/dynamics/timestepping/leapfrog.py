"""Leapfrog time stepping with the Robert-Asselin filter (Asselin 1972)."""

from collections.abc import Iterator

from arpspy.dynamics.timestepping.stage import Stage, fast_fields, overwrite
from arpspy.jit import kernel
from arpspy.numerics.elementary import fused
from arpspy.numerics.extent import Extent, levels_with_halo
from arpspy.numerics.stencil import OWN_ROW, Field, Real, Region
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import StepStart, TimeLevels


class Leapfrog:
    """One stage, from level n − 1 to n + 1. A cold start begins with a forward step.

    The Asselin filter is deferred to the start of the next step, which reads the same levels.
    """

    def __init__(self, context: Context, state: State) -> None:
        self._context, self._settings = context, context.settings
        self._coefficient = context.grid.real(context.settings.time.asselin_coefficient)
        self._all_rows = context.grid.tile.all_rows
        self.state, self._origin = state, StepStart()
        self._previous, self._new = (State(context.grid, state.specs) for _ in range(2))
        self.started = self._unfiltered = False
        self.restarting: set[str] = set()  # the tracers whose next step is a forward one
        self._forward: set[str] = set()
        if context.settings.scalars_step_forward:
            self._forward = {spec.name for spec in state.specs} - {*fast_fields(context.settings)}

    @property
    def previous(self) -> State:
        if self._unfiltered:
            self._context.sparse.find_current(self.state)
            self._asselin_filter()
            self._unfiltered = False
        return self._previous

    @property
    def levels(self) -> tuple[State, ...]:
        """Those that the next step reads."""
        return self.previous, self.state

    def restart(self, tracer: str | None = None) -> None:
        """Forget level n − 1 of one passive tracer, or else of all the fields."""
        previous = self.previous
        if tracer is None:
            self.started = False
            self.restarting.clear()
        elif self.started:
            previous[tracer][...] = self.state[tracer]
            self.restarting |= {tracer} - self._forward

    def stages(self, time: float, step: float) -> Iterator[Stage]:
        lagged, dt = (self._previous, 2 * step) if self.started else (self.state, step)
        self._origin.time, fraction = time, step / dt if self._forward else 1.0
        levels = TimeLevels(
            0.0, self.state, lagged, dt, scalar_share=fraction, lag=dt - step, origin=self._origin
        )
        opening, self._unfiltered = self._asselin_filter if self._unfiltered else None, False
        yield Stage(levels, self._new, self._settings.small_step_count, levels, opening=opening)

    def finish(self) -> None:
        """Make the new level current."""
        self._previous, self.state, self._new = self.state, self._new, self._previous
        self._unfiltered = self.started
        if not self.started:
            self._context.sparse.find_current(self.state)
            self._start_forward_fields()
        while self.restarting:
            # Half of a leap from level n is a forward step. The filter then finds no curvature.
            name = self.restarting.pop()
            old, middle, new = self._new[name], self._previous[name], self.state[name]
            new[...] = 0.5 * (middle + new)
            old[...] = 2 * middle - new
        self.started = True

    def _asselin_filter(self) -> None:
        """Halo and all. `_new` still holds the oldest level."""
        sparse, levels = self._context.sparse, (self._previous, self._new, self.state)
        for name in (spec.name for spec in self.state.specs):
            if name in self._forward or (name in sparse and name not in sparse.species):
                continue
            extent = sparse.union(sparse.of(s, name) for s in levels) if name in sparse else None
            for moment in sparse.species.get(name, [name]):
                middle, old, new = (level[moment] for level in levels)
                _asselin_filter(middle, old, new, self._coefficient, extent, self._all_rows)
            if name in sparse:
                sparse.find(sparse.of(self._previous, name), self._previous, name, extent)
        self._start_forward_fields()

    def _start_forward_fields(self) -> None:
        context, sparse = self._context, self._context.sparse
        overwrite(context, self._previous, self.state, self._all_rows, self._forward)
        for species in sorted(self._forward & {*sparse.species}) if sparse.remote_sources else ():
            sparse.union([sparse.of(self.state, species)], sparse.of(self._previous, species))


@kernel(reach=OWN_ROW)
def _asselin_filter(
    middle: Field, old: Field, new: Field, coefficient: Real, extent: Extent | None, region: Region
) -> None:
    """φⁿ += ε (φⁿ⁻¹ − 2 φⁿ + φⁿ⁺¹), on any kind of point, halo included (Asselin 1972)."""
    for j in range(region.south, region.north):
        levels = levels_with_halo(extent, middle, region, j)
        bottom, top = min(levels.start, levels.stop), levels.stop
        slab = middle[j, bottom:top]
        level, earlier, later = slab.flat, old[j, bottom:top].flat, new[j, bottom:top].flat
        for n in range(slab.size):
            level[n] = fused(coefficient, (earlier[n] - level[n]) + (later[n] - level[n]), level[n])
