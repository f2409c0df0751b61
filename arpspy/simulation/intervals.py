"""Notices of the intervals that a run cannot keep as they were asked for."""

import math
from collections.abc import Iterator

from arpspy.case.loading import Case
from arpspy.config.options.job import HistoryTimes
from arpspy.config.settings import Settings
from arpspy.model.registry import active_processes


def interval_notices(case: Case) -> tuple[str, ...]:
    return tuple(f"{case.path}: {text}" for text in (*_physics(case), *_output(case.settings)))


def _physics(case: Case) -> Iterator[str]:
    """A process holds its result for equal times, so its interval is a whole number of ticks."""
    time = case.settings.time
    for process in active_processes(case.settings, case.extensions):
        asked = process.interval_in(case.settings)
        if asked and asked <= time.stop and (taken := _rounded(case.settings, asked)):
            key = process.interval_key or f"{process.__name__}.interval"
            yield f"{key}: {asked:g} s becomes {taken:g} s, to suit dtbig = {time.step:g} s"


def _output(settings: Settings) -> Iterator[str]:
    time, output = settings.time, settings.output
    regular = output.writes_history and output.schedule != HistoryTimes.LISTED
    history = output.history_interval if regular else 0.0
    for key, asked, result in (
        ("thisdmp", history, "history is written only at the start and the end"),
        ("tenergy", output.energy_interval, "no energy file is written"),
    ):
        if asked > 0 and time.steps_in(asked) == 0:
            yield f"{key}: {asked:g} s is under half of dtbig = {time.step:g} s, so {result}"
    if (
        history > time.step
        and "exbcdmp" in settings.arps_output.dumps
        and _rounded(settings, history)
    ):
        yield (
            f"thisdmp: {history:g} s is not a multiple of dtbig = {time.step:g} s, so the boundary "
            "files of exbcdmp are unevenly spaced, and a nest needs them at equal intervals"
        )


def _rounded(settings: Settings, interval: float) -> float | None:
    """The interval in whole ticks, if that is another."""
    taken = settings.time.seconds_in(settings.time.period(interval))
    return None if math.isclose(taken, interval, rel_tol=1e-5) else taken
