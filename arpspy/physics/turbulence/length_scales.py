"""The grid's length scales Δ, and the cap on Km that keeps explicit mixing stable."""

import math
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.grid.grid import Grid
from arpspy.numerics.stencil import Coefficient, Field, Real
from arpspy.physics.turbulence.options import Closure, TurbulenceOptions

IMPLICIT_LIMIT = 1000.0  # 1/s


class LengthScales(NamedTuple):
    horizontal: Coefficient  # Δh
    vertical: Coefficient  # Δv
    horizontal_limit: Real  # the cap on Kh/Δh², in 1/s
    vertical_limit: Real


class Viscosity(NamedTuple):
    """Km at cell centres, for fluxes in x and y and for fluxes in z."""

    horizontal: Field
    vertical: Field


def make_scales(settings: Settings, grid: Grid) -> LengthScales:
    """Isotropic mixing has one scale, the geometric mean of the spacings that the run uses."""
    domain, depth = settings.domain, grid.thickness()
    if settings.of(TurbulenceOptions).isotropic:
        widths = [domain.dx] * domain.varies_in_x + [domain.dy] * domain.varies_in_y
        mean = (math.prod(widths) * depth) ** (1 / (len(widths) + 1))
        horizontal = vertical = grid.coefficient(mean)
    else:
        horizontal = grid.coefficient(math.sqrt(grid.dx * grid.dy))
        vertical = grid.coefficient(depth)
    limit = grid.real(settings.of(TurbulenceOptions).viscosity_limit / (8 * settings.time.step))
    options = settings.of(TurbulenceOptions)
    uncapped = options.implicit and options.closure == Closure.TKE and not options.isotropic
    return LengthScales(
        horizontal, vertical, limit, grid.real(IMPLICIT_LIMIT) if uncapped else limit
    )
