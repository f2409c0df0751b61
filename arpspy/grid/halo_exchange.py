"""Swaps the edges of fields with the neighbouring tiles: one message each way, for any number."""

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
    def __init__(self, layout: Decomposition, communicator: Communicator) -> None:
        self._layout, self._communicator, self._tile = (
            layout,
            communicator,
            layout.tile(communicator.rank),
        )
        self._routes: dict[tuple[object, ...], tuple[list[SharedEdge], Callable[[], None]]] = {}

    def swap(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> None:
        """Fill `depth` points beyond each shared edge: whole rows, or columns within `region`."""
        kind = len(fields), fields[0].dtype, directions, depth, region
        if kind not in self._routes:
            borders = self._borders(fields, directions, depth, region)
            self._routes[kind] = borders, self._communicator.connect([b.message for b in borders])
        borders, send_and_receive = self._routes[kind]
        for direction, sent, _, message in borders:
            for field, packed in zip(fields, message.outgoing, strict=True):
                if direction == X:
                    _pack_columns(packed, field, sent, region)
                else:
                    packed[...] = field[sent : sent + depth]
        send_and_receive()
        for direction, _, received, message in borders:
            for field, packed in zip(fields, message.incoming, strict=True):
                if direction == X:
                    _unpack_columns(field, packed, received, region)
                else:
                    field[received : received + depth] = packed

    def _borders(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> list[SharedEdge]:
        shapes = {
            X: (region.north - region.south, region.top - region.bottom, depth),
            Y: (depth, *fields[0].shape[1:]),
        }
        borders = []
        for direction in directions:
            for edge, face, sign in self._tile.axis(direction).ends:
                if edge is Edge.NEIGHBOUR:
                    along, across = sign * (direction == X), sign * (direction == Y)
                    rank = self._layout.neighbour(self._communicator.rank, along, across)
                    rooms = np.zeros((2, len(fields), *shapes[direction]), fields[0].dtype)
                    # Between two periodic tiles, only the heading tells the two messages apart.
                    heading = along + 2 * across
                    message = HaloMessage(rank, rooms[0], rooms[1], 2 + heading, 2 - heading)
                    inside, outside = (face, face - depth)[::-sign]
                    borders.append(SharedEdge(direction, inside, outside, message))
        return borders


@serial_kernel
def _pack_columns(packed: Field, field: Field, first: int, region: Region) -> None:
    for j in range(packed.shape[0]):
        for k in range(packed.shape[1]):
            for n in range(packed.shape[2]):
                packed[j, k, n] = field[region.south + j, region.bottom + k, first + n]


@serial_kernel
def _unpack_columns(field: Field, packed: Field, first: int, region: Region) -> None:
    for j in range(packed.shape[0]):
        for k in range(packed.shape[1]):
            for n in range(packed.shape[2]):
                field[region.south + j, region.bottom + k, first + n] = packed[j, k, n]
