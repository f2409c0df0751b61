"""A uniform wind under the complete Coriolis force: dv/dt = −2Ω × v."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from arpspy.constants import EARTH_ROTATION_RATE


def inertial_wind(
    initial: tuple[float, float, float], latitude: float, times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """u, v and w at each time, as three rows. The wind turns about the Earth's axis at −2Ω."""
    axis = np.array([0.0, np.cos(np.radians(latitude)), np.sin(np.radians(latitude))])
    turns = Rotation.from_rotvec(np.outer(-2 * EARTH_ROTATION_RATE * times, axis))
    return np.asarray(turns.apply(initial)).T
