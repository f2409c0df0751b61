"""Domain decomposition: how the domain is divided into tiles, one for each MPI rank."""

from dataclasses import dataclass

from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.grid.tile import HALO, Tile, make_tile, padded_length

MIN_TILE_CELLS = HALO  # across a tile, so that its halo comes from the nearest neighbours alone
# What a row and a column of a tile cost beyond their cells, in cells. Long rows vectorise better,
# and their halo needs no packing.
ROW_OVERHEAD, COLUMN_OVERHEAD = 16, 4


@dataclass(frozen=True)
class Decomposition:
    """Ranks count along the model's x first."""

    whole: Tile
    along: int = 1  # tiles in the model's x
    across: int = 1

    def tile(self, rank: int) -> Tile:
        whole, (row, column) = self.whole, divmod(rank, self.along)
        x = whole.x.part(column, self.along, padded_length)
        y = whole.y.part(row, self.across, lambda cells: cells + 2 * HALO)
        return Tile(x, y, whole.z, whole.rotated)

    def neighbour(self, rank: int, along: int, across: int) -> int:
        """The rank that is so many tiles away, around a periodic domain if need be."""
        row, column = divmod(rank, self.along)
        return (row + across) % self.across * self.along + (column + along) % self.along

    @property
    def counts(self) -> tuple[int, int]:
        """Of the tiles in the user's x and y."""
        return (self.across, self.along) if self.whole.rotated else (self.along, self.across)


def choose_decomposition(settings: Settings, ranks: int) -> Decomposition:
    """The cheapest that `nproc_x` and `nproc_y` allow. A count of 1 leaves the choice open, unless
    the other uses every rank, and a serial run ignores both."""
    whole = make_tile(settings)
    if ranks == 1:
        return Decomposition(whole)
    fitting = _fitting(whole, ranks)
    if not fitting:
        raise InputError(_too_many(settings, whole, ranks))
    asked = settings.parallel.ranks_x, settings.parallel.ranks_y
    allowed = [
        decomposition
        for decomposition in fitting
        if all(
            requested <= 1 or requested == n
            for requested, n in zip(asked, decomposition.counts, strict=True)
        )
    ]
    if not allowed:
        choices = ", ".join("{} x {}".format(*decomposition.counts) for decomposition in fitting)
        raise InputError(
            f"nproc_x = {asked[0]} and nproc_y = {asked[1]} do not suit {ranks} processes on this "
            f"grid, which can be divided {choices}; set both to 1 to leave the choice to arpspy"
        )
    return min(allowed, key=_cost)


def _most_tiles(whole: Tile) -> tuple[int, int]:
    return max(1, whole.x.cells // MIN_TILE_CELLS), max(1, whole.y.cells // MIN_TILE_CELLS)


def _fitting(whole: Tile, ranks: int) -> list[Decomposition]:
    along, across = _most_tiles(whole)
    counts = (n for n in range(1, min(along, ranks) + 1) if ranks % n == 0)
    return [Decomposition(whole, n, ranks // n) for n in counts if ranks // n <= across]


def _cost(decomposition: Decomposition) -> int:
    largest = decomposition.tile(0)
    return (largest.x.cells + ROW_OVERHEAD) * (largest.y.cells + COLUMN_OVERHEAD)


def _too_many(settings: Settings, whole: Tile, ranks: int) -> str:
    along, across = _most_tiles(whole)
    most, domain = along * across, settings.domain
    text = (
        f"{ranks} processes cannot share {domain.cells_x} x {domain.cells_y} columns, as a tile "
        f"needs at least {MIN_TILE_CELLS} cells each way; the largest number that fits is {most}"
    )
    if ranks < most:
        nearest = next(n for n in range(ranks, 0, -1) if _fitting(whole, n))
        text += f", and the largest below {ranks} is {nearest}"
    return text
