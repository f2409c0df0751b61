"""When a batch run must stop early: at a signal, or before its wall time runs out."""

import math
import re
import signal
import threading
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, Self

from arpspy.errors import InputError

# Windows lacks SIGUSR1, and alone has SIGBREAK, which is Ctrl-Break.
SIGNAL_NAMES = ("SIGTERM", "SIGUSR1", "SIGINT", "SIGBREAK")
SIGNALS = [getattr(signal, name) for name in SIGNAL_NAMES if hasattr(signal, name)]
REPEAT_SECONDS = 1.0  # a signal that comes again so soon was only passed on by a parent
SAFETY_FACTOR = 2.0  # steps and checkpoints may take this much longer than they have
GUESSED_SHARE = 0.1  # of the wall time: the most that an untimed checkpoint is taken to need
SPARE_SHARE, MAX_SPARE_SECONDS = 0.05, 30.0  # of the wall time, for Python to start and to end


def read_walltime(text: str) -> float:
    """Seconds, from H:MM:SS, or from Slurm's D-HH:MM:SS."""
    if match := re.fullmatch(r"(?:(\d{1,4})-)?(\d{1,6}):([0-5]\d):([0-5]\d)", text.strip()):
        days, hours, minutes, seconds = map(int, match.groups("0"))
        if total := ((days * 24 + hours) * 60 + minutes) * 60 + seconds:
            return total
    raise InputError(f"--walltime: expected a time above zero as H:MM:SS, found '{text}'")


class StopMonitor:
    """Within its block, signals are only noted. Each rank has its own, and they must agree."""

    def __init__(self, walltime: float = math.inf) -> None:
        self.began = time.monotonic()
        self._deadline = self.began + walltime - min(SPARE_SHARE * walltime, MAX_SPARE_SECONDS)
        self._longest_guess = GUESSED_SHARE * walltime
        self._signal, self._signalled = "", math.inf
        self._stepped: float | None = None
        self._longest_step = 0.0
        self._handlers: dict[int, Any] = {}
        self._alone = True

    def __enter__(self) -> Self:
        self.listen()
        return self

    def __exit__(self, *exception: object) -> None:
        """A process that has been told to end must not have its exit code changed by a repeat."""
        for number, handler in self._handlers.items():
            ending = self._signal or not self._alone or handler is None
            signal.signal(number, signal.SIG_IGN if ending else handler)

    def listen(self, alone: bool = True) -> None:
        """Call this again once MPI has started, since some libraries take SIGUSR1."""
        self._alone = alone
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                if number != signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:
                    self._handlers.setdefault(number, signal.signal(number, self))

    def __call__(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        if number == signal.SIGINT and self._alone and now > self._signalled + REPEAT_SECONDS:
            raise KeyboardInterrupt
        self._signal = self._signal or signal.Signals(number).name
        self._signalled = min(self._signalled, now)

    def reason(self, checkpoint_seconds: Callable[[float], float] = lambda _: 0.0) -> str:
        """Why not to take another step, if there is a reason. Ask once after every step."""
        now = time.monotonic()
        if self._stepped is not None:  # the first step's time went on compiling
            self._longest_step = max(self._longest_step, now - self._stepped)
        self._stepped = now
        needed = self._longest_step + checkpoint_seconds(self._longest_guess)
        late = now + SAFETY_FACTOR * needed > self._deadline
        return self._signal or ("the wall time" if late else "")
