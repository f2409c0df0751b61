"""Random fields that match those of ARPS, number for number, however the domain is divided."""

import numpy as np

from arpspy.config.options.domain import Domain, Geometry
from arpspy.grid.tile import Tile
from arpspy.numerics.stencil import Field

MODULUS = 10**9
SEED = 161803398 - 100
LONG_LAG, SHORT_LAG = 55, 24


class SubtractiveGenerator:
    """aₙ = aₙ₋₅₅ − aₙ₋₂₄ mod 10⁹ (Knuth 1981, Seminumerical Algorithms, section 3.6)."""

    def __init__(self) -> None:
        table = np.zeros(LONG_LAG, np.int64)
        previous, term = SEED, 1
        table[-1] = previous
        for n in range(1, LONG_LAG):
            table[21 * n % LONG_LAG - 1] = term
            previous, term = term, (previous - term) % MODULUS
        for _ in range(4):
            for n in range(LONG_LAG):
                table[n] = (table[n] - table[n - SHORT_LAG]) % MODULUS
        self._latest: Field = table

    def draw(self, count: int) -> Field:
        """The next numbers of the stream, uniform from 0 to 1."""
        terms = np.concatenate([self._latest, np.zeros(count, np.int64)])
        new, recent = terms[LONG_LAG:], terms[LONG_LAG - SHORT_LAG :]
        for first in range(0, count, SHORT_LAG):  # no term of a block needs another of it
            block = slice(first, min(first + SHORT_LAG, count))
            new[block] = (terms[block] - recent[block]) % MODULUS
        self._latest = terms[-LONG_LAG:]
        return new / MODULUS


def noise(domain: Domain, tile: Tile, symmetric: bool) -> Field:
    """The tile's part of a field whose every level has mean zero and largest magnitude one.

    ARPS draws for one ghost cell beyond every side and below the ground, and counts those in the
    mean and the magnitude. A y-z run gets the transposed field of the matching x-z run.
    """
    transposed = domain.geometry == Geometry.YZ_PLANE
    shape = (domain.nx - 1, domain.ny - 1) if transposed else (domain.ny - 1, domain.nx - 1)
    generator, count = SubtractiveGenerator(), shape[0] * shape[1]
    rows, columns = tile.y.numbers()[:, None] + 1, tile.x.numbers() + 1
    field = np.zeros(tile.shape)
    generator.draw(count)
    for k in range(tile.z.first, tile.z.end):
        level = generator.draw(count).reshape(shape)
        level -= level.mean()
        level /= np.abs(level).max()
        if symmetric:
            level = _symmetrised(level)
        if transposed != tile.rotated:
            level = level.T
        field[:, k] = level[rows.clip(0, len(level) - 1), columns.clip(0, level.shape[1] - 1)]
    return field


def _symmetrised(level: Field) -> Field:
    """The north-east quarter mirrored into the others, and a square also in its diagonal."""
    rows, columns = (np.maximum(np.arange(size), np.arange(size)[::-1]) for size in level.shape)
    level = level[np.ix_(rows, columns)]
    return 0.5 * (level + level.T) if len(rows) == len(columns) else level
