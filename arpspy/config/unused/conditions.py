"""Conditions on the resolved values of namelist keys, each with its wording for a notice."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from arpspy.config.printing import literal

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Condition:
    text: str
    keys: tuple[str, ...]  # on which it depends
    holds: Callable[[Values], bool]

    def __or__(self, other: "Condition") -> "Condition":
        return Condition(
            f"{self.text}, or {other.text}", self.keys + other.keys,
            lambda values: self.holds(values) or other.holds(values),
        )  # fmt: skip

    def __and__(self, other: "Condition") -> "Condition":
        return Condition(
            f"{self.text} with {other.text}", self.keys + other.keys,
            lambda values: self.holds(values) and other.holds(values),
        )  # fmt: skip


ALWAYS = Condition("", (), lambda values: True)
NEVER = Condition("", (), lambda values: False)


def equals(key: str, *choices: object) -> Condition:
    text = f"{key} = {' or '.join(map(literal, choices))}"
    return Condition(text, (key,), lambda values: values[key] in choices)


def differs(key: str, *choices: object) -> Condition:
    text = f"{key} other than {' and '.join(map(literal, choices))}"
    return Condition(text, (key,), lambda values: values[key] not in choices)


def any_of(text: str, keys: str, test: Callable[[Any], object] = bool) -> Condition:
    """At least one of `keys` has a value that passes the test."""
    names = tuple(keys.split())
    return Condition(text, names, lambda values: any(test(values[key]) for key in names))
