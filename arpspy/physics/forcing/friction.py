"""Rayleigh friction, ∂v/∂t = −σ (v − v̄), on all three components of the wind."""

from arpspy.jit import recordable
from arpspy.numerics.relaxation import relax
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class Friction:
    def __init__(self, context: Context) -> None:
        self._base, self._region = context.base, context.grid.tile.region
        self._rate = context.grid.coefficient(context.settings.prescribed.friction_rate)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for name in ("u", "v", "w"):
            base_wind = self._base.of(name)
            relax(tendency[name], levels.lagged[name], base_wind, self._rate, self._region)
