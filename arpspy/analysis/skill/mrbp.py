"""Mielke's (1984, 1991) agreement measure: multivariate randomized block permutation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from scipy.spatial.distance import cdist

from arpspy.analysis.interpolation import Array

BLOCK = 2**16  # distances held at once


@dataclass(frozen=True)
class Agreement:
    """`delta` is the mean distance within pairs. `mu`, `variance` and `skewness` are its exact
    moments over all n! pairings, and P is the chance of a pairing at least as close."""

    count: int
    delta: float
    mu: float
    variance: float | None
    skewness: float | None
    rho: float | None
    T: float | None
    P: float | None


def agreement(predicted: ArrayLike, observed: ArrayLike) -> Agreement:
    """Of n scalars, or n vectors as rows. Time grows as n², and memory as n.

    With e the matrix of distances less its row and column means, plus μ, the variance is
    Σe²/(n²(n − 1)) and the third moment is Σe³/(n²(n − 1)(n − 2)).
    """
    ours, theirs = (np.array(each, dtype=float, ndmin=1) for each in (predicted, observed))
    n = len(ours)
    ours, theirs = ours.reshape(n, -1), theirs.reshape(n, -1)

    def distances() -> Iterator[Array]:
        rows = max(1, BLOCK // n)
        return (cdist(theirs[first : first + rows], ours) for first in range(0, n, rows))

    column_means = np.zeros(n)
    for block in distances():
        column_means += block.sum(axis=0) / n
    delta, mu = float(np.linalg.norm(ours - theirs, axis=1).mean()), float(column_means.mean())
    squares = cubes = 0.0
    for block in distances():
        block -= column_means
        block -= block.mean(axis=1, keepdims=True)
        square = block * block
        squares += float(square.sum())
        cubes += float(np.einsum("ij,ij", square, block))
    rho = 1 - delta / mu if mu else None
    if math.sqrt(squares) <= 1e-12 * n * mu:  # every pairing is as good as any other
        return Agreement(n, delta, mu, 0.0, None, rho, None, None)
    variance = squares / (n**2 * (n - 1))
    statistic = (delta - mu) / math.sqrt(variance)
    if n < 3:
        return Agreement(n, delta, mu, variance, None, rho, statistic, None)
    skewness = cubes / (n**2 * (n - 1) * (n - 2)) / variance**1.5
    chance = _pearson_lower_tail(statistic, skewness)
    return Agreement(n, delta, mu, variance, skewness, rho, statistic, chance)


def _pearson_lower_tail(statistic: float, skewness: float) -> float:
    """Pearson's type III is a standardised gamma distribution, mirrored for negative skewness."""
    if abs(skewness) < 1e-6:
        return float(special.ndtr(statistic))
    shape = 4 / skewness**2
    tail = special.gammainc if skewness > 0 else special.gammaincc
    return float(tail(shape, max(0.0, shape + 2 * statistic / skewness)))
