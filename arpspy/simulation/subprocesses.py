"""What any command needs that runs models side by side, each in a process of its own."""

import signal

from arpspy.simulation.machine import usable_cores, usable_memory

THREAD_COUNTS = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")


def default_jobs(bytes_each: float = 1e9) -> int:
    """One process for each core, as far as memory allows."""
    return int(max(1, min(usable_cores(), usable_memory() / bytes_each)))


def ending_text(code: int) -> str:
    """How a process ended. A negative code is the number of the signal that killed it."""
    return (code < 0 and signal.strsignal(-code)) or f"exit code {code}"
