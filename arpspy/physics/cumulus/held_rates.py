"""Cumulus and grid-scale rain tendencies, computed at intervals and held constant in between.

The rates are per unit volume, so the water that the air loses equals the surface precipitation
however the density changes.
"""

import math

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.jit import kernel
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import ONE, Coefficient, Field, Region, at, point
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class CallTimer:
    """Says when the start of a step falls on a multiple of an interval, after a delay."""

    def __init__(self, context: Context, interval: float, delay: float = -math.inf) -> None:
        self._time, self._delay = context.settings.time, delay
        self._period = self._time.period(interval)
        # The shortest time for which a rate acts is the span of one update, unless that adapts.
        shortest = 0.0 if self._time.adapts else context.settings.span
        self.duration = max(self._time.seconds_in(self._period), shortest)

    def due(self, levels: TimeLevels) -> bool:
        time = self._time
        elapsed = levels.time - time.start
        ticks = time.ticks_in(time.start) + time.ticks_in(elapsed)
        return levels.first and elapsed > self._delay and ticks % self._period == 0


def add_heating_and_drying(
    context: Context, tendency: State, state: State, condensing: Field, drying: Field
) -> None:
    """Add the tendencies of θ and vapour, from rates in kg/(m³ s)."""
    _add_heating_and_drying(
        tendency.theta, tendency.vapour, condensing, drying, context.stored.dry_density,
        state.exner, context.base.exner, context.grid.tile.region,
    )  # fmt: skip


class RainAccumulation:
    """Adds one step's convective and grid-scale rain to the accumulated precipitation."""

    def __init__(self, context: Context) -> None:
        stored = context.stored
        self._real, self._time_step = context.grid.real, context.time_step
        self._grid_scale_rain = context.settings.microphysics.rains_at_once
        self._accumulators = [(stored.convective_rain, stored.convective_rain_rate)]
        if self._grid_scale_rain:
            self._accumulators.append((stored.surface_rain, stored.rain_rate))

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
