"""The three-stage Runge-Kutta scheme (RK3) of Wicker and Skamarock (2002).

q* = qⁿ + (Δt/3) F(qⁿ),        q** = qⁿ + (Δt/2) F(q*),        qⁿ⁺¹ = qⁿ + Δt F(q**)
"""

import math
from collections.abc import Iterator

from arpspy.config.options.dynamics import Integrator
from arpspy.dynamics.timestepping.stage import Stage
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import StepStart, TimeLevels

DIVISORS = (3, 2, 1)


class RungeKutta:
    """Mixing and damping are worked out in each stage, or else once and held."""

    def __init__(self, context: Context, state: State) -> None:
        settings, grid = context.settings, context.grid
        self._small_steps_in = settings.small_steps_in
        self.state, self._origin = state, StepStart()
        self._estimates = [State(grid, state.specs) for _ in range(2)]
        holds = settings.time.integrator == Integrator.RUNGE_KUTTA
        self._held = State(grid, state.specs) if holds else None

    @property
    def levels(self) -> tuple[State, ...]:
        """Those that the next step reads."""
        return (self.state,)

    def stages(self, time: float, step: float) -> Iterator[Stage]:
        current, elapsed, small_steps = self.state, 0.0, self._small_steps_in(step)
        self._origin.time = time
        for number, divisor in enumerate(DIVISORS):
            new, dt = self._estimates[number % 2], step / divisor
            levels = TimeLevels(
                elapsed, current, self.state, dt, final=divisor == 1, first=not number,
                origin=self._origin,
            )  # fmt: skip
            damping = levels._replace(lagged=current) if self._held is None or not number else None
            yield Stage(levels, new, math.ceil(small_steps / divisor), damping, self._held)
            current, elapsed = new, dt

    def finish(self) -> None:
        self.state, self._estimates[0] = self._estimates[0], self.state
