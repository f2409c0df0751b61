"""Read ARPS's `.snd` format.

Five lines of free text; keywords that say what the columns hold; surface height and pressure;
the number of rows; column titles; and rows of five numbers, the highest first.
"""

import re
from pathlib import Path

import numpy as np

from arpspy.config.columns import Table, choose_columns, to_sounding
from arpspy.config.report import Place
from arpspy.config.sounding import Sounding
from arpspy.config.text import NUMBER, QUOTED, excerpt, plain_minus, read_text
from arpspy.errors import InputError

KEYWORD_LINE = 6
MOST_ROWS = 100_000


def read_sounding(path: Path) -> Sounding:
    text = read_text(path)
    lines = text.split("\n")
    records = _Records(lines, str(path))
    columns = choose_columns(_keywords(lines, str(path)))
    surface_place, (height, pressure) = records.read(2, "the surface height and pressure")
    count_place, (count,) = records.read(1, "the number of rows")
    if not (count.is_integer() and 2 <= count <= MOST_ROWS):
        raise InputError(f"{count_place}: expected from 2 to {MOST_ROWS} rows, found {count:g}")
    records.skip_titles()
    places: list[Place] = []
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
    table = Table(columns, np.array(rows[::-1]), places[::-1], height, pressure, surface_place)
    return to_sounding(table, path, text)


def _keywords(lines: list[str], source: str) -> list[str]:
    def keywords_in(line: str) -> list[str]:
        return [word[1:-1].strip().lower() for word in re.findall(QUOTED, line)]

    candidates = [n for n, line in enumerate(lines[:30], start=1) if len(keywords_in(line)) >= 3]
    if KEYWORD_LINE in candidates:
        return keywords_in(lines[KEYWORD_LINE - 1])
    hint = f"; they are on line {candidates[0]}" if candidates else ""
    raise InputError(
        f"{source}:{KEYWORD_LINE}: expected, after five lines of free text, keywords such as "
        f"'height' 'potential temperature' 'relative humidity' 'uv'{hint}"
    )


def _leading_numbers(line: str) -> tuple[list[float], str]:
    """The numbers with which a line begins, and the word that ends them, if one does."""
    numbers: list[float] = []
    for word in re.split(r"\s*,\s*|\s+", plain_minus(line).strip().removesuffix(",").strip()):
        repeat = re.fullmatch(r"([1-5])\*(.+)", word)
        times, digits = (int(repeat[1]), repeat[2]) if repeat else (1, word)
        if not NUMBER.fullmatch(digits):
            return numbers, word or "an empty field"
        numbers += times * [float(digits.lower().replace("d", "e"))]
    return numbers, ""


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

    def read(self, count: int, what: str) -> tuple[Place, list[float]]:
        self.remain()
        start = Place(self.source, self.done + 1)
        numbers: list[float] = []
        while len(numbers) < count and self.remain():
            line = self.lines[self.done]
            self.done += 1
            place = Place(self.source, self.done)
            more, obstacle = _leading_numbers(line)
            if len(more) > count and re.search(r"\d,\d", line) and re.search(r"\d\s+\S*\d", line):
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
        while self.remain() and len(_leading_numbers(self.lines[self.done])[0]) >= 5:
            self.done += 1
            found += 1
        return found
