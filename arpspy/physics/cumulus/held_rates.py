"""Cumulus and grid-scale rain tendencies, computed at intervals and held constant in between.

The rates are per unit volume, so the water that the air loses equals the surface precipitation
however the density changes.
"""

from arpspy.config.options.cumulus import has_cumulus
from arpspy.config.settings import Settings
from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.jit import kernel
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import ONE, Coefficient, Field, Region, at, point
from arpspy.state.budget_terms import CLIPPING
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


def holding_time(settings: Settings, interval: float) -> float:
    """For how long a rate acts. That is at least the span of one update, unless the step adapts."""
    time = settings.time
    return max(time.seconds_in(time.period(interval)), 0.0 if time.adapts else settings.span)


def add_heating_and_drying(
    context: Context, tendency: State, state: State, condensing: Field, drying: Field
) -> None:
    """Add the tendencies of θ and vapour, from rates in kg/(m³ s)."""
    _add_heating_and_drying(
        tendency.theta, tendency.vapour, condensing, drying, context.stored.dry_density,
        state.exner, context.base.exner, context.grid.tile.region,
    )  # fmt: skip


class RainAccumulation(Process):
    """Adds one step's convective and grid-scale rain to the accumulated precipitation."""

    phase = Phase.ADJUSTMENT
    budget_term = CLIPPING

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_cumulus(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        stored = context.stored
        self._real, self._time_step = context.grid.real, context.time_step
        self._grid_scale_rain = context.settings.microphysics.instant_rainout
        pairs = [("rainc", "prcratec")] + [("rain", "prcrate")] * self._grid_scale_rain
        self._accumulators = [
            (stored[a], stored[r]) for a, r in pairs if a in stored and r in stored
        ]

    def adjust(self, new: State, levels: TimeLevels) -> None:
        for accumulated, rate in self._accumulators:
            accumulated += self._real(self._time_step.step) * rate
        if self._grid_scale_rain:  # there is no cloud scheme to clip what advection leaves negative
            new.vapour.clip(0, out=new.vapour)


@kernel
def _add_heating_and_drying(
    theta: Field, vapour: Field, condensing: Field, drying: Field, density: Field, exner: Field,
    base_exner: Coefficient, region: Region,
) -> None:  # fmt: skip
    """Apply the condensation rate C and the drying rate D, at cell centres.

    ∂θ/∂t = L C/(ρ cp π),        ∂qv/∂t = −D/ρ
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                # the halo may be empty
                inverse_density = ONE / max(at(density, p), like(theta[p], 1e-12))
                heat = like(inverse_density, LATENT_HEAT_OF_VAPORISATION / CP) * at(condensing, p)
                theta[p] += heat * inverse_density / (at(base_exner, p) + at(exner, p))
                vapour[p] -= at(drying, p) * inverse_density
