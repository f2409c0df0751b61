"""Depositional growth of ice crystals in a water cloud (Bergeron process), after Koenig (1971).

dm/dt = a₁ m^a₂, in grams, with a₁ and a₂ for each whole degree of supercooling from 1 to 31.
"""

from typing import NamedTuple

import numpy as np

from arpspy.jit import pointwise
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import ONE, Field, Real, column, point
from arpspy.physics.microphysics.lin.common import AirProperties, celsius_at

# fmt: off
FACTORS = 1e-7 * np.array([
    0.7939, 7.841, 33.69, 43.36, 52.85, 37.28, 18.52, 2.991, 4.248, 7.434, 18.12, 43.94, 91.45,
    172.5, 334.8, 172.5, 91.75, 44.12, 22.52, 9.115, 4.876, 3.473, 4.758, 6.306, 8.573, 7.868,
    7.192, 6.513, 5.956, 5.333, 4.834,
])
EXPONENTS = np.array([
    0.4006, 0.4831, 0.5320, 0.5307, 0.5319, 0.5249, 0.4888, 0.3894, 0.4047, 0.4318, 0.4771, 0.5183,
    0.5463, 0.5651, 0.5813, 0.5655, 0.5478, 0.5203, 0.4906, 0.4447, 0.4126, 0.3960, 0.4149, 0.4320,
    0.4506, 0.4483, 0.4460, 0.4433, 0.4413, 0.4382, 0.4361,
])
# fmt: on
# kg: of a nucleus, of a crystal of cloud ice, and of one of 50 µm, which counts as snow
NUCLEUS_MASS, SMALL_MASS, LARGE_MASS = 1.05e-18, 3.84e-12, 4.8e-10
LARGE_SWEEP = np.pi * 5e-5**2  # m³/s, falling at 1 m/s


class CrystalGrowth(NamedTuple):
    """Either tables by degree, or work planes."""

    nucleus: Field  # kg/s
    large: Field  # kg/s
    bergeron_rate: Field  # 1/s: 1/(the time for a small crystal to grow into a large one)


def make_growth_tables(real: Real) -> CrystalGrowth:
    nucleus, large = (1e-3 * FACTORS * (1e3 * m) ** EXPONENTS for m in (NUCLEUS_MASS, LARGE_MASS))
    rest = 1 - EXPONENTS
    bergeron_rate = FACTORS * rest / ((1e3 * LARGE_MASS) ** rest - (1e3 * SMALL_MASS) ** rest)
    return CrystalGrowth(*(table.astype(real) for table in (nucleus, large, bergeron_rate)))


@pointwise
def look_up_growth(
    growth: CrystalGrowth, tables: CrystalGrowth, air: AirProperties, j: int, columns: range
) -> None:
    """Reading a table keeps a loop scalar, so it has a loop of its own."""
    for n in columns:
        p = point(j, 0, n)
        degrees = -celsius_at(air, p)
        degrees = min(degrees if degrees > ONE else ONE, like(degrees, len(tables.large)))
        entry = np.uint32(np.int32(degrees) - 1)
        growth.nucleus[column(p)] = tables.nucleus[entry]
        growth.large[column(p)] = tables.large[entry]
        growth.bergeron_rate[column(p)] = tables.bergeron_rate[entry]
