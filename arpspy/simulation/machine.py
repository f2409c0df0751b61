"""The cores and the memory that this process may use, within its control groups' limits."""

import math
import os
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from arpspy.parallel.communicator import SERIAL, Communicator

CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores(communicator: Communicator = SERIAL) -> int:
    """A core that several of the team may use counts for each in part."""
    own = _allowed_cores()
    on_node = communicator.gather_on_node(own)
    users = Counter(core for cores in on_node for core in cores)
    share = int(sum(Fraction(1, users[core]) for core in own))
    quotas = [math.ceil(quota / period) // len(on_node) for quota, period in _limits("", "cpu.max")]
    return max(1, min([share, *quotas]))


def _allowed_cores() -> set[int]:
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def usable_memory() -> float:
    """In bytes; infinite where the system does not say."""
    limits = [*_limits("", "memory.max"), *_limits("memory", "memory.limit_in_bytes")]
    try:
        installed: float = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        installed = math.inf
    return min([installed, *(limit for (limit,) in limits)])


def _limits(controller: str, name: str) -> Iterator[list[int]]:
    """The numbers in a file of our group and of each above it. Version 2 names no controller."""
    for line in _read(MEMBERSHIP).splitlines():
        _, controllers, group = line.split(":", 2)
        if controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            for folder in (own, *own.parents):
                words = _read(CONTROL_GROUPS / controller / folder / name).split()
                if words and all(word.isdecimal() for word in words):
                    yield [int(word) for word in words]


def _read(path: Path) -> str:
    try:
        return path.read_text()
    except OSError:
        return ""
