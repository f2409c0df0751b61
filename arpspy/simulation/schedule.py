"""Output schedules, in clock ticks counted from t = 0. With a fixed step, a tick is a step."""

import math
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from arpspy.config.options.dynamics import Time
from arpspy.config.options.job import HistoryTimes
from arpspy.config.settings import Settings

HALF = 0.5001  # a time halfway between two ticks takes the later, in spite of rounding error
NEVER = 1e30  # s; a longer time could overflow when it is counted in ticks


@dataclass(frozen=True)
class Schedule:
    """At the tick nearest to each `origin` + n `interval`, and at the `listed` ticks.

    The interval is at least one tick, or zero for never. It need not be whole, so nothing drifts.
    """

    interval: float = 0
    origin: float = 0
    listed: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return self.interval > 0 or bool(self.listed)

    def __contains__(self, step: int) -> bool:
        return step in self.listed or bool(self._regular(step, step))

    def count(self, first: int, last: int) -> int:
        """How often it fires from tick `first` to tick `last`."""
        extra = [n for n in self.listed if first <= n <= last and not self._regular(n, n)]
        return len(self._regular(first, last)) + len(extra)

    def steps(self, first: int, last: int) -> set[int]:
        """Those at which it fires, from tick `first` to tick `last`."""
        listed = {step for step in self.listed if first <= step <= last}
        return listed.union(map(self._tick, self._regular(first, last)))

    def after(self, tick: int) -> float:
        """The next at which it fires, or infinity."""
        coming = [listed for listed in self.listed if listed > tick]
        if self.interval > 0:
            coming.append(self._tick(self._passed(tick)))
        return min(coming, default=math.inf)

    def _tick(self, n: int) -> int:
        return math.floor(self.origin + n * self.interval + HALF)

    def _passed(self, tick: int) -> int:
        """The number of regular events up to and including a tick."""
        guess = max(0, math.floor((tick - self.origin) / self.interval))
        return next(n for n in count(guess) if self._tick(n) > tick)

    def _regular(self, first: int, last: int) -> range:
        """The n of the regular events from tick `first` to tick `last`."""
        return range(self._passed(first - 1), self._passed(last)) if self.interval else range(0)


def nearest_tick(time: Time, seconds: float) -> int:
    return math.floor(time.position_of(min(seconds, NEVER)) + HALF)


def at_multiples(
    time: Time, interval: float, origin: float = 0.0, listed: frozenset[int] = frozenset()
) -> Schedule:
    """From an interval and an origin in seconds. No interval is shorter than `dtbig`."""
    ticks = min(max(interval, time.step), NEVER) / time.seconds_in(1)
    return Schedule(ticks, time.position_of(min(origin, NEVER)), listed)


class OutputSchedules(NamedTuple):
    first: int
    last: int
    history: Schedule
    statistics: Schedule
    maxmin: Schedule
    energy: Schedule
    checkpoints: Schedule


def make_output_schedules(settings: Settings) -> OutputSchedules:
    time, output = settings.time, settings.output
    first = time.ticks_in(time.start)
    last = first + time.tick_count
    start, ends = frozenset({first}), frozenset({first, last})

    history = statistics = maxmin = energy = checkpoints = Schedule()
    if output.writes_history and output.schedule == HistoryTimes.LISTED:
        history = Schedule(listed=ends.union(nearest_tick(time, t) for t in output.listed_times))
    elif output.writes_history and time.steps_in(output.history_interval) > 0:
        history = at_multiples(time, output.history_interval, output.history_start, ends)
    elif output.writes_history:
        history = Schedule(listed=ends)
    if output.statistics_interval > 0:
        statistics = at_multiples(time, output.statistics_interval, listed=ends)
        maxmin = at_multiples(time, output.statistics_interval, listed=start)
    if time.steps_in(output.energy_interval) > 0:
        energy = at_multiples(time, output.energy_interval, listed=start)
    if output.restart_interval > 0:
        checkpoints = at_multiples(time, output.restart_interval, listed=frozenset({last}))
    return OutputSchedules(first, last, history, statistics, maxmin, energy, checkpoints)
