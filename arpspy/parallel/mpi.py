"""The communicator of an MPI run. Importing this module starts MPI."""

import os
import pickle
import sys
import time
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from mpi4py import MPI

from arpspy.parallel.communicator import Communicator, HaloMessage, Value

SPIN_SECONDS = 0.05  # after this a wait is for something slow, such as a compiler or a disk
SLEEP_SECONDS = 0.001
FAILURE_SECONDS = 2.0  # for which a rank that has failed waits to see whether the others have too


def world_size() -> int:
    return MPI.COMM_WORLD.size


def library() -> str:
    name, version = MPI.get_vendor()
    return f"{name} {'.'.join(map(str, version))}"


def communicator_with(task: Hashable) -> "MpiCommunicator":
    """The processes of the launch that have the same task."""
    world = MPI.COMM_WORLD
    return MpiCommunicator(world.Split(_gather(world, task).index(task)))


class MpiCommunicator(Communicator):
    def __init__(self, comm: MPI.Comm) -> None:
        self._comm, self._failures = comm, comm.Dup()
        self._node = comm.Split_type(MPI.COMM_TYPE_SHARED)
        self.rank, self.size = comm.rank, comm.size

    def gather(self, value: Value) -> list[Value]:
        return _gather(self._comm, value)

    def gather_to_root(self, value: Value) -> list[Value]:
        return _gather(self._comm, value, to_all=False)

    def gather_on_node(self, value: Value) -> list[Value]:
        return _gather(self._node, value)

    def largest(self, values: Sequence[float]) -> Sequence[float]:
        return self._reduce(np.array(values, np.float64), MPI.MAX)

    def total(self, counts: Sequence[int]) -> Sequence[int]:
        return self._reduce(np.array(counts, np.int64), MPI.SUM)

    def connect(self, messages: Sequence[HaloMessage]) -> Callable[[], None]:
        comm = self._comm
        requests = [comm.Recv_init(p.incoming, p.rank, p.incoming_tag) for p in messages]
        requests += [comm.Send_init(p.outgoing, p.rank, p.outgoing_tag) for p in messages]

        def exchange() -> None:
            MPI.Prequest.Startall(requests)
            _wait(*requests)

        return exchange

    def fail(self, report: Callable[[], object], exit_code: int) -> None:
        failures = self._failures
        if _wait(failures.Ibarrier(), seconds=FAILURE_SECONDS):
            if self.is_root:
                report()
            return
        # The others may be waiting for this one. Of those that failed, the lowest ends the job.
        notes = [failures.Isend(b"", rank) for rank in range(self.rank + 1, self.size)]
        _wait(*notes, seconds=FAILURE_SECONDS)
        if _wait(failures.Irecv(bytearray()), seconds=FAILURE_SECONDS / 2):
            time.sleep(10 * FAILURE_SECONDS)
        report()
        sys.stdout.flush()
        sys.stderr.flush()
        time.sleep(FAILURE_SECONDS / 10)  # for the launcher to pass the message on
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # the library would add one of its own
        self._comm.Abort(exit_code)

    def _reduce(self, values: Any, operation: MPI.Op) -> Any:
        _wait(self._comm.Iallreduce(MPI.IN_PLACE, values, operation))
        return values.tolist()


def _gather(comm: MPI.Comm, value: Value, to_all: bool = True) -> list[Value]:
    """As mpi4py's own `allgather` and `gather`, which block and so cannot wait as `_wait` does."""
    own, sizes = pickle.dumps(value, pickle.HIGHEST_PROTOCOL), np.zeros(comm.size, np.int64)
    _wait(comm.Iallgather(np.array([len(own)], np.int64), sizes))
    if not to_all and comm.rank:
        _wait(comm.Igatherv(own, None))
        return []
    joined = bytearray(int(sizes.sum()))
    _wait((comm.Iallgatherv if to_all else comm.Igatherv)(own, (joined, sizes.tolist())))
    ends = pairwise(accumulate(map(int, sizes), initial=0))
    return [pickle.loads(memoryview(joined)[start:stop]) for start, stop in ends]


def _wait(*requests: MPI.Request, seconds: float = np.inf) -> bool:
    """Whether they completed in time. MPI's own wait would hold on to a core that another rank or
    the compiler may need, and keep Python from seeing signals."""
    began = time.monotonic()
    while not MPI.Request.Testall(requests):
        waited = time.monotonic() - began
        if waited > seconds:
            return False
        if waited > SPIN_SECONDS:
            time.sleep(SLEEP_SECONDS)
        else:
            _yield_core()
    return True


_yield_core = getattr(os, "sched_yield", lambda: time.sleep(0))  # Windows has no sched_yield
