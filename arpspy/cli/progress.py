"""Progress of a run: a bar on a terminal, and plain lines in a log."""

import functools
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from arpspy.config.options.dynamics import Time
from arpspy.parallel.launcher import launched_communicator
from arpspy.simulation.simulation import Simulation

BAR_SECONDS = 0.5  # between updates
LOG_SECONDS = 60.0  # the longest silence in a log
LOG_LINES = 10  # at even steps of model time
COMPILING = "Compiling kernels for these options. Later runs find them in the cache."

Show = Callable[[float, str], None]  # takes the share that is done, and the status


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


@contextmanager
def reporting(simulation: Simulation, clock: Time) -> Iterator[None]:
    """Report on the steps that are taken within the block."""
    is_root = launched_communicator().is_root
    terminal = is_root and sys.stdout.isatty()
    with _bar() if terminal else _log(is_root) as show:
        simulation.add_callback(_Reporter(clock, show, BAR_SECONDS if terminal else LOG_SECONDS))
        yield


class _Reporter:
    """All ranks take part in the statistics, so they agree on when to report."""

    def __init__(self, clock: Time, show: Show, pause: float) -> None:
        self._clock, self._show, self._pause = clock, show, pause
        self._first: int | None = None  # ticks done after this job's first step
        self._done = 0
        self._began = self._shown = time.monotonic()

    def __call__(self, simulation: Simulation) -> None:
        now, total = time.monotonic(), self._clock.tick_count
        done = self._clock.ticks_in(simulation.time - self._clock.start)
        if self._first is None:  # its time went on compiling, and says nothing of the speed
            self._first, self._done = done, done - 1
            self._began = self._shown = now
        milestone = done * LOG_LINES // total > self._done * LOG_LINES // total
        self._done = done
        if not milestone and not launched_communicator().any(now - self._shown >= self._pause):
            return
        self._shown = now
        values = simulation.statistics()
        status = f"t = {simulation.time:g} s, peak w {values['wmax']:.3g} m/s"
        if self._clock.adapts:
            status += f", step {values['time_step']:.3g} s"
        if self._first < done < total:
            rate = (now - self._began) / (done - self._first)
            status += f", {clock_text(rate * (total - done))} left"
        self._show(done / total, status)


@contextmanager
def _log(is_root: bool) -> Iterator[Show]:
    yield lambda share, status: click.echo(f"{share:4.0%}  {status}") if is_root else None


@contextmanager
def _bar() -> Iterator[Show]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    with Progress(
        BarColumn(), TaskProgressColumn(), "{task.description}", refresh_per_second=2
    ) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda share, status: bar.update(task, completed=share, description=status)


@contextmanager
def compilation_notice() -> Iterator[None]:
    """Say so when a kernel is first compiled, which happens only if the cache lacks it."""
    from arpspy.jit import announcing

    @functools.cache
    def report() -> None:
        if launched_communicator().is_root:
            print(COMPILING, flush=True)  # click.echo would write across the bar

    with announcing(report):
        yield
