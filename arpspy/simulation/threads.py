"""How many threads a run uses."""

import os

from arpspy.config.options.domain import Domain
from arpspy.errors import InputError
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.simulation.machine import usable_cores

MAX_THREADS = 1024
MIN_SHARED_CELLS = 20_000  # a smaller grid does not repay the cost of waking threads


def choose_threads(
    domain: Domain, asked: int | None = None, communicator: Communicator = SERIAL
) -> int:
    """Threads share out rows in y, so a 2-D grid has work for only one."""
    if asked is not None and not (isinstance(asked, int) and 1 <= asked <= MAX_THREADS):
        raise InputError(f"threads: expected a number from 1 to {MAX_THREADS}, found {asked!r}")
    offered = offered_threads(communicator)
    if domain.cells_x == 1 or domain.cells_y == 1:
        return 1
    cells = domain.cells_x * domain.cells_y * domain.cells_z
    if asked is None and cells < MIN_SHARED_CELLS * communicator.size:
        return 1
    return min(asked or offered, domain.cells_y)


def offered_threads(communicator: Communicator = SERIAL) -> int:
    """As many as the environment names, or else this process's share of the cores."""
    cores = usable_cores(communicator)  # first, since all ranks work it out together
    return _from_environment() or cores


def _from_environment() -> int | None:
    return _count("NUMBA_NUM_THREADS") or _count("OMP_NUM_THREADS")


def _count(variable: str) -> int | None:
    text = os.environ.get(variable, "").strip()
    first = text.split(",")[0]  # OpenMP lists a count for each level of nesting
    if text and not (first.isdecimal() and int(first) > 0):
        raise InputError(f"{variable}: expected a positive number of threads, found '{text}'")
    return int(first) if text else None
