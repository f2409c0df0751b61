"""Parses the times of observations into seconds from the start of the run."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import xarray as xr
from dateutil import parser

from arpspy.analysis.interpolation import Array
from arpspy.analysis.skill.csv_table import Cell, CsvTable, cell_value, is_missing, number
from arpspy.analysis.skill.quality_control import MISSING_CODES, convert, is_code
from arpspy.config.text import excerpt
from arpspy.errors import InputError

NUMERIC_DATE = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
COMPACT_DATE = re.compile(r"(1[89]|2[01])\d\d[01]\d[0-3]\d(\d\d){0,3}")
DEFAULTS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
SPREADSHEET_DAYS = "days since 1899-12-30"


def start_of(history: xr.Dataset) -> datetime:
    """The date at which the run's clock reads zero."""
    units = str(history["time"].attrs.get("units", ""))
    return _origin(units.partition(" since ")[2] or "1970-01-01", "the history")


def _origin(text: str, where: str) -> datetime:
    try:
        return _parse(text, datetime(2000, 1, 1))
    except (ValueError, OverflowError):
        raise InputError(f"{where}: '{excerpt(text)}' is not a date") from None


def _parse(text: str, default: datetime) -> datetime:
    """In UTC, which a date without an offset is taken to be in."""

    def zone(name: str | None, offset: int | None) -> int:
        if name and offset is None:
            raise ValueError(name)  # CST and the like stand for several zones
        return offset or 0

    text = re.sub(r"(UTC|GMT) ?(?=[-+]\d)", "", text.upper())  # else the sign would be reversed
    moment = parser.parse(text, default=default, tzinfos=zone, yearfirst=text[:4].isdigit())
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def elapsed(values: Array, unit: str, start: datetime, where: str) -> Array:
    """Numbers in a unit such as "min" or "hours since 1977-05-20"."""
    unit = SPREADSHEET_DAYS if unit.lower() == "excel" else unit
    step, _, origin = unit.lower().partition(" since ")
    offset = (_origin(origin, where) - start).total_seconds() if origin else 0.0
    seconds = convert(values, step, "s", where) + offset
    return np.round(seconds) if unit == SPREADSHEET_DAYS else seconds


def column_times(
    csv_table: CsvTable,
    cells: list[Cell],
    unit: str,
    start: datetime,
    spelling: tuple[str, str | None, tuple[str, ...]],
) -> Array:
    """Numbers or dates. `spelling` is the decimal mark, the order of dates and missing codes."""
    mark, order, codes = spelling
    where = f"{csv_table.path}: time"
    given = {cell.text: cell for cell in reversed(cells) if not is_missing(cell.text, codes)}
    given = {text: cell for text, cell in given.items() if number(text, mark) not in MISSING_CODES}
    zone = unit if re.match(r"(?i)utc|gmt|z$|[-+]\d", unit) else ""
    compact = (zone or not unit) and all(COMPACT_DATE.fullmatch(text) for text in given)
    if not compact and any(number(text, mark) is not None for text in given):
        values = np.array([cell_value(csv_table, cell, mark, codes) for cell in cells])
        values[is_code(values, MISSING_CODES)] = np.nan
        days = elapsed(values[np.isfinite(values)], "excel", start, where) / 86400
        if not unit and np.abs(days).max() < 30:
            cause = "is ambiguous: it may be seconds or a spreadsheet's count of days"
            advice = "say --unit time=s or --unit time=excel"
            raise csv_table.refuse(next(iter(given.values())), f"{cause}; {advice}")
        return elapsed(values, unit, start, where)
    if unit and not zone and not re.search(r"(?i)yy|hh|iso|date", unit):
        advice = "give dates in UTC, or name their offset, as in 'time (UTC-6)'"
        raise InputError(f"{where}: '{excerpt(unit)}' does not suit dates; {advice}")
    order = order or _order(csv_table, list(given.values())[::-1])
    seconds = {text: _seconds(csv_table, cell, order, zone, start) for text, cell in given.items()}
    return np.array([seconds.get(cell.text, np.nan) for cell in cells])


def _order(csv_table: CsvTable, cells: list[Cell]) -> str:
    """Whether the day or the month comes first. A number above 12 shows it, and so do points."""
    dates = [(cell, found) for cell in cells if (found := NUMERIC_DATE.match(cell.text))]
    if any(int(found[1]) > 12 for _, found in dates):
        return "dmy"
    if any(int(found[3]) > 12 for _, found in dates):
        return "mdy"
    for cell, found in dates:
        if found[2] != "." and int(found[1]) != int(found[3]):
            cause = "is ambiguous: the day or the month may come first"
            raise csv_table.refuse(cell, f"{cause}; say --dates dmy or --dates mdy")
    return "dmy"


def _seconds(csv_table: CsvTable, cell: Cell, order: str, zone: str, start: datetime) -> float:
    text = cell.text
    if found := NUMERIC_DATE.match(text):
        day, month = (found[1], found[3]) if order == "dmy" else (found[3], found[1])
        year = int(found[4])
        year += 100 * round((start.year - year) / 100) if year < 100 else 0
        text = f"{year:04}-{month:0>2}-{day:0>2}{text[found.end() :]}"
    elif COMPACT_DATE.fullmatch(text):
        text = f"{text[:8]}T{text[8:]:0<6}"
    text, midnight = re.subn(r"(?<=[ T])24(?=:00)", "00", text.replace("_", " "))
    if ":" in text and not re.search(r"(?i)(z|utc|gmt|:\d\d(\.\d+)? ?[-+][\d:]+)$", text):
        text += f" {zone}"
    try:
        # What the text leaves open differs between two defaults.
        moment, other = (_parse(text, default) for default in DEFAULTS)
        if moment != other or (found and int(month) > 12):
            raise ValueError(text)
    except (ValueError, OverflowError):
        expected = "seconds, or a whole date such as 1977-05-20 21:30, in UTC or with an offset"
        raise csv_table.refuse(cell, f"is not a time; expected {expected}") from None
    if str(moment.year) not in text and abs(moment.year - start.year) == 100:
        moment = moment.replace(year=start.year)
    return (moment + timedelta(days=midnight) - start).total_seconds()
