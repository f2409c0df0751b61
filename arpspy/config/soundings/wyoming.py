"""The University of Wyoming's text list, bare or as a saved web page.

A line of titles, one of units, and columns seven characters wide, blank where a value is missing.
"""

import html
import re
from itertools import product

import numpy as np

from arpspy.config.report import Location
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import KNOTS, SPEED, Table
from arpspy.config.soundings.observed import mixing_ratio_of, observed_table, with_gaps
from arpspy.config.soundings.rows import (
    Line,
    data_lines,
    number_or_gap,
    seems_a_row,
    without_footer,
)
from arpspy.config.soundings.screening import (
    DEW_POINT,
    TEMPERATURE,
    Ascent,
    drop_bad_values,
    theta_of,
)
from arpspy.config.text import excerpt
from arpspy.errors import InputError

WIDTH = 7
UNITS = {"PRES": "hPa", "HGHT": "m", "TEMP": "C", "DWPT": "C", "DRCT": "deg"}
SPEED_UNITS = {"knot": KNOTS, "knots": KNOTS, "m/s": SPEED}
# The columns that are blank together: those that need temperature, humidity, and wind.
FAMILIES = (
    {"TEMP", "THTA", "THTV"},
    {"DWPT", "FRPT", "RELH", "RELI", "MIXR", "THTE"},
    {"DRCT", "SKNT", "SPED"},
)

_TITLES = re.compile(r"\s*PRES\s+HGHT\s+TEMP\s", re.IGNORECASE)


def recognises(lines: list[str]) -> bool:
    return any(_TITLES.match(without_markup(line)) for line in lines if "HGHT" in line.upper())


def read(lines: list[str], source: str) -> Table:
    found = data_lines([without_markup(line) for line in lines], source)
    first, *others = (n for n, (_, line) in enumerate(found) if _TITLES.match(line))
    if others:
        raise InputError(f"{found[others[0]][0]}: a second sounding begins here; keep only one")
    (start, heading), *table = found[first:]
    titles = heading.upper().split()
    needed = [*UNITS, "SPED" if "SPED" in titles else "SKNT"]
    if lacking := [title for title in needed if titles.count(title) != 1]:
        raise InputError(f"{start}: expected one column of {lacking[0]}")
    if not table or seems_a_row(table[0][1]):
        raise InputError(f"{start}: expected a line of units under these titles")
    speed = SPEED_UNITS[_speed_unit(table[0], titles, needed[-1])]
    table = without_footer(table[1:])
    edges = [word.end() for word in re.finditer(r"\S+", heading.expandtabs())]
    cells = with_gaps([_cells(line, titles, edges) for line in table], len(titles))
    columns, places = dict(zip(titles, cells.T, strict=True)), [place for place, _ in table]
    ascent = Ascent(np.transpose([columns[title] for title in needed]), places, speed)
    drop_bad_values(ascent)
    _check_derived(ascent, columns)
    return observed_table(ascent, start)


def without_markup(line: str) -> str:
    """Without HTML's tags and entities."""
    if "<" not in line and "&" not in line:
        return line
    return re.sub(r"&#?\w{1,8};", lambda m: html.unescape(m[0]), re.sub(r"<[^<>]*>", "", line))


def _speed_unit(line: Line, titles: list[str], speed: str) -> str:
    """The only unit that varies, once the others are known to be Wyoming's."""
    place, words = line[0], line[1].replace("°C", "C").lower().split()
    if len(words) != len(titles):
        raise InputError(f"{place}: expected {len(titles)} units, found {len(words)}")
    units = dict(zip(titles, words, strict=True))
    allowed = {title: [unit] for title, unit in UNITS.items()} | {speed: list(SPEED_UNITS)}
    for title, choices in allowed.items():
        if units[title] not in map(str.lower, choices):
            expected = f"{title} in {' or '.join(choices)}"
            raise InputError(f"{place}: expected {expected}, found {excerpt(units[title])}")
    return units[speed]


def _cells(line: Line, titles: list[str], edges: list[int]) -> list[float]:
    """A row's values, with NaN for its blanks."""
    place, words = line[0], list(re.finditer(r"\S+", line[1].expandtabs()))
    values = [number_or_gap(word[0], place) for word in words]
    if len(values) == len(titles):
        return values
    title_at = dict(zip(edges, titles, strict=True))
    present = [title_at.get(word.end(), "") for word in words]
    aligned = set(np.diff(edges)) == {WIDTH} and all(present)
    # A cell that is cut out, and not left blank, pulls the last column out of its place.
    shifted = "TEMP" in present and "THTV" in set(titles) - set(present)
    if shifted or not aligned:
        present = _by_count(titles, len(values), place)
    cells = dict(zip(present, values, strict=True))
    return [cells.get(title, np.nan) for title in titles]


def _by_count(titles: list[str], count: int, place: Location) -> list[str]:
    """The columns of a row that has lost its spacing: their number tells which are blank."""
    heat, humidity, wind = FAMILIES
    blanks = product((set(), humidity, heat | humidity), (set(), wind))
    choices = [[title for title in titles if title not in air | flow] for air, flow in blanks]
    fitting = [choice for choice in choices if len(choice) == count]
    if len(fitting) != 1:
        raise InputError(
            f"{place}: found {count} numbers for {len(titles)} columns, "
            "and they do not stand under the titles"
        )
    return fitting[0]


def _check_derived(ascent: Ascent, columns: dict[str, Profile]) -> None:
    """The list's own θ and mixing ratio betray a value in the wrong unit or column."""
    pressure, _, temperature, dew_point = ascent.rows.T[:4]
    with np.errstate(all="ignore"):
        derived = (
            ("THTA", "TEMP", TEMPERATURE, theta_of(pressure, temperature), 0.01),
            ("MIXR", "DWPT", DEW_POINT, 1000 * mixing_ratio_of(pressure, dew_point), 0.1),
        )
    for title, origin, column, expected, share in derived:
        stated = columns.get(title, expected)
        # Pressure is rounded to 0.1 hPa, which matters near the top.
        if (wrong := abs(stated - expected) > 0.5 + (share + 0.05 / pressure) * expected).any():
            n = wrong.argmax()
            cause = f"{title} is {stated[n]:g}, but PRES and {origin} give {expected[n]:.1f}"
            ascent.reject(column, wrong, cause)
