"""Model how a run scales to many ranks, from one tile that is stepped here.

The tile's messages are packed, counted and handed back to it, as if it were its own neighbour. To
the time of its step is added that of a network with the given latency and bandwidth:

    T = T_tile + Σ exchanges (α + bytes/β) + reductions × α log₂ P
"""

import argparse
import math
import statistics
import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from arpspy.case.loading import Case
from arpspy.cli.case import read_case
from arpspy.config.shipped import find_input
from arpspy.grid.decomposition import choose_decomposition
from arpspy.model.model import Model
from arpspy.parallel.communicator import Communicator, HaloMessage

TIMED_STEPS = 13  # the first four record their programs


class Loopback(Communicator):
    """One rank of a large communicator, which counts what it would send."""

    def __init__(self, rank: int, size: int) -> None:
        self.rank, self.size = rank, size
        self.counts: Counter[str] = Counter()

    def largest(self, values: Sequence[float]) -> Sequence[float]:
        self.counts["reductions"] += 1
        return values

    def total(self, counts: Sequence[int]) -> Sequence[int]:
        self.counts["reductions"] += 1
        return counts

    def connect(self, messages: Sequence[HaloMessage]) -> Callable[[], None]:
        sent = {message.outgoing_tag: message.outgoing for message in messages}

        def exchange() -> None:
            self.counts["exchanges"] += 1
            for message in messages:
                message.incoming[...] = sent.get(message.incoming_tag, message.outgoing)
                self.counts.update(messages=1, bytes=message.outgoing.nbytes)

        return exchange


def step_one_tile(case: Case, ranks: int) -> tuple[str, float, Counter[str]]:
    """The size of a tile in the middle of the domain, and the time and counts of its step."""
    decomposition = choose_decomposition(case.settings, ranks)
    communicator = Loopback(
        decomposition.neighbour(0, decomposition.along // 2, decomposition.across // 2), ranks
    )
    model = Model(case.settings, case.sounding, case.elevation, case.surface_map, communicator)
    seconds = []
    for _ in range(TIMED_STEPS):
        communicator.counts.clear()
        began = time.perf_counter()
        model.step()
        seconds.append(time.perf_counter() - began)
    tile = model.context.grid.tile
    return f"{tile.x.cells} × {tile.y.cells}", statistics.median(seconds), communicator.counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("input", nargs="?", default=find_input("may20"), help="default: the shipped may20")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key")
    add("--ranks", type=int, nargs="+", default=[16, 64, 256, 1024])
    add("--latency", type=float, default=5.0, help="α in µs (default: 5)")
    add("--bandwidth", type=float, default=0.4, help="β of one rank in GB/s (default: 0.4)")
    options = parser.parse_args()
    case = read_case(Path(options.input), ("budget_steps=0", *options.set))
    latency, bandwidth = 1e-6 * options.latency, 1e9 * options.bandwidth

    print(
        "| Ranks | Tile | Messages | MB sent | Reductions | Tile, ms | Network, ms | Efficiency |"
    )
    print("|---" * 8 + "|")
    first_cost = None
    for ranks in options.ranks:
        tile, seconds, counts = step_one_tile(case, ranks)
        waits = counts["exchanges"] + counts["reductions"] * math.log2(ranks)
        network = waits * latency + counts["bytes"] / bandwidth
        cost = ranks * (seconds + network)
        first_cost = first_cost or cost
        print(
            f"| {ranks} | {tile} | {counts['messages']} | {counts['bytes'] / 1e6:.1f} "
            f"| {counts['reductions']} | {1e3 * seconds:.0f} | {1e3 * network:.0f} "
            f"| {first_cost / cost:.0%} |"
        )


if __name__ == "__main__":
    main()
