"""Measurements, and the pass criteria that put limits on them."""

import math
from dataclasses import dataclass
from typing import SupportsFloat


@dataclass(frozen=True)
class Measurement:
    """A value that is reported without a limit. `published` says what others found."""

    measure: str
    value: float
    unit: str = ""
    published: str = ""


@dataclass(frozen=True)
class Criterion(Measurement):
    """A value that must lie from `least` to `most`."""

    least: float = -math.inf
    most: float = math.inf

    @property
    def passed(self) -> bool:
        return math.isfinite(self.value) and self.least <= self.value <= self.most

    @property
    def limit(self) -> str:
        if self.least == -math.inf:
            return f"at most {self.most:.5g}"
        if self.most == math.inf:
            return f"at least {self.least:.5g}"
        return f"{self.least:.5g} to {self.most:.5g}"


def between(
    measure: str,
    value: SupportsFloat,
    least: float,
    most: float,
    unit: str = "",
    published: str = "",
) -> Criterion:
    return Criterion(measure, float(value), unit, published, float(least), float(most))


def at_most(
    measure: str, value: SupportsFloat, most: float, unit: str = "", published: str = ""
) -> Criterion:
    return between(measure, value, -math.inf, most, unit, published)


def at_least(
    measure: str, value: SupportsFloat, least: float, unit: str = "", published: str = ""
) -> Criterion:
    return between(measure, value, least, math.inf, unit, published)


def near(
    measure: str,
    value: SupportsFloat,
    target: float,
    share: float,
    unit: str = "",
    published: str = "",
) -> Criterion:
    """Within `share` of the target, which is also the published figure unless one is given."""
    slack = share * abs(target)
    published = published or f"{target:.5g}"
    return between(measure, value, target - slack, target + slack, unit, published)
