"""The processes that share a run. This one is alone; `mpi.MpiTeam` has company.

Every member runs the same code, and must call each of these methods when the others do.
"""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from arpspy.errors import ArpspyError

if TYPE_CHECKING:
    from numpy.typing import NDArray

Value = TypeVar("Value")


class HaloMessage(NamedTuple):
    """What is sent to a neighbour, and the room for what it sends back."""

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
        """Whether this is the member that writes and prints."""
        return self.rank == 0

    def gather(self, value: Value) -> list[Value]:
        """Every member's value, in order of rank."""
        return [value]

    def gather_to_root(self, value: Value) -> list[Value]:
        """Likewise, but for the leader alone. The others get an empty list."""
        return [value]

    def gather_on_node(self, value: Value) -> list[Value]:
        """The values of the members that share this one's cores and memory."""
        return [value]

    def largest(self, values: Sequence[float]) -> Sequence[float]:
        """Of each element, none of which may be NaN."""
        return values

    def total(self, counts: Sequence[int]) -> Sequence[int]:
        return counts

    def any(self, flag: bool) -> bool:
        return bool(self.total([int(flag)])[0])

    def on_root(self, function: Callable[[], Value]) -> Value:
        """Have the leader call a function. All get its result, or the failure that it reports."""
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
        """A function that swaps these parcels with the neighbours, each time that it is called."""
        raise ValueError("a process that is alone has no neighbours")

    def fail(self, tell: Callable[[], object], exit_code: int) -> None:
        """Have one of the members that have failed `tell` why. Unless all have, end the job."""
        tell()


SERIAL = Communicator()
