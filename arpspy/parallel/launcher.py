"""Finds out whether mpiexec or srun started this process, and joins the others that it started."""

import functools
import os
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from arpspy.errors import InputError
from arpspy.parallel.communicator import SERIAL, Communicator

SWITCH = "ARPSPY_MPI"  # 0 makes every process a run of its own

# The variables that hold the rank and the size. Under Slurm, mpiexec itself calls srun, so that is
# last. PMIx and Cray's launchers do not give the size.
LAUNCHERS = (
    ("Open MPI's mpiexec", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MVAPICH's mpiexec", "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("a PMI launcher (MPICH's or Intel's mpiexec, or srun --mpi=pmi2)", "PMI_RANK", "PMI_SIZE"),
    ("Cray's mpiexec", "PALS_RANKID", ""),
    ("aprun", "ALPS_APP_PE", ""),
    ("srun", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("a PMIx launcher", "PMIX_RANK", ""),
)

HEAD_START = 1.0  # s, that the first process has to report a failure which all of them meet


class MpiLaunch(NamedTuple):
    launcher: str
    rank: int
    size: int | None


def find_launch() -> MpiLaunch | None:
    """None for a process that is alone."""
    if os.environ.get(SWITCH) == "0":
        return None
    for launcher, rank_variable, size_variable in LAUNCHERS:
        rank, size = _number(rank_variable), _number(size_variable)
        if launcher == "srun" and _in_slurm_shell():
            return None
        if rank_variable == "PMI_RANK" and _pmi_is_inherited():
            continue
        if rank is not None and (size is not None or not size_variable):
            return None if size == 1 else MpiLaunch(launcher, rank, size)
    return None


def _in_slurm_shell() -> bool:
    """Whether Slurm's variables are those of the shell of `srun --pty`, which is task 0.

    The tasks of an srun that is typed there inherit SLURM_PTY_PORT, but not the terminal.
    """
    if "SLURM_PTY_PORT" not in os.environ or _number("SLURM_PROCID"):
        return False
    if _has_terminal():
        return _number("SLURM_TASK_PID") != os.getpid()
    return not os.environ.keys() & {"PMIX_RANK", "PMI_RANK"}


def _pmi_is_inherited() -> bool:
    """Where pmi2 is Slurm's default, that shell has PMI's variables, and hands them on."""
    hydra = "MPI_LOCALNRANKS" in os.environ  # MPICH's and Intel's mpiexec, which set them anew
    if "SLURM_PTY_PORT" not in os.environ or hydra or _number("PMI_RANK") != 0:
        return False
    if (size := _number("PMI_SIZE")) == 1:
        return "PMIX_RANK" in os.environ
    return size == _number("SLURM_STEP_NUM_TASKS") and _in_slurm_shell()


def _has_terminal() -> bool:
    """A controlling terminal, which redirecting the streams does not take away."""
    try:
        os.close(os.open("/dev/tty", os.O_RDONLY))
    except OSError:
        return False
    return True


@functools.cache
def launched_communicator() -> Communicator:
    """The processes that were launched with this one, and with the same command line."""
    if (launch := find_launch()) is None:
        return SERIAL
    started = f"{launch.launcher} started {launch.size or 'several'} processes"
    otherwise = f"For separate runs, one on each process, set {SWITCH}=0."
    try:
        from arpspy.parallel import mpi
    except (ImportError, RuntimeError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(
            f"{started}, and MPI cannot be loaded: {cause}. Install arpspy with its [mpi] extra, "
            f"and load the cluster's MPI or `pip install mpich`. {otherwise}"
        ) from None
    if mpi.world_size() != (launch.size or max(mpi.world_size(), launch.rank + 1)):
        raise InputError(
            f"{started}, but the MPI library, {mpi.library()}, sees {mpi.world_size()}: the "
            "launcher does not match it. Use the library's own mpiexec, or give srun the --mpi "
            f"that it needs. {otherwise}"
        )
    communicator = mpi.communicator_with(tuple(sys.argv[1:]))
    _end_job_on_uncaught_errors(communicator)
    return communicator


def report_failure(report: Callable[[], object], exit_code: int) -> None:
    """Have one process `report` of a failure, and leave none waiting for this one."""
    if launched_communicator.cache_info().currsize:
        launched_communicator().fail(report, exit_code)
    elif (launch := find_launch()) and launch.rank:
        time.sleep(HEAD_START)  # a launcher may end the job as soon as any process exits
    else:
        report()


def _end_job_on_uncaught_errors(communicator: Communicator) -> None:
    show = sys.excepthook

    def end_job(*exception: Any) -> None:
        communicator.fail(lambda: show(*exception), 1)

    sys.excepthook = end_job


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "")
    return int(text) if text.isdecimal() else None
