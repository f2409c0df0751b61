"""Halo exchange with neighbouring ranks: one message each way, for any number of fields."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from arpspy.grid.axis import Edge
from arpspy.grid.decomposition import Decomposition
from arpspy.jit import serial_kernel
from arpspy.numerics.stencil import Direction, Field, Region, X, Y
from arpspy.parallel.communicator import Communicator, HaloMessage


class SharedEdge(NamedTuple):
    """An edge that is shared with a neighbour, and the first index of what crosses it."""

    direction: Direction
    sent: int
    received: int
    message: HaloMessage


class HaloExchange:
    def __init__(self, decomposition: Decomposition, communicator: Communicator) -> None:
        self._decomposition, self._communicator, self._tile = (
            decomposition,
            communicator,
            decomposition.tile(communicator.rank),
        )
        self._routes: dict[tuple[object, ...], tuple[list[SharedEdge], Callable[[], None]]] = {}

    def exchange(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> None:
        """Fill `depth` points beyond each shared edge: whole rows, or columns within `region`."""
        kind = len(fields), fields[0].dtype, directions, depth, region
        if kind not in self._routes:
            edges = self._shared_edges(fields, directions, depth, region)
            self._routes[kind] = edges, self._communicator.connect([b.message for b in edges])
        edges, send_and_receive = self._routes[kind]
        for direction, sent, _, message in edges:
            for field, packed in zip(fields, message.outgoing, strict=True):
                if direction == X:
                    _pack_columns(packed, field, sent, region)
                else:
                    packed[...] = field[sent : sent + depth]
        send_and_receive()
        for direction, _, received, message in edges:
            for field, packed in zip(fields, message.incoming, strict=True):
                if direction == X:
                    _unpack_columns(field, packed, received, region)
                else:
                    field[received : received + depth] = packed

    def _shared_edges(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> list[SharedEdge]:
        shapes = {
            X: (region.north - region.south, region.top - region.bottom, depth),
            Y: (depth, *fields[0].shape[1:]),
        }
        edges = []
        for direction in directions:
            for edge, face, sign in self._tile.axis(direction).ends:
                if edge is Edge.NEIGHBOUR:
                    along, across = sign * (direction == X), sign * (direction == Y)
                    rank = self._decomposition.neighbour(self._communicator.rank, along, across)
                    buffers = np.zeros((2, len(fields), *shapes[direction]), fields[0].dtype)
                    # Between two periodic tiles, only the tag tells the two messages apart.
                    tag_offset = along + 2 * across
                    message = HaloMessage(
                        rank, buffers[0], buffers[1], 2 + tag_offset, 2 - tag_offset
                    )
                    inside, outside = (face, face - depth)[::-sign]
                    edges.append(SharedEdge(direction, inside, outside, message))
        return edges


@serial_kernel
def _pack_columns(packed: Field, field: Field, first: int, region: Region) -> None:
    """Copy columns, from `first` on, into a contiguous send buffer."""
    for j in range(packed.shape[0]):
        for k in range(packed.shape[1]):
            for n in range(packed.shape[2]):
                packed[j, k, n] = field[region.south + j, region.bottom + k, first + n]


@serial_kernel
def _unpack_columns(field: Field, packed: Field, first: int, region: Region) -> None:
    """Copy a receive buffer into the ghost columns from `first` on."""
    for j in range(packed.shape[0]):
        for k in range(packed.shape[1]):
            for n in range(packed.shape[2]):
                field[region.south + j, region.bottom + k, first + n] = packed[j, k, n]
