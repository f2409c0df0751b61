"""Linear friction, ∂v/∂t = −σ (v − v̄), on all three components of the wind."""

from arpspy.dynamics.sponge import relax
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import steady


class Friction:
    def __init__(self, context: Context) -> None:
        self._base, self._region = context.base, context.grid.tile.region
        self._rate = context.grid.coefficient(context.settings.prescribed.friction_rate)

    @steady
    def add_tendency(self, tendency: State, instant: Instant) -> None:
        for name in ("u", "v", "w"):
            calm = self._base.of(name)
            relax(tendency[name], instant.lagged[name], calm, self._rate, self._region)
