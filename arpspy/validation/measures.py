"""Measures that many cases share. A value that is not finite makes each of them NaN."""

import numpy as np
from numpy.typing import ArrayLike


def relative_error(values: ArrayLike, exact: ArrayLike) -> float:
    """The L2 norm of the difference, over that of the exact values."""
    ours, theirs = np.broadcast_arrays(np.asarray(values, float), np.asarray(exact, float))
    return float(np.linalg.norm(ours - theirs) / np.linalg.norm(theirs))


def correlation(values: ArrayLike, exact: ArrayLike) -> float:
    """Pearson's coefficient, over all points."""
    ours, theirs = np.broadcast_arrays(values, exact)
    return float(np.corrcoef(ours.ravel(), theirs.ravel())[0, 1])


def convergence_order(spacings: ArrayLike, errors: ArrayLike) -> float:
    """The least-squares slope of log error against log spacing."""
    across, up = np.log(np.asarray(spacings, float)), np.log(np.asarray(errors, float))
    across -= across.mean()
    return float(across @ up / (across @ across))
