"""What `arpspy validate` prints: the list of cases, their progress and the criteria."""

import sys
import time
from collections.abc import Sequence
from typing import Self

import click
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TimeElapsedColumn

from arpspy.cli.progress import LOG_SECONDS, clock_text
from arpspy.cli.tables import show_table
from arpspy.validation.case import ValidationCase
from arpspy.validation.outcome import COLUMNS, Outcome, cells, summary, verdict
from arpspy.validation.pool import CaseProgress

COLOURS = {verdict(True): "green", verdict(False): "bold red"}


def show_cases(cases: Sequence[ValidationCase]) -> None:
    rows = [(case.name, case.seconds, case.full_seconds, case.title) for case in cases]
    rows.append(("all", sum(c.seconds for c in cases), sum(c.full_seconds for c in cases), ""))
    texts = [(name, clock_text(quick), clock_text(full), text) for name, quick, full, text in rows]
    show_table(("case", "quick", "--full", "flow"), texts, folded=("flow",))
    click.echo("Times are rough, for one core. The first run of a case also compiles its kernels.")


def show_criteria(outcomes: Sequence[Outcome]) -> None:
    rows = [(o.case.name, *cells(measurement)) for o in outcomes for measurement in o.measurements]
    click.echo()
    show_table(
        ("case", *COLUMNS), rows, folded=("case", "measure", "limit", "published"), colours=COLOURS
    )
    click.echo()
    for outcome in outcomes:
        for text in (*outcome.notices, *outcome.failures):
            click.echo(f"{outcome.case.name}: {text}")
    click.echo(summary(outcomes))


class ProgressDisplay:
    """A line for each case that ends. For those at work a terminal has bars, and a log a line
    after each minute of silence."""

    def __init__(self, count: int) -> None:
        columns = "{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
        self._terminal = sys.stdout.isatty()
        self._bars = Progress(*columns, refresh_per_second=2, transient=True)
        self._tasks: dict[str, TaskID] = {}
        self._count, self._done, self._spoken = count, 0, time.monotonic()

    def advance(self, case: ValidationCase, progress: CaseProgress) -> None:
        if case.name not in self._tasks:
            self._tasks[case.name] = self._bars.add_task(case.name, total=1.0)
        status = f"{case.name}, run {progress.run}"
        share = min(progress.share, 0.999)  # a full bar would stop its clock
        self._bars.update(self._tasks[case.name], completed=share, description=status)
        if not self._terminal and time.monotonic() - self._spoken > LOG_SECONDS:
            tasks = self._bars.tasks
            self._say("; ".join(f"{task.description}: {task.completed:.0%}" for task in tasks))

    def finish(self, outcome: Outcome) -> None:
        self._bars.remove_task(self._tasks.pop(outcome.case.name))
        self._done += 1
        place = f"{self._done:{len(str(self._count))}}/{self._count}"
        result, spent = verdict(outcome.passed), clock_text(outcome.seconds)
        self._say(f"{place}  {result}  {spent}  {outcome.case.name}")

    def _say(self, line: str) -> None:
        self._spoken = time.monotonic()
        print(line, flush=True)  # click.echo would write across the bars

    def __enter__(self) -> Self:
        if self._terminal:
            self._bars.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._terminal:
            self._bars.stop()
