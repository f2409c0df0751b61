"""Parses the values of `arpspy plot`'s options, from text with units to numbers in SI."""

import re
from collections.abc import Callable
from typing import Any

import click

from arpspy.errors import InputError

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0}

Callback = Callable[[click.Context, click.Parameter, Any], Any]


def _callback(read: Callable[[str, Any], Any]) -> Callback:
    """`read` receives the option's name and its text, if it was given."""
    return lambda _, option, text: None if text is None else read(option.opts[0], text)


def measure(option: str, text: str, units: dict[str, float] = METRES) -> float:
    """A number with an optional unit."""
    match = re.fullmatch(rf"(.*?)({'|'.join(units)})?", text.strip().lower(), re.DOTALL)
    assert match is not None  # the pattern fits any text
    try:
        return float(match[1]) * units.get(match[2], 1.0)
    except ValueError:
        expected = f"a number, bare or with a unit ({', '.join(units)})"
        raise InputError(f"{option}: expected {expected}, not {text!r}") from None


def _section(option: str, text: str) -> tuple[str, float]:
    axis, equals, position = (part.strip() for part in text.lower().partition("="))
    if axis not in ("x", "y") or not equals:
        raise InputError(f"{option}: expected x=POSITION or y=POSITION, not {text!r}")
    return axis, measure(option, position)


def _point(option: str, text: str) -> tuple[float, ...]:
    """Lengths between commas, each with its own unit."""
    parts = text.strip().lower().split(",")
    lengths = tuple(measure(option, part) for part in parts)
    bare = [size for size, part in zip(lengths, parts, strict=True) if "m" not in part]
    if parts[-1].endswith("km") and len(bare) == len(parts) - 1 and any(bare):
        raise InputError(f"{option}: {text!r} has a unit on its last number alone; give each one")
    return lengths


def place(word: str) -> Callback:
    """A point, or the one word that may stand in its stead."""

    def read(option: str, text: str) -> tuple[float, ...] | str:
        if text.strip().lower() == word:
            return word
        if not re.search(r"\d", text):
            raise InputError(f"{option}: expected X,Y or {word}, not {text!r}")
        return _point(option, text)

    return _callback(read)


seconds = _callback(lambda option, text: measure(option, text, SECONDS))
height = _callback(measure)
section = _callback(_section)
point = _callback(_point)
points = _callback(lambda option, texts: tuple(_point(option, text) for text in texts))
names = _callback(lambda _, texts: tuple(" ".join(texts).replace(",", " ").split()))
