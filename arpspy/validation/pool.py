"""Runs cases in parallel, each in its own process, so that a crash stops no other."""

import logging
import multiprocessing
import os
import signal
import tempfile
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

from arpspy.simulation.subprocesses import THREAD_COUNTS, ending_text
from arpspy.validation.case import ValidationCase
from arpspy.validation.criteria import Measurement
from arpspy.validation.outcome import Failure, Image, Outcome, evaluate
from arpspy.validation.runner import CaseRunner


class CaseProgress(NamedTuple):
    """Which of its runs a case is making, and the share of that run that is done."""

    run: int
    share: float


def run_cases(
    cases: Iterable[ValidationCase],
    jobs: int,
    *,
    full: bool = False,
    draw: bool = False,
    on_progress: Callable[[ValidationCase, CaseProgress], None] = lambda *_: None,
) -> Generator[Outcome, None, None]:
    """Yield the outcomes as they come. The longest cases start first, so that all end together."""
    waiting = sorted(cases, key=lambda case: case.cost(full))
    running: list[_Worker] = []
    with tempfile.TemporaryDirectory(prefix="arpspy-") as scratch:
        try:
            while waiting or running:
                while waiting and len(running) < jobs:
                    running.append(_Worker(waiting.pop(), full, draw, scratch, on_progress))
                ready = wait([job.pipe for job in running])
                for job in [job for job in running if job.pipe in ready]:
                    if not job.receive():
                        running.remove(job)
                        yield job.finish()
        finally:
            for job in running:
                job.stop()


class _Worker:
    """A case's process, and what has been heard from it."""

    def __init__(
        self,
        case: ValidationCase,
        full: bool,
        draw: bool,
        scratch: str,
        on_progress: Callable[[ValidationCase, CaseProgress], None],
    ) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe(duplex=False)
        self._outcome, self._on_progress, self._began = Outcome(case), on_progress, time.monotonic()
        self._complete = False
        arguments = (case.check.__module__, case.name, full, draw, scratch, far_end)
        self._process = context.Process(target=_run_case, args=arguments, daemon=True)
        with far_end, _child_environment():
            self._process.start()
        on_progress(case, CaseProgress(1, 0.0))

    def receive(self) -> bool:
        """Take one message, and say whether more may come."""
        try:
            message = self.pipe.recv()
        except (EOFError, OSError):
            return False
        match message:
            case CaseProgress():
                self._on_progress(self._outcome.case, message)
            case Measurement():
                self._outcome.measurements.append(message)
            case Image():
                self._outcome.images.append(message)
            case str() if message not in self._outcome.notices:
                self._outcome.notices.append(message)
            case None:
                self._complete = True
        return True

    def finish(self) -> Outcome:
        self._process.join()
        self.pipe.close()
        if not self._complete:
            ending = ending_text(self._process.exitcode or 0)
            self._outcome.measurements.append(Failure(cause=f"its process ended early: {ending}"))
        self._outcome.seconds = time.monotonic() - self._began
        return self._outcome

    def stop(self) -> None:
        self._process.kill()
        self.finish()


@contextmanager
def _child_environment() -> Iterator[None]:
    """A process that starts in the block has one thread, and leaves Ctrl-C to its parent."""
    environment, handler = dict(os.environ), signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(dict.fromkeys(THREAD_COUNTS, "1"))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        for name in THREAD_COUNTS:
            del os.environ[name]
        os.environ.update(environment)


def _run_case(
    module: str, name: str, full: bool, draw: bool, scratch: str, pipe: Connection
) -> None:
    """Send the case's progress, notices and findings, and then None."""

    class Notices(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            pipe.send(record.getMessage())

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows this is not inherited
    logging.getLogger("arpspy").addHandler(Notices())
    tempfile.tempdir = scratch
    runner = CaseRunner(name, full, lambda run, share: pipe.send(CaseProgress(run, share)))
    with suppress(BrokenPipeError):  # the parent is gone
        for finding in evaluate(getattr(import_module(module), name), runner, draw):
            pipe.send(finding)
        pipe.send(None)
