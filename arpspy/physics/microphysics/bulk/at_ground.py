"""What reaches the ground frozen: the total of each species, and the largest hail."""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.jit import kernel
from arpspy.numerics.stencil import OWN_ROW, ZERO, Field, Region, column, point
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.radar_and_sizes import hail_like
from arpspy.physics.microphysics.bulk.spectra import Spectrum, log_gamma
from arpspy.physics.microphysics.species import ACCUMULATED, HAIL_SIZE
from arpspy.state.fields import FieldSpec

OBSERVABLE_NUMBER = 1e-4  # 1/m³: one stone in 10,000 m³
FRACTION_TERMS, NEWTON_STEPS = 12, 4


def ground_fields(physics: BulkPhysics) -> Iterator[FieldSpec]:
    yield from (spec for name, spec in ACCUMULATED.items() if name in physics.falling)
    if hail_like(physics):
        yield HAIL_SIZE


def largest_size(spectrum: Spectrum) -> Value:
    """The D* that `OBSERVABLE_NUMBER` particles exceed (Milbrandt and Yau 2006):

        N Γ(α + 1, λD*)/Γ(α + 1) = N*

    It is zero where there are fewer in all, and no less than the median otherwise. The logarithm of
    the left side is concave, so Newton's method converges from an upper bound of λD*.
    """
    a = spectrum.shape + 1
    rarity = np.log(np.maximum(spectrum.number * (1 / OBSERVABLE_NUMBER), 2.0))
    x, wanted = a + rarity + np.sqrt(2 * a * rarity), log_gamma(a) - rarity
    for _ in range(NEWTON_STEPS):
        denominator = _legendre_fraction(a, x)
        x = x + x / denominator * (a * np.log(x) - x - np.log(denominator) - wanted)
    return where(spectrum.number > OBSERVABLE_NUMBER, x * spectrum.scale, 0.0)


def _legendre_fraction(a: Value, x: Value) -> Value:
    """x^a exp(−x)/Γ(a, x), as a continued fraction."""
    tail: Value = math.inf
    for n in range(FRACTION_TERMS, 0, -1):
        tail = x - a + (2 * n - 1) - n * (n - a) / tail
    return tail


@kernel(reach=OWN_ROW)
def gather(total: Field, precipitation: Field, fallen: Field, share: float, region: Region) -> None:
    """Move what one species has dropped, in kg/m², from `fallen` to `precipitation`.

    Its `total` gains only a share of that, where leapfrog's updates overlap.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            total[c] = total[c] + share * fallen[c]
            precipitation[c], fallen[c] = precipitation[c] + fallen[c], ZERO
