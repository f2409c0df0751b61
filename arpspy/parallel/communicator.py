"""The ranks that share a run: the serial communicator, which `mpi.MpiCommunicator` extends.

The methods are collective: every rank must call each of them when the others do.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from arpspy.errors import ArpspyError

if TYPE_CHECKING:
    from numpy.typing import NDArray

Value = TypeVar("Value")


class HaloMessage(NamedTuple):
    """The send and receive buffers of a halo exchange with one neighbouring rank."""

    rank: int
    outgoing: "NDArray[Any]"
    incoming: "NDArray[Any]"
    outgoing_tag: int
    incoming_tag: int


class Communicator:
    rank = 0
    size = 1

    @property
    def is_root(self) -> bool:
        """Whether this is the rank that writes and prints."""
        return self.rank == 0

    def gather(self, value: Value) -> list[Value]:
        """Every rank's value, in order of rank (MPI_Allgather)."""
        return [value]

    def gather_to_root(self, value: Value) -> list[Value]:
        """Likewise, but for the root alone (MPI_Gather). The others get an empty list."""
        return [value]

    def gather_on_node(self, value: Value) -> list[Value]:
        """The values of the ranks that share this one's cores and memory."""
        return [value]

    def largest(self, values: Sequence[float]) -> Sequence[float]:
        """The maximum of each element over the ranks (MPI_Allreduce). None may be NaN."""
        return values

    def total(self, counts: Sequence[int]) -> Sequence[int]:
        """The sum of each element over the ranks (MPI_Allreduce)."""
        return counts

    def any(self, flag: bool) -> bool:
        return bool(self.total([int(flag)])[0])

    def on_root(self, function: Callable[[], Value]) -> Value:
        """Call a function on the root. All ranks get its result, or the failure that it reports."""
        if self.size == 1:
            return function()
        try:
            outcome: Any = function() if self.is_root else None
        except ArpspyError as error:
            outcome = error
        if isinstance(outcome := self.gather(outcome)[0], ArpspyError):
            raise outcome
        return outcome

    def connect(self, messages: Sequence[HaloMessage]) -> Callable[[], None]:
        """A function that exchanges these messages with the neighbours, each time it is called."""
        raise ValueError("a serial run has no neighbours")

    def fail(self, report: Callable[[], object], exit_code: int) -> None:
        """Have one of the ranks that have failed `report` why. Unless all have, end the job."""
        report()


SERIAL = Communicator()
