"""The namelist values of a file and its overrides, each with the location that set it."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from arpspy.config.namelist import KEY, Assignment, split_values
from arpspy.config.options.names import DROPPED, NEWER_KEYS, RENAMED
from arpspy.config.report import Location, Report, suggestion
from arpspy.config.table import OptionTable, kind_of
from arpspy.config.text import QUOTED, excerpt, quote
from arpspy.config.values import ValueFault, read_values, with_elements

OVERRIDE = Location("override")


@dataclass
class NamelistValues:
    source: str
    report: Report
    table: OptionTable
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Location] = field(default_factory=dict)
    # The arrays that an override replaced, with the length of its list, and those to which one
    # gave a single value.
    list_lengths: dict[str, int] = field(default_factory=dict)
    first_only: set[str] = field(default_factory=set)
    _filled: dict[tuple[str, int], Location] = field(default_factory=dict)

    @property
    def slots(self) -> set[tuple[str, int]]:
        """Each key that has been given a value, with the position of each element that has."""
        return set(self._filled)

    def place(self, *keys: str) -> Location:
        """Where the first of `keys` that was given stands."""
        return next((self.places[key] for key in keys if key in self.places), Location(self.source))

    def is_overridden(self, key: str, position: int | None = None) -> bool:
        """Whether an override set the key, or that element of it."""
        place = self.places.get(key) if position is None else self._filled.get((key, position))
        return place == OVERRIDE

    def assign(self, assignment: Assignment) -> None:
        key, subscript, place = assignment.key, assignment.subscript, assignment.place
        if key in RENAMED:
            key, subscript = RENAMED[key]
            self.report.notice(place, f"{assignment.key} is an old spelling, read as {key}")
        elif key not in self.table.options:
            self._pass_over(key, place)
            return
        elif assignment.group not in ("", self.table.options[key].group):
            self.report.notice(
                place, f"{key} is read, but belongs in &{self.table.options[key].group}"
            )
        option = self.table.options[key]
        try:
            elements = read_values(option, subscript, assignment.words)
        except ValueFault as fault:
            self.report.problem(place, f"{key}: {fault}")
            self.report.invalid_keys.add(key)
            return
        if not elements:
            self.report.notice(place, f"{key} has no value, so it keeps the one it had")
            return
        if assignment.joined and kind_of(option) is float and len(elements) > 1:
            message = f"{assignment.joined} is read as two values; a decimal needs a point"
            self.report.notice(place, f"{key}: {message}")
        if option.size and place == OVERRIDE and not subscript:
            elements = self._whole_array(assignment, elements)
        self._note_repeats(key, elements, place)
        before = self.values.get(key, option.default)
        self.values[key] = with_elements(before, elements) if option.size else elements[0]
        self.places[key] = place

    def override(self, overrides: Mapping[str, object]) -> None:
        """Take bare keys, with Python values or with text as it would follow `KEY=`.

        A list replaces the whole of an array. One value sets its first element, as in Fortran.
        """
        for name, value in overrides.items():
            match = re.fullmatch(KEY, name.strip())
            key = match["name"].lower() if match else name
            is_text = key in self.table.options and issubclass(
                kind_of(self.table.options[key]), str
            )
            words = _text_words(value, key) if is_text else _number_words(value)
            if key in self.table.options and not any(words):
                self.report.problem(OVERRIDE, f"{key}: expected a value")
                continue
            subscript = (match and match["subscript"]) or ""
            self.assign(Assignment(key, OVERRIDE, "", subscript, words, is_list=_is_list(value)))

    def _whole_array(self, assignment: Assignment, elements: dict[int, Any]) -> dict[int, Any]:
        """The elements that an override with no subscript sets: with a list, all of them."""
        key, last = assignment.key, max(elements)
        if not last and not assignment.is_list:
            self.first_only.add(key)
            return elements
        self.first_only.discard(key)
        self.list_lengths[key] = last + 1
        option = self.table.options[key]
        return elements | dict.fromkeys(range(last + 1, option.size), kind_of(option)())

    def _pass_over(self, key: str, place: Location) -> None:
        if key in DROPPED:
            self.report.notice(place, f"{key} is an old key and is not read; {DROPPED[key]}")
        elif key in NEWER_KEYS:
            if place == OVERRIDE:
                self.report.notice(place, f"{key}: has no effect: it belongs to ARPS 5.4")
        else:
            self.report.problem(
                place, f"{excerpt(key)}: unknown key{suggestion(key, self.table.options)}"
            )

    def _note_repeats(self, key: str, positions: Iterable[int], place: Location) -> None:
        slots = [(key, position) for position in positions]
        earlier = next((self._filled[slot] for slot in slots if slot in self._filled), None)
        if earlier and earlier.line and place.line:
            self.report.notice(place, f"{key} was also set on line {earlier.line}; the last wins")
        self._filled |= dict.fromkeys(slots, place)


def _is_list(value: object) -> bool:
    if isinstance(value, str):
        return value.rstrip().endswith(",")
    return np.array(value, dtype=object).ndim > 0


def _number_words(value: object) -> list[str]:
    if isinstance(value, str):
        return split_values(value)
    items = np.ravel(np.array(value, dtype=object))
    return [str(int(item) if isinstance(item, bool | np.bool_) else item) for item in items]


def _text_words(value: object, key: str) -> list[str]:
    if isinstance(value, list | tuple):
        return [word for item in value for word in _text_words(item, key)]
    if isinstance(value, datetime) and not value.utcoffset():
        return [quote(f"{value:%Y-%m-%d.%H:%M:%S}")]
    if isinstance(value, os.PathLike):
        return [quote(os.fspath(value))]
    if not isinstance(value, str):
        return [str(value)]
    in_quotes = re.fullmatch(rf"\s*(?:(?:{QUOTED})[\s,]*)+", value)
    return split_values(value) if in_quotes else [quote(value)]
