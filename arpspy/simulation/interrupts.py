"""Defers Ctrl-C to the end of a critical section."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from arpspy.simulation.stopping import StopMonitor


@contextmanager
def deferred_interrupt() -> Iterator[None]:
    """Deliver Ctrl-C when the block ends. A second one is delivered at once."""
    previous = signal.getsignal(signal.SIGINT)
    elsewhere = threading.current_thread() is not threading.main_thread()
    if elsewhere or not callable(previous) or isinstance(previous, StopMonitor):
        yield
        return
    held: list[FrameType | None] = []

    def hold(number: int, frame: FrameType | None) -> None:
        held.append(frame)
        if len(held) > 1:
            previous(number, frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
    if held:
        previous(signal.SIGINT, held[0])
