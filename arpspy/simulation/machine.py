"""The cores and the memory that this process may use, within its cgroup limits."""

import math
import os
import sys
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from arpspy.parallel.communicator import SERIAL, Communicator

WINDOWS = sys.platform == "win32"
CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores(communicator: Communicator = SERIAL) -> int:
    """A core that several ranks may use counts for each in part."""
    own = _allowed_cores()
    on_node = communicator.gather_on_node(own)
    users = Counter(core for cores in on_node for core in cores)
    share = int(sum(Fraction(1, users[core]) for core in own))
    return max(1, min([share, *(quota // len(on_node) for quota in _quotas())]))


def excess_load(threads: int, communicator: Communicator = SERIAL) -> tuple[int, int, int] | None:
    """The processes, threads and cores of a part of this node with more threads than cores."""
    on_node = communicator.gather_on_node((frozenset(_allowed_cores()), threads))
    masks = dict.fromkeys(cores for cores, _ in on_node)
    for mask in (frozenset[int]().union(*masks), *masks):
        within = [count for cores, count in on_node if cores <= mask]
        if sum(within) > (available := min([len(mask), *_quotas()])):
            return len(within), sum(within), available
    return None


def _quotas() -> list[int]:
    """The limits on processor time, in whole cores, of cgroup versions 2 and 1."""
    limits = [*_limits("", "cpu.max"), *_limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return [math.ceil(quota / period) for quota, period in limits]


def _allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    if WINDOWS:
        import psutil

        return set(psutil.Process().cpu_affinity())
    return set(range(os.cpu_count() or 1))  # macOS has no affinity masks


def usable_memory() -> float:
    """In bytes; infinite where the system does not say."""
    limits = [*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes")]
    return min([_installed_memory(), *(limit for (limit,) in limits)])


def _installed_memory() -> float:
    if WINDOWS:
        import psutil

        return psutil.virtual_memory().total
    try:
        pages = os.sysconf("SC_PHYS_PAGES")  # -1 if it is not known
        return pages * os.sysconf("SC_PAGE_SIZE") if pages > 0 else math.inf
    except (AttributeError, ValueError, OSError):
        return math.inf


def _limits(controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in files of our group and of each above it. Version 2 names no controller."""
    for line in _read(MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                texts = [_read(CONTROL_GROUPS / controller / folder / name) for name in names]
                words = " ".join(texts).split()
                if all(map(str.strip, texts)) and all(word.isdecimal() for word in words):
                    yield [int(word) for word in words]


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""
