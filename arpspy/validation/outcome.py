"""Evaluates a case, and holds its results."""

import math
import traceback
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np

from arpspy.errors import ArpspyError
from arpspy.plot.layout import STYLE
from arpspy.validation.case import CaseFigure, ValidationCase
from arpspy.validation.criteria import Criterion, Measurement
from arpspy.validation.runner import CaseRunner

COLUMNS = ("measure", "value", "limit", "published", "result")


class Image(NamedTuple):
    caption: str
    png: bytes


@dataclass(frozen=True)
class Failure(Criterion):
    """The criterion that a case misses by stopping early."""

    measure: str = "runs to the end"
    value: float = math.nan
    cause: str = ""

    @property
    def limit(self) -> str:
        return "no failure"


@dataclass
class Outcome:
    case: ValidationCase
    measurements: list[Measurement] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def criteria(self) -> list[Criterion]:
        return [
            measurement for measurement in self.measurements if isinstance(measurement, Criterion)
        ]

    @property
    def failures(self) -> list[str]:
        return [
            measurement.cause
            for measurement in self.measurements
            if isinstance(measurement, Failure)
        ]

    @property
    def passed(self) -> bool:
        return bool(self.criteria) and all(criterion.passed for criterion in self.criteria)


def evaluate(
    case: ValidationCase, runner: CaseRunner, draw: bool = False
) -> Iterator[Measurement | Image]:
    """A case's findings as they are made. Whatever stops it ends them with a missed criterion."""
    judged = False
    try:
        with runner, matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
            for finding in case.check(runner):
                judged |= isinstance(finding, Criterion)
                if not isinstance(finding, CaseFigure):
                    yield finding
                elif draw:
                    yield _render(finding)
    except ArpspyError as error:
        # The runner's files are gone, so a line that points to one is left out.
        lines = [line for line in str(error).splitlines() if str(runner.folder) not in line]
        yield Failure(cause=" ".join(lines) or str(error))
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}:{frame.lineno}"
        yield Failure(cause=f"{type(error).__name__} at {place}: {error}")
    else:
        if not judged:
            yield Failure(cause="the case set no criterion")


def verdict(passed: bool) -> str:
    return "passed" if passed else "MISSED"


def cells(measurement: Measurement) -> tuple[str, ...]:
    """A measurement as text, under `COLUMNS`."""
    value = f"{measurement.value:.5g} {measurement.unit}".strip()
    if not isinstance(measurement, Criterion):
        return measurement.measure, value, "", measurement.published, ""
    value = "failed" if isinstance(measurement, Failure) else value
    return (
        measurement.measure,
        value,
        measurement.limit,
        measurement.published,
        verdict(measurement.passed),
    )


def summary(outcomes: Sequence[Outcome]) -> str:
    criteria = [criterion.passed for outcome in outcomes for criterion in outcome.criteria]
    cases = f"{len(outcomes)} case{'s' * (len(outcomes) != 1)}"
    missed = ", ".join(outcome.case.name for outcome in outcomes if not outcome.passed)
    text = f"{sum(criteria)} of {len(criteria)} criteria met, in {cases}."
    return f"{text} Missed in {missed}." if missed else text


def _render(picture: CaseFigure) -> Image:
    png = BytesIO()
    picture.figure.savefig(png, format="png")
    return Image(picture.caption, png.getvalue())
