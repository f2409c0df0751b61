"""The speed of sound that a run uses, which `csopt` may lower to allow a longer small step."""

import numpy as np

from arpspy.config.options.dynamics import SoundSpeed
from arpspy.numerics.stencil import Field
from arpspy.state.context import Context


def true_sound_speed(context: Context) -> Field:
    return context.grid.broadcast(context.base.sound_speed).astype(np.float64)


def sound_speed(context: Context) -> Field:
    acoustics, true = context.settings.acoustics, true_sound_speed(context)
    if acoustics.sound_speed == SoundSpeed.CONSTANT:
        return np.full_like(true, acoustics.constant_speed)
    return true * (acoustics.speed_factor if acoustics.sound_speed == SoundSpeed.REDUCED else 1.0)
