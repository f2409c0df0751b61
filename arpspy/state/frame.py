"""The grid's motion over the ground, and all that a grid which follows a storm remembers."""

from dataclasses import dataclass

import numpy as np

from arpspy.config.settings import Settings
from arpspy.numerics.stencil import Field


@dataclass
class MovingFrame:
    """Each entry is a pair of doubles, (x, y) in the user's orientation, relative to the ground."""

    velocity: Field
    goal: Field  # the velocity that the grid is speeding up to
    origin: Field  # how far the grid has come
    cell_centre: Field  # of the strong updrafts at the last search, if it found any; else NaN
    drift: Field  # the updraft pattern's velocity, summed over the window so far


def starting_frame(settings: Settings) -> MovingFrame:
    velocity = np.array(settings.frame.velocity)
    return MovingFrame(velocity, velocity.copy(), np.zeros(2), np.full(2, np.nan), np.zeros(2))
