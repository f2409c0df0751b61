"""Sensible, latent and ground heat fluxes, and their time integrals, for any surface scheme."""

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.surface.lowest_level import ground_exner
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


def sensible_heat(context: Context) -> Field:
    """H = cp π̄ ρ w′θ′, upward."""
    return CP * ground_exner(context) * context.stored.heat_flux


def latent_heat(context: Context) -> Field:
    """L E = L ρ w′qv′, upward."""
    return LATENT_HEAT_OF_VAPORISATION * context.stored.vapour_flux


def ground_heat(context: Context) -> Field:
    """G = Rn − H − L E, downward."""
    return context.stored.net_radiation - sensible_heat(context) - latent_heat(context)


class FluxAccumulation:
    """Accumulates the surface sensible heat flux and evaporation, once a step."""

    def __init__(self, context: Context) -> None:
        self._context, self._capacity = context, CP * ground_exner(context)

    def adjust(self, new: State, levels: TimeLevels) -> None:
        context, stored = self._context, self._context.stored
        _accumulate(
            stored.heat_given, stored.vapour_given, stored.heat_flux, stored.vapour_flux,
            self._capacity, context.time_step.step, context.grid.tile.region,
        )  # fmt: skip


@kernel
def _accumulate(
    heat: Field, vapour: Field, heat_flux: Field, vapour_flux: Field, capacity: Field, step: float,
    region: Region,
) -> None:  # fmt: skip
    """Add Δt cp π̄ ρ w′θ′ to `heat` and Δt ρ w′qv′ to `vapour`, at the centre of each column."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            heat[c] += step * capacity[c] * heat_flux[c]
            vapour[c] += step * vapour_flux[c]
