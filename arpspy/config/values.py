"""Turn the words of an assignment into values of the type that its option declares."""

import re
from typing import Any

import f90nml

from arpspy.config.options.declare import Option
from arpspy.config.table import kind_of
from arpspy.config.text import CONTROL, NUMBER, QUOTED, excerpt, plain_minus

MAX_INTEGER = 2**31 - 1
MAX_REAL = 3.4e38
MAX_NUMBER_LENGTH = 100
MAX_TEXT_LENGTH = 4096  # characters, as in the longest path


class ValueFault(Exception):
    """What is wrong with the value of a key."""


def read_values(option: Option, subscript: str, words: list[str]) -> dict[int, Any]:
    """The values given, by position from 0. A key that is not an array has only position 0."""
    positions = _positions(option, subscript)
    values: dict[int, Any] = {}
    count = 0
    for word in words:
        repeat = re.fullmatch(r"([1-9][0-9]{0,8})\*(.*)", word, re.DOTALL)
        times, word = (int(repeat[1]), repeat[2]) if repeat else (1, word)
        if word:
            if count + times > len(positions):
                raise ValueFault(_too_many(option, len(positions), words))
            values |= dict.fromkeys(positions[count : count + times], _value(option, word))
        count += times
    return values


def with_elements(array: tuple[Any, ...], elements: dict[int, Any]) -> tuple[Any, ...]:
    """`array` with some elements replaced, and with no zeros or blanks left at its end."""
    nothing = type(array[0])()
    merged = dict(enumerate(array)) | elements
    last = max((index for index, value in merged.items() if value), default=0)
    return tuple(merged.get(index, nothing) for index in range(last + 1))


def _positions(option: Option, subscript: str) -> range:
    if not subscript:
        return range(option.size or 1)
    if not option.size:
        raise ValueFault("is not an array")
    match = re.fullmatch(r"(\d*)(?::(\d*)(?::([1-9]\d*))?)?", "".join(subscript.split()), re.ASCII)
    if match:
        first, last = int(match[1] or 1), int(match[2] or option.size)
        if 1 <= first <= last <= option.size:
            return range(first - 1, last, int(match[3] or 1))
    raise ValueFault(f"expected a subscript from 1 to {option.size}, found {excerpt(subscript)}")


def _too_many(option: Option, room: int, words: list[str]) -> str:
    found = excerpt(", ".join(words).rstrip(", "))
    if option.size:
        return f"has room for {room} values, found {found}"
    if re.fullmatch(r"[-+]?\d*, \d\S*", plain_minus(found)):
        return f"expected one value, found {found}; a number has a decimal point and no comma"
    return f"expected one value, found {found}"


def _value(option: Option, word: str) -> Any:
    kind = kind_of(option)
    if issubclass(kind, str):
        if not re.fullmatch(QUOTED, word):
            raise ValueFault(f"expected text in quotes, found {excerpt(word)}")
        text = word[1:-1].replace(2 * word[0], word[0]).strip()
        if CONTROL.search(text):
            raise ValueFault(f"{excerpt(word)} holds a control character")
        if len(text) > MAX_TEXT_LENGTH:
            raise ValueFault(f"a text has at most {MAX_TEXT_LENGTH} characters")
        return text
    word = plain_minus(word)
    is_number = len(word) <= MAX_NUMBER_LENGTH and NUMBER.fullmatch(word)
    value = f90nml.reads(f"&group key = {word} /")["group"]["key"] if is_number else None
    if kind is float:
        if isinstance(value, int | float) and abs(value) <= MAX_REAL:
            return float(value)
        raise ValueFault(f"expected a finite number, found {excerpt(word)}")
    if isinstance(value, int) and abs(value) <= MAX_INTEGER:
        return value
    expected = "0 or 1" if kind is bool else "an integer"
    raise ValueFault(f"expected {expected}, found {excerpt(word)}")
