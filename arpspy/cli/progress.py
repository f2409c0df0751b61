"""How far a run has come: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from arpspy.config.options.dynamics import Time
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
    terminal = sys.stdout.isatty()
    with _bar() if terminal else _log() as show, _compilation_notice():
        simulation.add_callback(_Reporter(clock, show, BAR_SECONDS if terminal else LOG_SECONDS))
        yield


class _Reporter:
    def __init__(self, clock: Time, show: Show, pause: float) -> None:
        self._clock, self._show, self._pause = clock, show, pause
        self._steps = 0
        self._began = self._shown = time.monotonic()

    def __call__(self, simulation: Simulation) -> None:
        now, total = time.monotonic(), self._clock.step_count
        self._steps += 1
        if self._steps == 1:  # its time went on compiling, and says nothing of the pace
            self._began = self._shown = now
        milestone = self._steps * LOG_LINES % total < LOG_LINES
        if not milestone and now - self._shown < self._pause:
            return
        self._shown = now
        status = f"t = {simulation.time:g} s, peak w {simulation.statistics()['wmax']:.3g} m/s"
        if 1 < self._steps < total:
            pace = (now - self._began) / (self._steps - 1)
            status += f", {clock_text(pace * (total - self._steps))} left"
        self._show(self._steps / total, status)


@contextmanager
def _log() -> Iterator[Show]:
    yield lambda share, status: click.echo(f"{share:4.0%}  {status}")


@contextmanager
def _bar() -> Iterator[Show]:
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    with Progress(
        BarColumn(), TaskProgressColumn(), "{task.description}", refresh_per_second=2
    ) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda share, status: bar.update(task, completed=share, description=status)


@contextmanager
def _compilation_notice() -> Iterator[None]:
    """Say so when numba first compiles something, which it does only if the cache lacks it."""
    from numba.core import event

    class Notice(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: Any) -> None:
            if not self.told:
                self.told = True
                print(COMPILING, flush=True)  # click.echo would write across the bar

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
