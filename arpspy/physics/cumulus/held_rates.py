"""Rain that is worked out now and then, and whose heating and drying are held in between.

The rates are per unit volume, so what the air loses is what lands, however its density changes.
"""

import math

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.jit import kernel
from arpspy.numerics.elementary import like
from arpspy.numerics.stencil import ONE, Coefficient, Field, Region, at, point
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class Timer:
    """Says when the start of a step falls on a multiple of an interval, after a delay."""

    def __init__(self, context: Context, interval: float, delay: float = -math.inf) -> None:
        self._time, self._delay = context.settings.time, delay
        self._period = self._time.period(interval)
        # The shortest time for which a rate acts is the span of one update, unless that adapts.
        least = 0.0 if self._time.adapts else context.settings.span
        self.duration = max(self._time.seconds_in(self._period), least)

    def due(self, levels: TimeLevels) -> bool:
        time = self._time
        elapsed = levels.time - time.start
        ticks = time.ticks_in(time.start) + time.ticks_in(elapsed)
        return levels.first and elapsed > self._delay and ticks % self._period == 0


def release(
    context: Context, tendency: State, state: State, condensing: Field, drying: Field
) -> None:
    """Add the tendencies of θ and vapour, from rates in kg/(m³ s)."""
    _release(
        tendency.theta, tendency.vapour, condensing, drying, context.stored.dry_density,
        state.exner, context.base.exner, context.grid.tile.region,
    )  # fmt: skip


class RainAccumulation:
    """Adds one step's rain to the totals, once the step is over."""

    def __init__(self, context: Context) -> None:
        stored = context.stored
        self._real, self._time_step = context.grid.real, context.time_step
        self._cloudless = context.settings.microphysics.rains_at_once
        self._gauges = [(stored.convective_rain, stored.convective_rain_rate)]
        if self._cloudless:
            self._gauges.append((stored.surface_rain, stored.rain_rate))

    def adjust(self, new: State, levels: TimeLevels) -> None:
        for fallen, rate in self._gauges:
            fallen += self._real(self._time_step.step) * rate
        if self._cloudless:  # there is no cloud scheme to clip what advection leaves negative
            new.vapour.clip(0, out=new.vapour)


@kernel
def _release(
    theta: Field, vapour: Field, condensing: Field, drying: Field, density: Field, exner: Field,
    base_exner: Coefficient, region: Region,
) -> None:  # fmt: skip
    """∂θ/∂t = L C/(ρ cp π) and ∂qv/∂t = −D/ρ."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                volume = ONE / max(at(density, p), like(theta[p], 1e-12))  # the halo may be empty
                heat = like(volume, LATENT_HEAT_OF_VAPORISATION / CP) * at(condensing, p)
                theta[p] += heat * volume / (at(base_exner, p) + at(exner, p))
                vapour[p] -= at(drying, p) * volume
