"""Pressure from the prognostic Exner function, and back."""

import numpy as np

from arpspy.constants import CP, R_DRY
from arpspy.jit import kernel
from arpspy.numerics.elementary import like, polynomial
from arpspy.numerics.stencil import Coefficient, Field, Real, Region, at, point
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import PRESSURE_DOUBLE

# ((1 + x)^(cp/R) − 1)/x, as a series in x for each precision.
EXCESS_SINGLE, EXCESS_DOUBLE = PRESSURE_DOUBLE[1:7], PRESSURE_DOUBLE[1:]


def pressure_perturbation(context: Context, state: State) -> Field:
    """p′, in the first of the shared work arrays."""
    base, real = context.base, context.grid.real
    (result,) = context.scratch(1)
    compressible = real(not context.settings.equations.boussinesq)
    _pressure_perturbation(
        result, state.exner, base.exner, base.density, base.density_theta, compressible,
        context.grid.tile.region,
    )  # fmt: skip
    return result


@kernel
def _pressure_perturbation(
    result: Field, exner: Field, base_exner: Coefficient, density: Coefficient,
    density_theta: Coefficient, compressible: Real, region: Region,
) -> None:  # fmt: skip
    """p′ = p̄ [(1 + x)^(cp/R) − 1] = ρ̄ cp θ̄ρ π′ (1 + ½ (cp/R − 1) x + …), with x = π′/π̄.

    The binomial series has no cancellation. Its first term is the Boussinesq pressure.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                x = compressible * at(exner, p) / at(base_exner, p)
                linear = like(x, R_DRY) * at(density, p) * at(density_theta, p) * at(exner, p)
                result[p] = linear * polynomial(x, EXCESS_SINGLE, EXCESS_DOUBLE)


def exner_perturbation(context: Context, pressure: Field) -> Field:
    """π′ = π̄ [(1 + p′/p̄)^(R/cp) − 1], or p′/(cp ρ̄ θ̄ρ) in a Boussinesq run."""
    base, spread = context.base, context.grid.broadcast
    if context.settings.equations.boussinesq:
        return pressure / (CP * spread(base.density) * spread(base.density_theta))
    return spread(base.exner) * np.expm1(R_DRY / CP * np.log1p(pressure / spread(base.pressure)))
