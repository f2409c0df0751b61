"""The early life of the vortex u = sin x cos y cos z, v = −cos x sin y cos z, w = 0."""

import numpy as np
from numpy.typing import NDArray


def mean_square_vorticity(time: NDArray[np.float64], reynolds: float) -> NDArray[np.float64]:
    """The series of Taylor and Green (1937), through t⁵."""
    nu = 1 / reynolds
    terms = (
        1,
        -6 * nu,
        5 / 48 + 18 * nu**2,
        -(5 / 3 + 36 * nu**2) * nu,
        25 / 3168 + 1835 / 144 * nu**2 + 54 * nu**4,
        -(361 / 1408 + 761 / 12 * nu**2 + 324 / 5 * nu**4) * nu,
    )
    return np.asarray(0.75 * np.polynomial.polynomial.polyval(time, terms))
