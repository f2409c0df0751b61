"""Leapfrog time stepping with the filter of Asselin (1972)."""

from collections.abc import Iterator

from arpspy.dynamics.stage import Stage, copy, fast_fields
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import kernel
from arpspy.stencil import Field, Real, Region


class Leapfrog:
    """One stage, from level n − 1 to n + 1. A cold start begins with a forward step."""

    def __init__(self, context: Context, state: State) -> None:
        self._settings = context.settings
        self._strength = context.grid.real(context.settings.time.asselin_coefficient)
        self._all_rows = context.grid.tile.all_rows
        self.state = state
        self.previous, self._new = (State(context.grid, state.specs) for _ in range(2))
        self.started = False
        self._forward: set[str] = set()
        if context.settings.scalars_step_forward:
            self._forward = {spec.name for spec in state.specs} - {*fast_fields(context.settings)}

    @property
    def levels(self) -> tuple[State, ...]:
        """Those that the next step reads."""
        return self.previous, self.state

    def stages(self, time: float, step: float) -> Iterator[Stage]:
        lagged, span = (self.previous, 2 * step) if self.started else (self.state, step)
        share = step / span if self._forward else 1.0
        instant = Instant(
            time, self.state, lagged, span, scalar_share=share, start=time + step - span
        )
        yield Stage(instant, self._new, self._settings.small_step_count, instant)

    def finish(self) -> None:
        """Filter the middle level, halo and all, and make the new one current."""
        for spec, middle in self.state:
            if spec.name in self._forward:  # its next step starts from the new level
                copy(middle, self._new[spec.name], self._all_rows)
            elif self.started:
                middle, old, new = (
                    field.reshape(len(field), -1)
                    for field in (middle, self.previous[spec.name], self._new[spec.name])
                )
                _filter(middle, old, new, self._strength, self._all_rows)
        self.previous, self.state, self._new = self.state, self._new, self.previous
        self.started = True


@kernel
def _filter(middle: Field, old: Field, new: Field, strength: Real, region: Region) -> None:
    for j in range(region.south, region.north):
        for i in range(middle.shape[1]):
            middle[j, i] += strength * ((old[j, i] - middle[j, i]) + (new[j, i] - middle[j, i]))
