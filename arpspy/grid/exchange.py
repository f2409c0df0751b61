"""Swaps the edges of fields with the neighbouring tiles: one message each way, for any number."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from arpspy.grid.axis import Edge
from arpspy.grid.layout import Layout
from arpspy.jit import serial_kernel
from arpspy.stencil import Direction, Field, Region, X, Y
from arpspy.team import Parcel, Team


class Border(NamedTuple):
    """An edge that is shared with a neighbour, and the first index of what crosses it."""

    direction: Direction
    sent: int
    received: int
    parcel: Parcel


class Exchange:
    def __init__(self, layout: Layout, team: Team) -> None:
        self._layout, self._team, self._tile = layout, team, layout.tile(team.rank)
        self._routes: dict[tuple[object, ...], tuple[list[Border], Callable[[], None]]] = {}

    def swap(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> None:
        """Fill `depth` points beyond each shared edge: whole rows, or columns within `region`."""
        kind = len(fields), fields[0].dtype, directions, depth, region
        if kind not in self._routes:
            borders = self._borders(fields, directions, depth, region)
            self._routes[kind] = borders, self._team.connect([b.parcel for b in borders])
        borders, send_and_receive = self._routes[kind]
        for direction, sent, _, parcel in borders:
            for field, packed in zip(fields, parcel.outgoing, strict=True):
                if direction == X:
                    _pack_columns(packed, field, sent, region)
                else:
                    packed[...] = field[sent : sent + depth]
        send_and_receive()
        for direction, _, received, parcel in borders:
            for field, packed in zip(fields, parcel.incoming, strict=True):
                if direction == X:
                    _unpack_columns(field, packed, received, region)
                else:
                    field[received : received + depth] = packed

    def _borders(
        self, fields: Sequence[Field], directions: tuple[Direction, ...], depth: int, region: Region
    ) -> list[Border]:
        shapes = {
            X: (region.north - region.south, region.top - region.bottom, depth),
            Y: (depth, *fields[0].shape[1:]),
        }
        borders = []
        for direction in directions:
            for edge, face, sign in self._tile.axis(direction).ends:
                if edge is Edge.NEIGHBOUR:
                    along, across = sign * (direction == X), sign * (direction == Y)
                    rank = self._layout.neighbour(self._team.rank, along, across)
                    rooms = np.zeros((2, len(fields), *shapes[direction]), fields[0].dtype)
                    # Between two periodic tiles, only the heading tells the two messages apart.
                    heading = along + 2 * across
                    parcel = Parcel(rank, rooms[0], rooms[1], 2 + heading, 2 - heading)
                    inside, outside = (face, face - depth)[::-sign]
                    borders.append(Border(direction, inside, outside, parcel))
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
