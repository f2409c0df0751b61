"""Collects an input's errors and notices, so that they are reported together."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

from arpspy.errors import InputError

MAX_PROBLEMS = 50

# What a check yields: the keys concerned, the one to change first, and what is wrong.
Findings = Iterator[tuple[str, str]]


class Location(NamedTuple):
    """A file or an override, and the line in it where there is one."""

    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}:{self.line}" if self.line else self.source


@dataclass
class Report:
    problems: list[tuple[Location, str]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    # The keys whose values could not be read. No check draws conclusions from them.
    invalid_keys: set[str] = field(default_factory=set)

    def problem(self, place: Location, message: str) -> None:
        self.problems.append((place, message))
        if len(self.problems) == MAX_PROBLEMS:
            raise InputError(*self.lines(), f"{place.source}: stopped after so many errors")

    def notice(self, place: Location, message: str) -> None:
        self.notices.append(f"{place}: {message}")

    def notice_of_key(self, place: Location, key: str, message: str) -> None:
        """Continues the notice of how that key was read, if there is one, to keep to one line."""
        about = re.compile(rf"{re.escape(str(place))}: ({key}:? |\w+ is an old .* as {key}$)")
        for number, earlier in enumerate(self.notices):
            if about.match(earlier):
                self.notices[number] = f"{earlier}; {key}: {message}"
                return
        self.notice(place, f"{key}: {message}")

    def lines(self) -> list[str]:
        ordered = sorted(self.problems, key=lambda problem: problem[0])
        return [f"{place}: {message}" for place, message in ordered]

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(*self.lines())


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the known words most like `word`, if any are."""
    matches = get_close_matches(word[:60], list(known), n=2, cutoff=0.65)
    return f"; did you mean {' or '.join(matches)}?" if matches else ""
