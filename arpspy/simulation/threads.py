"""How many threads a run uses."""

import os
from numbers import Integral

from arpspy.config.options.domain import Domain
from arpspy.errors import InputError
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.simulation.machine import excess_load, usable_cores

VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS")  # the first that is set counts
MAX_THREADS = 1024
MIN_SHARED_CELLS = 20_000  # a smaller grid does not repay the cost of waking threads


def choose_threads(
    domain: Domain, asked: int | None = None, communicator: Communicator = SERIAL
) -> int:
    if asked is not None and not (isinstance(asked, Integral) and 1 <= asked <= MAX_THREADS):
        raise InputError(f"threads: expected a number from 1 to {MAX_THREADS}, found {asked!r}")
    offered = offered_threads(communicator)
    return threads_used(domain, offered, asked, communicator.size)


def threads_used(domain: Domain, offered: int, asked: int | None = None, ranks: int = 1) -> int:
    """Threads share out rows in y, so a 2-D grid has work for only one."""
    if domain.cells_x == 1 or domain.cells_y == 1:
        return 1
    cells = domain.cells_x * domain.cells_y * domain.cells_z
    if asked is None and cells < MIN_SHARED_CELLS * ranks:
        return 1
    return min(int(asked or offered), domain.cells_y)


def offered_threads(communicator: Communicator = SERIAL) -> int:
    """As many as the environment names, or else this process's share of the cores."""
    cores = usable_cores(communicator)  # first, since all ranks work it out together
    return _from_environment() or cores


def oversubscription(threads: int, communicator: Communicator = SERIAL) -> list[str]:
    """A warning if any node has more threads than cores. All ranks work it out together."""
    excess = next(filter(None, communicator.gather(excess_load(threads, communicator))), None)
    if excess is None:
        return []
    ranks, total, cores = excess
    remedy = "start fewer ranks on each node" if ranks > cores else thread_remedy("--threads")
    return [crowding_text(ranks, total, cores, remedy)]


def crowding_text(processes: int, threads: int, cores: int, remedy: str) -> str:
    owners = f" of {processes} processes" * (processes > 1)
    return (
        f"oversubscribed: {threads} threads{owners} share {cores} core{'s' * (cores > 1)}, "
        f"and waiting threads spin, so this may be many times slower; {remedy}"
    )


def thread_remedy(option: str) -> str:
    """Batch systems set these variables unasked, so the one that counts is named."""
    named = [f" ({name} is {os.environ[name]})" for name in VARIABLES if _count(name)]
    return f"ask for fewer with {option}{''.join(named[:1])}"


def _from_environment() -> int | None:
    return next(filter(None, map(_count, VARIABLES)), None)


def _count(variable: str) -> int | None:
    text = os.environ.get(variable, "").strip()
    first = text.split(",")[0]  # OpenMP lists a count for each level of nesting
    if text and not (first.isdecimal() and int(first) > 0):
        raise InputError(f"{variable}: expected a positive number of threads, found '{text}'")
    return int(first) if text else None
