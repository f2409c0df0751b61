"""Rayleigh friction, ∂v/∂t = −σ (v − v̄), on all three components of the wind."""

from dataclasses import dataclass

from arpspy.config.options.declare import Options, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.jit import recordable
from arpspy.numerics.relaxation import relax
from arpspy.state.budget_terms import OF_MOMENTUM, WORK, Term
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


@dataclass(frozen=True)
class FrictionOptions(Options):
    rate: float = option(
        "friction_rate", "arpspy", 0.0,
        "Rayleigh friction on the perturbation wind", unit="1/s", least=0,
    )  # fmt: skip


class Friction(Process):
    phase = Phase.DAMPING
    options = FrictionOptions
    budget_term = Term("friction", "linear friction", WORK, OF_MOMENTUM)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.of(FrictionOptions).rate > 0

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        if settings.of(FrictionOptions).rate > (limit := 1 / settings.time.step):
            yield "friction_rate dtbig", f"is unstable; the most is 1/dtbig = {limit:.3g} /s"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._base, self._region = context.base, context.grid.tile.region
        self._rate = context.grid.coefficient(context.settings.of(FrictionOptions).rate)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for name in ("u", "v", "w"):
            base_wind = self._base.of(self.context.fields[name])
            relax(tendency[name], levels.lagged[name], base_wind, self._rate, None, self._region)
