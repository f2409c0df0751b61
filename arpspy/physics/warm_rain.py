"""The water of a moist run without ice: cloud alone, or cloud and Kessler's rain."""

from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.physics.condensation import condense
from arpspy.physics.fallout import Fallout
from arpspy.physics.kessler import convert, find_fall_speed
from arpspy.physics.water import Ambient
from arpspy.stencil import Field


class WarmRain:
    """An adjustment of θ and water at constant pressure. Negative water is clipped to zero."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._humidity = context.grid.real(context.settings.condensation_humidity)
        self._fallout = Fallout(context)

    def adjust(self, new: State, instant: Instant) -> None:
        context = self._context
        base, grid = context.base, context.grid
        ambient = Ambient(new.exner, base.exner, base.pressure, base.theta, base.density)
        rains = context.settings.microphysics.rains
        evaporated = self._advance_rain(new, ambient, instant) if rains else base.zero
        condense(
            new.theta, new.vapour, new.cloud, context.stored.expansion, evaporated, ambient,
            self._humidity, grid.real(1 / instant.span), grid.tile.region,
        )  # fmt: skip

    def _advance_rain(self, new: State, ambient: Ambient, instant: Instant) -> Field:
        """Form rain, evaporate it and let it fall. Returns the amount evaporated."""
        grid = self._context.grid
        region = grid.tile.region
        evaporated, speed = self._context.scratch(2)
        # The speed comes first, in case `new` is the current level itself.
        find_fall_speed(speed, instant.current.rain, ambient.base_density, region)
        convert(
            new.cloud, new.rain, evaporated, new.theta, new.vapour, ambient,
            self._humidity, grid.real(instant.span), region,
        )  # fmt: skip
        self._fallout.drop(new.rain, speed, instant.span)
        self._fallout.record(instant.span)
        return evaporated
