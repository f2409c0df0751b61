"""Cases that end in each way that a case can. Only `unstable` runs the model."""

import os
import signal
import time

from arpspy.validation.case import CaseFigure, case
from arpspy.validation.criteria import Measurement, at_least, at_most
from arpspy.validation.figures import graphs


@case(seconds=1, full_seconds=75)
def sound(runner):
    """A <sound> case.

    It needs `x < 1` & no more.
    """
    yield at_most("error <i>", 0.5, 1, "m", "0.4 [bold]")
    yield Measurement("aside", 7.0)
    yield CaseFigure('A "graph"', graphs("Empty")[0])
    if runner.full:
        yield at_least("costly", 2, 1)


@case(seconds=2)
def wrong(runner):
    """Misses its criteria."""
    yield at_most("too great", 2, 1)
    yield at_most("not a number", float("nan"), 1)


@case(seconds=3)
def unstable(runner):
    """Blows up."""
    yield at_most("before", 0, 1)
    runner.run("sk01a", dtsml=12)
    yield at_most("after", 0, 1)


@case(seconds=4)
def killed(runner):
    """Loses its process."""
    yield at_most("before", 0, 1)
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


@case(seconds=1)
def faulty(runner):
    """Has a fault of its own."""
    yield at_most("ratio", 1 / 0, 1)


@case(seconds=1)
def idle(runner):
    """Judges nothing."""
    yield Measurement("aside", 7.0)


@case(seconds=0.1)
def endless(runner):
    """Waits to be stopped."""
    time.sleep(600)
    yield at_most("after", 0, 1)
