"""Rows of numbers in text, as every format of sounding has them."""

import re
from collections.abc import Sequence

from arpspy.config.report import Location
from arpspy.config.text import NUMBER, excerpt, plain_minus
from arpspy.errors import InputError

MAX_ROWS = 100_000

Line = tuple[Location, str]

_MEANT_AS_NUMBER = re.compile(r"[+-]?(\.?\d[\d.,ed+-]*|nan|inf)", re.IGNORECASE)
_GAP = re.compile(r"(?<![^\s,])([+-]?(nan|inf(inity)?)|n/?a|null|none|m|\*+|/+|-+)(?![^\s,])", re.I)
_MISSING = "-9999"


def value_of(word: str) -> float | None:
    word = plain_minus(word)
    return float(word.lower().replace("d", "e")) if NUMBER.fullmatch(word) else None


def number(word: str, place: Location) -> float:
    if (value := value_of(word)) is None:
        hint = "; a number has a decimal point and no comma" if "," in word else ""
        raise InputError(f"{place}: expected a number, found {excerpt(word)}{hint}")
    return value


def number_or_gap(word: str, place: Location) -> float:
    """A report may write a missing value as nothing, nan, NA, M, stars, slashes or dashes."""
    return number(_GAP.sub(_MISSING, plain_minus(word)) or _MISSING, place)


def leading_numbers(line: str) -> tuple[list[float], str]:
    """The numbers with which a line begins, and the word that ends them, if one does."""
    numbers: list[float] = []
    for word in re.split(r"\s*,\s*|\s+", line.strip().removesuffix(",").strip()):
        repeat = re.fullmatch(r"([1-5])\*(.+)", word)
        times, digits = (int(repeat[1]), repeat[2]) if repeat else (1, word)
        if (value := value_of(digits)) is None:
            return numbers, word or "an empty field"
        numbers += times * [value]
    return numbers, ""


def has_decimal_comma(line: str) -> bool:
    """Commas stand between digits, though blanks are what separates the numbers."""
    return bool(re.search(r"\d,\d", line) and re.search(r"\d,?\s+\S*\d", line))


def holds_data(line: str) -> bool:
    """It is not blank, a rule of dashes, or a comment."""
    return bool(plain_minus(line).strip().strip("-")) and not line.lstrip().startswith(("#", "!"))


def seems_a_row(line: str) -> bool:
    numeric = [bool(_MEANT_AS_NUMBER.fullmatch(word)) for word in plain_minus(line).split()]
    return all(numeric[:3]) or (":" not in line and 2 * sum(numeric) >= len(numeric))


def data_lines(lines: Sequence[str], source: str, first: int = 1) -> list[Line]:
    """Those that hold data, with their places; `first` is the number of the first line."""
    found = []
    for count, line in enumerate(lines, start=first):
        if holds_data(line):
            found.append((Location(source, count), line))
        if len(found) > MAX_ROWS:
            raise InputError(f"{found[-1][0]}: a sounding may have at most {MAX_ROWS} rows")
    return found


def without_footer(lines: list[Line]) -> list[Line]:
    """Up to the last row, so that a damaged row cannot pass for the end of the table."""
    end = len(lines)
    while end and not seems_a_row(lines[end - 1][1]):
        end -= 1
    return lines[:end]


def counted(phrase: str, count: int) -> list[str]:
    """`phrase` with "3 levels" for its braces, or nothing if there are none."""
    return [phrase.format(f"{count} level{'s' if count > 1 else ''}")] if count else []


def read_row(line: Line, titles: Sequence[str], gaps: bool = False) -> list[float]:
    """One number for each title, separated by blanks or commas. A remark may follow them."""
    place, text = line
    numbers, obstacle = leading_numbers(text)
    if gaps and len(numbers) < len(titles):
        marked = re.sub(r"(?<=,)\s*(?=,)", _MISSING, _GAP.sub(_MISSING, plain_minus(text)))
        numbers, obstacle = leading_numbers(marked)
    if len(numbers) == len(titles):
        return numbers
    if has_decimal_comma(text):
        raise InputError(f"{place}: a number has a decimal point and no comma")
    if obstacle and len(numbers) < len(titles):
        expected = f"a number for {titles[len(numbers)]}"
        raise InputError(f"{place}: expected {expected}, found {excerpt(obstacle)}")
    expected = f"{len(titles)} numbers ({', '.join(titles)})"
    raise InputError(f"{place}: expected {expected}, found {len(numbers)}")
