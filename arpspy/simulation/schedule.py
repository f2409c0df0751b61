"""Output schedules, in clock ticks counted from t = 0. With a fixed step, a tick is a step."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from arpspy.config.options.job import HistoryTimes
from arpspy.config.settings import Settings


@dataclass(frozen=True)
class Schedule:
    """Every `interval` ticks from `origin` on, and at the `listed` ticks. Zero means never."""

    interval: int = 0
    origin: int = 0
    listed: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return self.interval > 0 or bool(self.listed)

    def __contains__(self, step: int) -> bool:
        return step in self.listed or step in self._regular(step)

    def count(self, first: int, last: int) -> int:
        """How often it fires from tick `first` to tick `last`."""
        regular = self._regular(last)
        extra = [step for step in self.listed if first <= step <= last and step not in regular]
        return len(regular) - len(self._regular(first - 1)) + len(extra)

    def steps(self, first: int, last: int) -> set[int]:
        """Those at which it fires, from tick `first` to tick `last`."""
        return {step for step in (*self._regular(last), *self.listed) if first <= step <= last}

    def after(self, tick: int) -> float:
        """The next at which it fires, or infinity."""
        coming = [listed for listed in self.listed if listed > tick]
        if self.interval > 0:
            coming.append(self.origin + self.interval * len(self._regular(tick)))
        return min(coming, default=math.inf)

    def _regular(self, last: int) -> range:
        return range(self.origin, last + 1, self.interval) if self.interval > 0 else range(0)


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

    def unless_too_short(interval: float) -> int:
        return time.period(interval) if time.steps_in(interval) > 0 else 0

    history = statistics = maxmin = energy = checkpoints = Schedule()
    if output.writes_history and output.schedule == HistoryTimes.LISTED:
        history = Schedule(listed=ends.union(map(time.ticks_in, output.listed_times)))
    elif output.writes_history:
        interval = unless_too_short(output.history_interval)
        history = Schedule(interval, time.ticks_in(output.history_start), ends)
    if output.statistics_interval > 0:
        interval = time.period(output.statistics_interval)
        statistics, maxmin = Schedule(interval, listed=ends), Schedule(interval, listed=start)
    if (interval := unless_too_short(output.energy_interval)) > 0:
        energy = Schedule(interval, listed=start)
    if output.restart_interval > 0:
        interval = time.period(output.restart_interval)
        checkpoints = Schedule(interval, listed=frozenset({last}))
    return OutputSchedules(first, last, history, statistics, maxmin, energy, checkpoints)
