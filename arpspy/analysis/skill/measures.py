"""The scores of Pielke, Mesoscale Meteorological Modeling, chapter 12. None means undefined."""

import math
from dataclasses import dataclass

import numpy as np

from arpspy.analysis.interpolation import Array

SIMILAR = 1.25  # σ ≃ σ_obs while neither exceeds the other by more than this factor
ROUNDING = 1.0e-7  # of a threshold, which single precision or a change of unit may have lost


def ratio(top: float, bottom: float) -> float | None:
    return top / bottom if bottom else None


class RunningMoments:
    """Mean and spread along the last axis, merged batch by batch as in Chan et al. (1983)."""

    def __init__(self, count: int) -> None:
        self.size = 0
        self.mean, self._squares = np.zeros(count), np.zeros(count)

    def add(self, values: Array) -> None:
        if added := values.shape[-1]:
            # Counted from the first value, a constant has no spread, not even by rounding.
            mean = values[:, 0] + (values - values[:, :1]).mean(axis=-1)
            step, share = mean - self.mean, added / (self.size + added)
            self._squares += ((values - mean[:, None]) ** 2).sum(axis=-1)
            self._squares += step**2 * self.size * share
            self.mean += step * share
            self.size += added

    @property
    def spread(self) -> Array:
        return np.sqrt(self._squares / self.size)

    @property
    def root_mean_square(self) -> Array:
        return np.hypot(self.mean, self.spread)


@dataclass(frozen=True)
class Errors:
    """Equation 12-20 and its three criteria of skill, in the field's unit."""

    mean: float
    mean_obs: float
    bias: float
    E: float
    E_UB: float
    sigma: float
    sigma_obs: float
    sigma_similar: bool | None
    E_below_sigma_obs: bool | None
    E_UB_below_sigma_obs: bool | None
    skill: bool | None


def errors(moments: RunningMoments) -> Errors:
    """From the moments of the predictions, the observations and their difference."""
    mean, mean_obs, bias = moments.mean.tolist()
    sigma, sigma_obs, unbiased = moments.spread.tolist()
    total = math.hypot(bias, unbiased)
    values = (mean, mean_obs, bias, total, unbiased, sigma, sigma_obs)
    if not sigma_obs:
        return Errors(*values, None, None, None, None)
    similar = 1 / SIMILAR <= sigma / sigma_obs <= SIMILAR
    met = (similar, total < sigma_obs, unbiased < sigma_obs)
    return Errors(*values, *met, all(met))


@dataclass(frozen=True)
class Events:
    """How well the places that reach a threshold were predicted."""

    threshold: float
    forecast: int
    observed: int
    correct: int
    threat: float | None
    bias: float | None
    F_E: float | None
    F_m: float | None
    F_c: float | None
    F_E_over_F_m: float | None


def count_events(
    predicted: Array, observed: Array, threshold: float, observed_threshold: float
) -> tuple[int, int, int]:
    """The numbers of events forecast, observed and both."""
    forecast = predicted >= threshold - ROUNDING * abs(threshold)
    seen = observed >= observed_threshold - ROUNDING * abs(observed_threshold)
    return int(forecast.sum()), int(seen.sum()), int((forecast & seen).sum())


def events(threshold: float, forecast: int, observed: int, correct: int, total: int) -> Events:
    return Events(
        threshold,
        forecast,
        observed,
        correct,
        threat=ratio(correct, forecast + observed - correct),
        bias=ratio(forecast, observed),
        F_E=ratio(correct, observed),
        F_m=ratio(forecast, total),
        F_c=ratio(correct, forecast),
        F_E_over_F_m=ratio(correct * total, observed * forecast),
    )


def round_thresholds(least: float, most: float) -> list[float]:
    """Up to eight round values above the least observation, and not above the greatest."""
    if not most - least > 10 * ROUNDING * abs(most):
        return []
    decade = 10.0 ** math.floor(math.log10((most - least) / 8))
    step = next(decade * size for size in (1, 2, 5, 10, 20) if 8 * decade * size >= most - least)
    first, last = (math.floor(value / step + 1e-9) for value in (least, most))
    return [float(f"{step * count:.12g}") for count in range(first + 1, last + 1)]


@dataclass(frozen=True)
class Shifts:
    """E and E_UB, as [y][x], with the run moved east by each `x` and north by each `y`, in m."""

    count: int
    x: list[float]
    y: list[float]
    E: list[list[float]]
    E_UB: list[list[float]]
    best_x: float
    best_y: float
    best_E: float
    best_E_UB: float
    unshifted_E: float
    at_limit: bool  # so that a wider search may do better


def shifts(differences: RunningMoments, x: Array, y: Array) -> Shifts:
    """The best shift has the least E; among equals, it is the shortest."""
    total = differences.root_mean_square.reshape(y.size, x.size)
    unbiased = differences.spread.reshape(total.shape)
    distance = np.where(total <= total.min() * (1 + 1e-9), np.hypot(x, y[:, None]), np.inf)
    j, i = np.unravel_index(distance.argmin(), total.shape)
    return Shifts(
        differences.size,
        x.tolist(),
        y.tolist(),
        total.tolist(),
        unbiased.tolist(),
        best_x=float(x[i]),
        best_y=float(y[j]),
        best_E=float(total[j, i]),
        best_E_UB=float(unbiased[j, i]),
        unshifted_E=float(total[y.size // 2, x.size // 2]),
        at_limit=bool(0 < abs(x[i]) == x[-1] or 0 < abs(y[j]) == y[-1]),
    )
