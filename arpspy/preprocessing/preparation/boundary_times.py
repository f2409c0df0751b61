"""Which of the source's times a run needs, and the dates of its boundary files."""

import math
from collections.abc import Collection
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.columns import DataSource

HOUR = 3600


class BoundaryTimes(NamedTuple):
    dates: list[datetime]  # of the boundary files; the first is the start of the run
    interval: int  # s
    steady: bool  # whether they all hold the source's one time


def boundary_times(
    source: DataSource, start: datetime, duration: float, interval: int | None
) -> BoundaryTimes:
    """`interval` is tintvebd where the input gives it; otherwise the source's own is taken."""
    times, stop = source.times, start + timedelta(seconds=duration)
    if start not in times:
        raise InputError(
            f"{source.description} has {_listed(times)}, and the run starts at "
            f"{format_date(start)}; set initime to one of its times"
        )
    steady = len(times) == 1
    if not steady and times[-1] < stop:
        raise InputError(
            f"{source.description} ends at {format_date(times[-1])}, and the run at "
            f"{format_date(stop)}; add later files, or shorten tstop by "
            f"{(stop - times[-1]).total_seconds():g} s"
        )
    if interval is None and steady:
        interval = HOUR * max(1, math.ceil(duration / HOUR))
    elif interval is None:
        steps = [b - a for a, b in pairwise(times) if b >= start and a <= stop]
        # A parent's last record, at its tstop, may come early.
        regular = [step for step in steps if step != times[-1] - times[-2]]
        early = len(steps) > 2 and len(regular) == len(steps) - 1
        interval = max(1, round(min(regular if early else steps).total_seconds()))
    count = max(1, math.ceil(duration / interval - 1.0e-9))
    dates = [start + timedelta(seconds=interval * n) for n in range(count + 1)]
    if not steady and (missing := sorted(set(dates) - set(times))):
        raise InputError(
            f"{source.description} has a gap: boundaries every {interval} s need "
            f"{_listed(missing)}; add what is missing, or set tintvebd to an interval that it has"
        )
    return BoundaryTimes(dates, interval, steady)


def format_date(date: datetime) -> str:
    """As initime has it."""
    return f"{date:%Y-%m-%d.%H:%M:%S}"


def _listed(dates: Collection[datetime]) -> str:
    if len(dates) > 4:
        return f"{len(dates)} times from {format_date(min(dates))} to {format_date(max(dates))}"
    return ", ".join(map(format_date, dates))
