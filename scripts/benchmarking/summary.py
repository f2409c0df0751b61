"""Medians, spread and ratios of a benchmark's timings."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .definitions import REFERENCE_MODELS, Benchmark, Comparison, TimedRun
from .process import Timing

HEADING = f"{'':16}{'median (s)':>11}{'least':>9}{'most':>9}{'peak (MB)':>11}{'written (MB)':>14}"
PER_CELL_HEADING = f"{'ns/cell/step':>14}{'bytes/cell':>12}"


class TimingSummary(NamedTuple):
    run: TimedRun
    median: float
    least: float
    most: float
    peak_bytes: int
    written_bytes: int

    @property
    def cell_steps(self) -> int:
        return self.run.job.cells * self.run.job.steps


def summarise(run: TimedRun, samples: Sequence[Timing]) -> TimingSummary:
    seconds, peaks, written, _ = zip(*samples, strict=True)
    median = statistics.median(seconds)
    return TimingSummary(run, median, min(seconds), max(seconds), max(peaks), max(written))


def report(benchmark: Benchmark, samples: Mapping[TimedRun, Sequence[Timing]]) -> Iterator[str]:
    rows = {label: summarise(run, samples[run]) for label, run in benchmark.runs.items()}
    per_cell = benchmark.comparison != Comparison.START
    yield HEADING + (PER_CELL_HEADING if per_cell else "")
    for label, row in rows.items():
        line = f"{label:16}{row.median:11.2f}{row.least:9.2f}{row.most:9.2f}"
        line += f"{row.peak_bytes / 1e6:11.0f}{row.written_bytes / 1e6:14.1f}"
        if per_cell:
            line += f"{1e9 * row.median / row.cell_steps:14.1f}"
            line += f"{row.peak_bytes / row.run.job.cells:12.0f}"
        yield line
    if benchmark.comparison == Comparison.SPEED:
        yield from _ratios(rows)
    elif benchmark.comparison == Comparison.GROWTH:
        yield from _growth(*rows.values())


def _ratios(rows: Mapping[str, TimingSummary]) -> Iterator[str]:
    """The one that should be slower comes first."""
    first, *others = rows
    for label in others:
        slow, fast = (
            (label, first) if rows[label].run.program in REFERENCE_MODELS else (first, label)
        )
        yield f"Ratio of medians, {slow} to {fast}: {rows[slow].median / rows[fast].median:.2f}"


def _growth(
    small_short: TimingSummary, small_long: TimingSummary, short: TimingSummary, long: TimingSummary
) -> Iterator[str]:
    if long.cell_steps == short.cell_steps:
        yield "The long runs are no longer than the short ones, so nothing is compared."
        return
    small, large = _time_step(small_short, small_long), _time_step(short, long)
    yield (
        f"Long less short, in ns/cell/step: {large:.1f} on the large grid and {small:.1f} on "
        f"the small, a ratio of {large / small:.2f}"
    )
    yield f"Peak memory on the large grid, long to short: {long.peak_bytes / short.peak_bytes:.3f}"


def _time_step(short: TimingSummary, long: TimingSummary) -> float:
    """Nanoseconds for each cell and step. Start-up, which would flatter a large grid, drops out."""
    return 1e9 * (long.median - short.median) / (long.cell_steps - short.cell_steps)
