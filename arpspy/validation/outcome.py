"""What came of a case."""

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
from arpspy.plot.page import STYLE
from arpspy.validation.case import Case, Picture
from arpspy.validation.criteria import Mark, Reading
from arpspy.validation.trial import Trial

COLUMNS = ("measure", "value", "limit", "published", "result")


class Image(NamedTuple):
    caption: str
    png: bytes


@dataclass(frozen=True)
class Failure(Mark):
    """The mark that a case misses by stopping early."""

    measure: str = "runs to the end"
    value: float = math.nan
    cause: str = ""

    @property
    def limit(self) -> str:
        return "no failure"


@dataclass
class Outcome:
    case: Case
    readings: list[Reading] = field(default_factory=list)
    images: list[Image] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    seconds: float = 0.0

    @property
    def marks(self) -> list[Mark]:
        return [reading for reading in self.readings if isinstance(reading, Mark)]

    @property
    def failures(self) -> list[str]:
        return [reading.cause for reading in self.readings if isinstance(reading, Failure)]

    @property
    def passed(self) -> bool:
        return bool(self.marks) and all(mark.passed for mark in self.marks)


def examine(case: Case, trial: Trial, draw: bool = False) -> Iterator[Reading | Image]:
    """A case's findings as they are made. Whatever stops it ends them with a missed mark."""
    judged = False
    try:
        with trial, matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
            for finding in case.check(trial):
                judged |= isinstance(finding, Mark)
                if not isinstance(finding, Picture):
                    yield finding
                elif draw:
                    yield _render(finding)
    except ArpspyError as error:
        # The trial's files are gone, so a line that points to one is left out.
        lines = [line for line in str(error).splitlines() if str(trial.folder) not in line]
        yield Failure(cause=" ".join(lines) or str(error))
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}:{frame.lineno}"
        yield Failure(cause=f"{type(error).__name__} at {place}: {error}")
    else:
        if not judged:
            yield Failure(cause="the case set no mark")


def verdict(passed: bool) -> str:
    return "passed" if passed else "MISSED"


def cells(reading: Reading) -> tuple[str, ...]:
    """A reading as text, under `COLUMNS`."""
    value = f"{reading.value:.5g} {reading.unit}".strip()
    if not isinstance(reading, Mark):
        return reading.measure, value, "", reading.published, ""
    value = "failed" if isinstance(reading, Failure) else value
    return reading.measure, value, reading.limit, reading.published, verdict(reading.passed)


def tally(outcomes: Sequence[Outcome]) -> str:
    marks = [mark.passed for outcome in outcomes for mark in outcome.marks]
    cases = f"{len(outcomes)} case{'s' * (len(outcomes) != 1)}"
    missed = ", ".join(outcome.case.name for outcome in outcomes if not outcome.passed)
    text = f"{sum(marks)} of {len(marks)} marks met, in {cases}."
    return f"{text} Missed in {missed}." if missed else text


def _render(picture: Picture) -> Image:
    png = BytesIO()
    picture.figure.savefig(png, format="png")
    return Image(picture.caption, png.getvalue())
