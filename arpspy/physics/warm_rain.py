"""The water of a moist run without ice: cloud alone, or cloud and Kessler's rain."""

from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import steady
from arpspy.physics.condensation import make_condensation
from arpspy.physics.fallout import Fallout
from arpspy.physics.kessler import Kessler
from arpspy.physics.water import Ambient, ambient_of
from arpspy.stencil import Field


class WarmRain:
    """An adjustment of θ and water at constant pressure. Negative water is clipped to zero.

    Runge-Kutta's early stages get the saturation adjustment alone. Without it, rising cloud would
    cool as dry air does until the step ends, and storms would grow late in proportion to the step.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._condensation = make_condensation(context)
        self._kessler = Kessler(context)
        self._fallout = Fallout(context)

    @steady
    def adjust(self, new: State, instant: Instant) -> None:
        base = self._context.base
        rains = instant.final and self._context.settings.microphysics.rains
        ambient = ambient_of(new, base)
        evaporated = self._advance_rain(new, ambient, instant) if rains else base.zero
        self._condensation.adjust(new, evaporated, ambient, instant.scalar_span, instant.final)

    def _advance_rain(self, new: State, ambient: Ambient, instant: Instant) -> Field:
        """Form rain, evaporate it and let it fall. Returns the amount evaporated."""
        evaporated, speed = self._context.scratch(2)
        self._kessler.find_fall_speed(speed, instant.current.rain)
        self._kessler.collect(new, instant.scalar_span)
        self._kessler.evaporate(evaporated, new, ambient, instant.scalar_span)
        self._fallout.drop(new.rain, speed, instant.scalar_span)
        self._fallout.record(instant.scalar_span)
        return evaporated
