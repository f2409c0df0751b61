"""A base wind that changes in time: a gradual start, or a grid that changes speed.

    ū(t) = min(1, t/T) ū₀ − (c(t) − c₀)

with T the time of the start and c the grid's velocity. Every time level of the wind changes by as
much, so that its departure from the base state is kept (ARPS 4.0 User's Guide, section 13.8).
"""

from collections.abc import Sequence

import numpy as np

from arpspy.state.context import Context
from arpspy.state.state import State


class BaseWind:
    """Changes the base state's arrays in place, so that every scheme that holds them follows."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._winds = {"u": context.base.u, "v": context.base.v}
        self._full = {name: wind.copy() for name, wind in self._winds.items()}
        self._applied = (1.0, 0.0, 0.0)

    def changes(self, time: float) -> bool:
        return self._target(time) != self._applied

    def update(self, time: float, levels: Sequence[State] = ()) -> None:
        """The walls, the ground and the halo of the `levels` are left to be set."""
        if not self.changes(time):
            return
        context, grid, velocity = self._context, self._context.grid, self._context.frame.velocity
        ramp, *speed_changes = self._applied = self._target(time)
        for (name, base), speed_change in zip(self._winds.items(), speed_changes, strict=True):
            # Taking one away and adding the other leaves undisturbed air exactly undisturbed.
            for level in levels:
                level[name][...] -= grid.broadcast(base)
            np.multiply(self._full[name], grid.real(ramp), out=base)
            base -= grid.real(speed_change)
            for level in levels:
                level[name][...] += grid.broadcast(base)
        for wind, speed in zip(
            context.ground_wind, grid.tile.rotate_vector(*velocity), strict=True
        ):
            wind[...] = -speed

    def _target(self, time: float) -> tuple[float, float, float]:
        """The fraction of the full wind, and the change of the grid's velocity in x and y."""
        context, ramp_time = self._context, self._context.settings.start.ramp_time
        speed_changes = context.frame.velocity - context.settings.frame.velocity
        return time / ramp_time if time < ramp_time else 1.0, *context.grid.tile.rotate_vector(
            *speed_changes
        )
