"""Starting and stopping the child processes of sweeps and validation runs."""

import logging
import signal
import subprocess

from arpspy.simulation.machine import usable_cores, usable_memory
from arpspy.simulation.stopping import SIGNALS
from arpspy.simulation.threads import VARIABLES, crowding_text, thread_remedy

log = logging.getLogger("arpspy")

THREAD_COUNTS = (*VARIABLES, "OPENBLAS_NUM_THREADS")

# Windows sends Ctrl-Break to a whole process group, so each child needs its own.
CREATION_FLAGS: int = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
NTSTATUS_ERRORS = 0xC0000000  # Windows's exit codes from here up are exceptions
STATUS_CONTROL_C_EXIT = 0xC000013A
# The exit codes of a process that was asked to stop before it had its signal handlers.
INTERRUPTED_CODES = (STATUS_CONTROL_C_EXIT, *(-number for number in SIGNALS))


def default_jobs(bytes_each: float = 1e9) -> int:
    """One process for each core, as far as memory allows."""
    return int(max(1, min(usable_cores(), usable_memory() / bytes_each)))


def warn_of_oversubscription(jobs: int, threads: int = 1) -> None:
    """Of `jobs` processes at once, with that many threads each."""
    if jobs * threads > (cores := usable_cores()):
        remedy = "lower --jobs" if jobs > cores else thread_remedy(VARIABLES[0])
        log.warning("warning: %s", crowding_text(jobs, jobs * threads, cores, remedy))


def request_stop(process: "subprocess.Popen[bytes]") -> bool:
    """Have a child write a checkpoint and exit. False if it had to be killed instead.

    On Windows `terminate` cannot be caught. Ctrl-Break can, but needs a console.
    """
    try:
        process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
    except OSError:
        process.kill()
        return False
    return True


def ending_text(code: int) -> str:
    """How a process ended. A negative code is the number of the signal that killed it."""
    if code >= NTSTATUS_ERRORS:
        return f"Windows exception 0x{code:X}"
    return (code < 0 and signal.strsignal(-code)) or f"exit code {code}"
