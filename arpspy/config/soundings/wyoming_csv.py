"""The University of Wyoming's CSV: titles such as `pressure_hPa`, and empty fields for gaps."""

import csv
import re

import numpy as np

from arpspy.config.report import Location
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import Table
from arpspy.config.soundings.observed import dew_point_of, observed_table, with_gaps
from arpspy.config.soundings.rows import Line, data_lines, holds_data, number_or_gap
from arpspy.config.soundings.screening import Ascent
from arpspy.config.soundings.wyoming import SPEED_UNITS, without_markup
from arpspy.config.text import excerpt
from arpspy.errors import InputError

UNITS = {
    "pressure": ("hPa",), "geopotential height": ("m",), "temperature": ("C",),
    "dew point temperature": ("C",), "relative humidity": ("%",),
    "wind direction": ("degree", "degrees", "deg"), "wind speed": tuple(SPEED_UNITS),
}  # fmt: skip

_TITLES = re.compile(
    r"(?=.*[,;\t|])(?=.*geopotential[\s_]height).*\bpressure(_|[\s(\[]+h ?Pa)", re.IGNORECASE
)


def recognises(lines: list[str]) -> bool:
    return any(_TITLES.match(line) and holds_data(line) for line in lines[:100])


def read(lines: list[str], source: str) -> Table:
    found = data_lines([without_markup(line) for line in lines], source)
    headings = [n for n, (_, line) in enumerate(found) if _TITLES.match(line)]
    if not headings:
        raise InputError(f"{source}: its titles are inside a tag of HTML")
    if len(headings) > 1:
        raise InputError(f"{found[headings[1]][0]}: a second sounding begins here; keep only one")
    heading, *table = found[headings[0] :]
    start, separator = heading[0], max(",;\t|", key=heading[1].count)
    titles = [_name_and_unit(title) for title in _fields(heading, separator)]
    names, units = [name for name, _ in titles], dict(titles)
    cells = _cells(table, separator, len(names))

    def column(name: str) -> Profile:
        if names.count(name) != 1:
            raise InputError(f"{start}: expected one column of {name}")
        if units[name] not in map(str.lower, UNITS[name]):
            expected = f"{name} in {' or '.join(UNITS[name])}"
            raise InputError(f"{start}: expected {expected}, found {excerpt(units[name])}")
        words = [(row[names.index(name)], place) for place, row in cells.items()]
        if separator != ",":  # as a spreadsheet saves it where the comma is the decimal mark
            words = [(word.replace(",", "."), place) for word, place in words]
        return with_gaps([[number_or_gap(*each) for each in words]], 1)[:, 0]

    pressure, height, temperature = map(column, ("pressure", "geopotential height", "temperature"))
    if "relative humidity" in names and "dew point temperature" not in names:
        dew_point = dew_point_of(temperature, column("relative humidity"))
    else:
        dew_point = column("dew point temperature")
    wind = column("wind direction"), column("wind speed")
    rows = np.transpose([pressure, height, temperature, dew_point, *wind])
    return observed_table(Ascent(rows, list(cells), SPEED_UNITS[units["wind speed"]]), start)


def _name_and_unit(title: str) -> tuple[str, str]:
    """Of `wind speed_m/s`, or of a title retyped as `Wind Speed (m/s)`. Others have no name."""
    bare = re.sub(r"[\s_()\[\]°]", "", title.lower())
    for name in UNITS:
        if bare.startswith(stem := name.replace(" ", "")):
            return name, bare.removeprefix(stem)
    return "", ""


def _cells(table: list[Line], separator: str, width: int) -> dict[Location, list[str]]:
    """The fields of each row. Empty rows and notes under the table are left out."""
    cells = {line[0]: fields for line in table if any(fields := _fields(line, separator))}
    while cells and sum(map(bool, cells[next(reversed(cells))])) < 3:
        cells.popitem()
    for place, fields in cells.items():
        if len(fields) < width or any(fields[width:]):
            raise InputError(f"{place}: expected {width} fields, found {len(fields)}")
    return cells


def _fields(line: Line, separator: str) -> list[str]:
    try:
        fields = next(csv.reader([line[1]], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{line[0]}: {error}") from None
    return [field.strip() for field in fields]
