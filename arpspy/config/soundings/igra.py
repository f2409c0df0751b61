"""The sounding data of NOAA's Integrated Global Radiosonde Archive, version 2.

Each sounding has a header: #station, year, month, day, hour, release time and number of levels.
Its rows hold integers: level type, elapsed time, Pa, m, and in tenths °C, per cent, dew-point
depression; then degrees, and tenths of m/s. A letter after a value is a flag of quality control.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime

import numpy as np

from arpspy.config.report import Location
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import SPEED, Table
from arpspy.config.soundings.observed import dew_point_of, observed_table, with_gaps
from arpspy.config.soundings.rows import data_lines, read_row
from arpspy.config.soundings.screening import Ascent
from arpspy.config.soundings.series import Entry
from arpspy.errors import InputError

TITLES = (
    "level type", "elapsed time", "pressure", "height", "temperature", "relative humidity",
    "dew-point depression", "direction", "speed",
)  # fmt: skip
REMOVED = -8888  # by quality control
NO_HOUR = 99
DERIVED_COLUMNS = 19

_HEADER = re.compile(
    r"\s*#([A-Z]{2}\w{9})\s+(\d{4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d{1,4})\s+(\d+)(\s|$)", re.I
)


def recognises(lines: list[str]) -> bool:
    return any(map(_HEADER.match, lines[:1000]))


def entries(lines: Iterable[str], source: str) -> Iterator[Entry]:
    entry = None
    for count, line in enumerate(lines, start=1):
        if "#" in line and (header := _HEADER.match(line)):
            if entry:
                yield entry
            place = Location(source, count)
            entry = Entry(header[1].upper(), _time(header, place), place, [])
        if entry:
            entry.lines.append(line)
    if entry:
        yield entry


def read(entry: Entry) -> Table:
    table = data_lines(entry.lines, entry.start.source, entry.start.line)
    if table and len(table[0][1].split()) == DERIVED_COLUMNS:
        raise InputError(f"{entry.start}: holds IGRA's derived parameters; use its -data.txt file")
    unflagged = ((place, re.sub(r"(?i)(?<=\d)[AB]", " ", line)) for place, line in table)
    values = with_gaps([read_row(line, TITLES, gaps=True) for line in unflagged], len(TITLES))
    values[values == REMOVED] = np.nan
    pascals, height, temperature, humidity, depression, direction, speed = values.T[2:]
    dew_point = np.where(
        np.isnan(depression),
        dew_point_of(temperature / 10, humidity / 10),
        (temperature - depression) / 10,
    )
    rows = np.transpose([pascals / 100, height, temperature / 10, dew_point, direction, speed / 10])
    order = _place_winds(rows)
    ascent = Ascent(rows[order], [table[n][0] for n in order], SPEED)
    if (header := _HEADER.match(entry.lines[0])) and int(header[7]) != len(table):
        ascent.remarks.append(f"its header says {header[7]} levels, but {len(table)} follow")
    return observed_table(ascent, entry.start)


def _time(header: re.Match[str], place: Location) -> datetime:
    """The nominal hour, or else that of the release, or else midnight."""
    year, month, day, hour, release = map(int, header.groups()[1:6])
    hour = next((each for each in (hour, release // 100) if each != NO_HOUR), 0)
    try:
        return datetime(year, month, day, hour)
    except ValueError as error:
        raise InputError(f"{place}: the date is wrong: {error}") from None


def _place_winds(rows: Profile) -> list[int]:
    """Give pressures to the winds that have only heights, and return the order of the rows."""
    pressure, height = rows.T[:2]
    both, lacking = (pressure > 0) & np.isfinite(height), np.isnan(pressure)
    if not (both.any() and lacking.any()):
        return list(range(len(rows)))
    logarithm = np.interp(height[lacking], height[both], np.log(pressure[both]), np.nan, np.nan)
    pressure[lacking] = np.exp(logarithm)
    return np.argsort(-pressure, kind="stable").tolist()
