"""Chooses each large step of a run with `adaptive_step = 'on'`.

The CFL limit is rounded down to dtbig × 2^(n/8). That is then shortened, so that equal steps reach
the next scheduled event. Both rules keep the step the same for long.
"""

import math
from collections.abc import Iterable

from arpspy.config.options.dynamics import Time
from arpspy.model.cfl import CflEstimator
from arpspy.model.model import Model
from arpspy.simulation.resume import StartingPoint
from arpspy.simulation.schedule import Schedule, make_output_schedules
from arpspy.simulation.stability import step_limits

STEPS_PER_OCTAVE = 8  # so the step grows by at most 9% at a time
GROWTH_MARGIN = 1.03  # by which the limit must exceed the next longer step


class AdaptiveStep:
    def __init__(self, model: Model, starting_point: StartingPoint) -> None:
        settings = starting_point.case.settings
        self._model, self._time = model, settings.time
        self._cfl = CflEstimator(model.context, model.faces)
        self._limits = step_limits(settings, starting_point.case.sounding)
        _, last, *written = make_output_schedules(settings)
        given = (settings.time.ticks_in(time) for time, _ in starting_point.boundaries)
        listed = Schedule(listed=frozenset({last, *given}))
        intervals = (process.interval_in(settings) for process in model.processes)
        periodic = [Schedule(settings.time.period(each)) for each in intervals if each is not None]
        self._schedules = [listed, *written, *periodic]

    def choose_step(self, others: Iterable[Schedule]) -> None:
        """Set the model's next step. It passes no tick of the run's schedules, or of `others`."""
        model, time, time_step = self._model, self._time, self._model.context.time_step
        stable = self._limits.longest(*self._cfl.read(model.state))
        if not model.clock.steps_taken:
            stable = min(stable, time.step)
        time_step.allowed = allowed_step(time, time_step.allowed, stable)
        now = model.clock.ticks
        gap = min(schedule.after(now) for schedule in (*self._schedules, *others)) - now
        time_step.step = time.seconds_in(equal_step(gap, max(1, time.ticks_in(time_step.allowed))))


def allowed_step(time: Time, last: float, stable: float) -> float:
    """The quantised step: shortened as far as stability needs, or lengthened by one increment."""

    def quantised(step: float, above: int = 0) -> float:
        number = math.floor(STEPS_PER_OCTAVE * math.log2(step / time.step) + 1.0e-9)
        return time.step * 2 ** ((number + above) / STEPS_PER_OCTAVE)

    if stable < last:
        step = quantised(max(stable, time.shortest / 2))
    else:
        higher = quantised(last, above=1)
        step = higher if stable >= GROWTH_MARGIN * higher else last
    return min(max(step, time.shortest), time.longest)


def equal_step(gap: float, most: int) -> int:
    """The first of the fewest steps that fill a gap, equal to a tick and none over `most`."""
    return math.ceil(gap / math.ceil(gap / most)) if gap < math.inf else most
