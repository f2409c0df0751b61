"""The warm-rain driver: saturation adjustment alone, or with Kessler microphysics."""

from arpspy.jit import recordable
from arpspy.numerics.stencil import Field
from arpspy.physics.microphysics.ambient import Ambient, ambient_of
from arpspy.physics.microphysics.kessler import KesslerRates
from arpspy.physics.microphysics.saturation_adjustment import make_saturation_adjustment
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class WarmRain:
    """An adjustment of θ and water at constant pressure. Negative water is clipped to zero.

    Runge-Kutta's early stages get the saturation adjustment alone. Without it, rising cloud would
    cool as dry air does until the step ends, and storms would grow late in proportion to the step.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._condensation = make_saturation_adjustment(context)
        self._kessler = KesslerRates(context)
        self._sedimentation = Sedimentation(context)

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        base = self._context.base
        rains = levels.final and self._context.settings.microphysics.rains
        ambient = ambient_of(new, base)
        evaporated = self._advance_rain(new, ambient, levels) if rains else base.zero
        self._condensation.adjust(new, evaporated, ambient, levels.scalar_dt, levels.final)

    def _advance_rain(self, new: State, ambient: Ambient, levels: TimeLevels) -> Field:
        """Autoconversion, accretion, evaporation, sedimentation. Returns the amount evaporated."""
        evaporated, speed = self._context.scratch(2)
        self._kessler.find_fall_speed(speed, levels.current.rain)
        self._kessler.collect(new, levels.scalar_dt)
        self._kessler.evaporate(evaporated, new, ambient, levels.scalar_dt)
        self._sedimentation.sediment(new.rain, speed, levels.scalar_dt)
        self._sedimentation.accumulate_precipitation(levels.scalar_dt)
        return evaporated
