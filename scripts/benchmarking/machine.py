"""The processor's name, and the bandwidth that one core gets from its caches and from memory."""

import os
import platform
import re
import time
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

MEBIBYTE = 2**20
CACHES = Path("/sys/devices/system/cpu/cpu0/cache")
USUAL_CACHES = {2: MEBIBYTE, 3: 16 * MEBIBYTE}  # where the system does not say
BYTES_PER_TRIAL = 2**30
TRIALS = 5
PAGE = 1024  # values in 4 KiB
STAGGER = 80  # values, or five cache lines

Values = NDArray[np.float32]


class Bandwidth(NamedTuple):
    level: str
    array_bytes: int  # of the three arrays together
    gigabytes_per_second: float


class Machine(NamedTuple):
    processor: str
    cores: int | None
    bandwidths: list[Bandwidth]


def measure_machine() -> Machine:
    caches = _cache_sizes()
    last = caches[max(caches)]
    sizes = {"L2": caches[2] // 2, "last cache": last // 4, "memory": max(8 * last, 256 * MEBIBYTE)}
    bandwidths = [Bandwidth(level, size, triad_rate(size)) for level, size in sizes.items()]
    return Machine(_processor(), os.cpu_count(), bandwidths)


def describe(machine: Machine) -> str:
    rates = ", ".join(
        f"{rate:.1f} in {level} ({size / MEBIBYTE:g} MiB)"
        for level, size, rate in machine.bandwidths
    )
    return f"{machine.processor}, {machine.cores} cores\nTriad on one core, in GB/s: {rates}"


def triad_rate(size: int) -> float:
    """GB/s of a = b + s c, as STREAM counts it: two reads and one write, in the best trial."""
    length = max(size // 12 // PAGE, 1) * PAGE
    # Arrays a whole number of pages apart would compete for the same sets of the cache.
    block = np.ones(3 * (length + STAGGER) + 16, np.float32)
    aligned = block[-block.ctypes.data % 64 // 4 :]
    a, b, c = (aligned[n * (length + STAGGER) :][:length] for n in range(3))
    passes, best = max(BYTES_PER_TRIAL // size, 1), np.inf
    _compiled_triad(a, b, c, 1)
    for _ in range(TRIALS):
        start = time.perf_counter()
        _compiled_triad(a, b, c, passes)
        best = min(best, time.perf_counter() - start)
    return 3 * a.nbytes * passes / best / 1e9


def _triad(a: Values, b: Values, c: Values, passes: int) -> None:
    for number in range(passes):
        scale = np.float32(number)
        for i in range(a.size):
            a[i] = b[i] + scale * c[i]


_compiled_triad = numba.njit(_triad)


def _cache_sizes() -> dict[int, int]:
    """Bytes, by level."""
    sizes = {
        int(path.with_name("level").read_text()): 1024 * int(path.read_text().rstrip("K\n"))
        for path in CACHES.glob("index*/size")
    }
    return sizes if 2 in sizes else USUAL_CACHES


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    found = listing.exists() and re.search(r"model name\s*: (.*)", listing.read_text())
    return found[1] if found else platform.processor() or platform.machine()
