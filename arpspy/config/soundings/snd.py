"""Read ARPS's `.snd` format.

Five lines of free text; keywords that say what the columns hold; surface height and pressure;
the number of rows; column titles; and rows of five numbers, the highest first.
"""

import re

import numpy as np

from arpspy.config.report import Location
from arpspy.config.soundings.columns import Table, choose_columns
from arpspy.config.soundings.rows import MAX_ROWS, has_decimal_comma, leading_numbers
from arpspy.config.text import QUOTED, excerpt
from arpspy.errors import InputError

KEYWORD_LINE = 6


def recognises(lines: list[str]) -> bool:
    """A web page has quotes too, but in tags."""
    return KEYWORD_LINE in keyword_lines(lines) and "<" not in lines[KEYWORD_LINE - 1]


def keyword_lines(lines: list[str]) -> list[int]:
    """The numbers of the early lines that could be the one of keywords."""
    return [n for n, line in enumerate(lines[:30], start=1) if len(_keywords_in(line)) >= 3]


def read(lines: list[str], source: str) -> Table:
    records = _Records(lines, source)
    columns = choose_columns(_keywords(lines, source))
    surface_place, (height, pressure) = records.read(2, "the surface height and pressure")
    count_place, (count,) = records.read(1, "the number of rows")
    if not (count.is_integer() and 2 <= count <= MAX_ROWS):
        raise InputError(f"{count_place}: expected from 2 to {MAX_ROWS} rows, found {count:g}")
    records.skip_titles()
    places: list[Location] = []
    rows: list[list[float]] = []
    while len(rows) < count and records.remain():
        place, row = records.read(5, f"row {len(rows) + 1} of {count:g}")
        places.append(place)
        rows.append(row)
    # ARPS would stop at the count, and give the surface pressure to a level aloft.
    found = len(rows) + records.count_rows()
    if found != count:
        raise InputError(
            f"{count_place}: says {count:g} rows, but {found} follow the line of column titles"
        )
    return Table(columns, np.array(rows[::-1]), places[::-1], height, pressure, surface_place)


def _keywords_in(line: str) -> list[str]:
    return [word[1:-1].strip().lower() for word in re.findall(QUOTED, line)]


def _keywords(lines: list[str], source: str) -> list[str]:
    candidates = keyword_lines(lines)
    if KEYWORD_LINE in candidates:
        return _keywords_in(lines[KEYWORD_LINE - 1])
    hint = f"; they are on line {candidates[0]}" if candidates else ""
    raise InputError(
        f"{source}:{KEYWORD_LINE}: expected, after five lines of free text, keywords such as "
        f"'height' 'potential temperature' 'relative humidity' 'uv'{hint}"
    )


class _Records:
    """Fortran's free format: a record may run over lines, and the rest of its last is ignored."""

    def __init__(self, lines: list[str], source: str) -> None:
        self.lines, self.source, self.done = lines, source, KEYWORD_LINE

    def remain(self) -> bool:
        """Pass over blank lines, and say whether any line is left."""
        while self.done < len(self.lines) and not self.lines[self.done].strip():
            self.done += 1
        return self.done < len(self.lines)

    def skip_titles(self) -> None:
        self.done += 1

    def read(self, count: int, what: str) -> tuple[Location, list[float]]:
        self.remain()
        start = Location(self.source, self.done + 1)
        numbers: list[float] = []
        while len(numbers) < count and self.remain():
            line = self.lines[self.done]
            self.done += 1
            place = Location(self.source, self.done)
            more, obstacle = leading_numbers(line)
            if len(more) > count and has_decimal_comma(line):
                raise InputError(f"{place}: {what}: a number has a decimal point and no comma")
            if numbers and len(numbers) + len(more) > count:
                break
            numbers += more
            if obstacle and len(numbers) < count:
                raise InputError(f"{place}: {what}: expected a number, found {excerpt(obstacle)}")
        if len(numbers) < count:
            raise InputError(f"{start}: {what}: expected {count} numbers, found {len(numbers)}")
        return start, numbers[:count]

    def count_rows(self) -> int:
        """How many more lines in a row look like rows."""
        found = 0
        while self.remain() and len(leading_numbers(self.lines[self.done])[0]) >= 5:
            self.done += 1
            found += 1
        return found
