"""BUFKIT's forecast soundings, which are listings by GEMPAK.

SNPARM names the columns. Each sounding begins with STID and TIME, has lines of NAME = value, the
names of the columns, and rows that run over several lines. Surface data follow the last one.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime

import numpy as np

from arpspy.config.report import Location
from arpspy.config.soundings.columns import KNOTS, SPEED, Table
from arpspy.config.soundings.observed import observed_table, with_gaps
from arpspy.config.soundings.rows import data_lines, number_or_gap, seems_a_row, without_footer
from arpspy.config.soundings.screening import Ascent
from arpspy.config.soundings.series import Entry
from arpspy.errors import InputError

NEEDED = (("PRES",), ("HGHT",), ("TMPC",), ("DWPC", "DWPT"), ("DRCT",), ("SKNT", "SPED"))

_COLUMNS = re.compile(r"\s*SNPARM\s*=", re.I)
_STATION = re.compile(r"\s*STID\s*=\s*(\S*?)\s*STNM\s*=\s*(\S*).*TIME\s*=\s*(\S*)", re.I)
_SURFACE = re.compile(r"\s*STN\s+YYMMDD", re.I)


def recognises(lines: list[str]) -> bool:
    return any(map(_COLUMNS.match, lines[:30]))


def entries(lines: Iterable[str], source: str) -> Iterator[Entry]:
    entry, preamble = None, ""
    for count, line in enumerate(lines, start=1):
        header = _STATION.match(line)
        if entry and (header or _SURFACE.match(line) or _COLUMNS.match(line)):
            yield entry
            entry = None
        if _COLUMNS.match(line):
            preamble = f"{line}\n"
        elif header:
            place = Location(source, count)
            entry = Entry(
                header[1].upper() or header[2], _time(header[3], place), place, [], preamble
            )
        if entry:
            entry.lines.append(line)
    if entry:
        yield entry


def read(entry: Entry) -> Table:
    found = data_lines(entry.lines, entry.start.source, entry.start.line)
    found = without_footer([line for line in found if "=" not in line[1]])
    first = next((n for n, (_, line) in enumerate(found) if seems_a_row(line)), 0)
    titles = " ".join(line for _, line in found[:first]).upper().split()
    columns = []
    for names in NEEDED:
        if not (present := [name for name in names if name in titles]):
            raise InputError(f"{entry.start}: expected a column of {' or '.join(names)}")
        columns.append(titles.index(present[0]))
    rows, places = list[list[float]](), []
    for place, line in found[first:]:
        if not rows or len(rows[-1]) >= len(titles):
            rows.append([])
            places.append(place)
        rows[-1] += [number_or_gap(word, place) for word in line.split()]
    for place, row in zip(places, rows, strict=True):
        if len(row) != len(titles):
            raise InputError(f"{place}: expected {len(titles)} numbers for a level, one per title")
    speed = KNOTS if "SKNT" in titles else SPEED
    values = np.take(with_gaps(rows, len(titles)), columns, axis=1)
    return observed_table(Ascent(values, places, speed), entry.start)


def _time(text: str, place: Location) -> datetime:
    try:
        return datetime.strptime(text, "%y%m%d/%H%M")
    except ValueError:
        raise InputError(f"{place}: expected TIME as YYMMDD/HHMM") from None
