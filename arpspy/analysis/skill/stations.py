"""A table of station values: one column for each field (wide), or one row for each value (long)."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis.interpolation import Array
from arpspy.analysis.skill.csv_table import Cell, cell_value, decimal_mark, number, read_csv_table
from arpspy.analysis.skill.dates import column_times, start_of
from arpspy.analysis.skill.observations import (
    Batch,
    Locations,
    Mask,
    Observations,
    ReadOptions,
    on_the_map,
    plain_name,
)
from arpspy.analysis.skill.quality_control import MISSING_CODES, convert, is_code
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.formats.units import BY_TARGET, conversion_to
from arpspy.numerics.projection import GRID_MAPPING

ROLES = {
    "station": "station station_id station_name stid stn site id name",
    "x": "x easting",
    "y": "y northing",
    "lat": "lat latitude",
    "lon": "lon long lng longitude",
    "height": "height z altitude height_asl height_msl",
    "agl": "agl height_agl z_agl height_above_ground",
    "time": "time datetime date_time timestamp valid valid_time",
    "date": "date",
    "variable": "variable field quantity parameter",
    "value": "value observed observation obs",
    "unit": "unit units",
}


class TableColumn(NamedTuple):
    heading: str
    unit: str
    cells: list[Cell]


def read_stations(path: Path, history: xr.Dataset, options: ReadOptions) -> Observations:
    table = _StationTable(path, history, options)
    places, time = table.places(), table.times()
    names = table.columns.get("station")
    station = np.array([cell.text for cell in names.cells] if names else [""] * time.size, object)
    values, reported = table.values()
    if "variable" in table.columns:
        rows = _first_rows(station, np.array([time, *places[:3]]), reported)
        for field, mask in reported.items():
            gathered = np.full(time.size, np.nan)
            gathered[rows[mask]] = values[field][mask]
            values[field], reported[field] = gathered, np.isin(np.arange(time.size), rows[mask])
    if "direction" in values:
        angle, given = np.radians(values.pop("direction")), reported.pop("direction")
        if "speed" in values and not {"u", "v"} & values.keys():
            speed, places = values["speed"], places._replace(earth_winds=True)
            for field, part in (("u", np.sin(angle)), ("v", np.cos(angle))):
                values[field], reported[field] = np.where(speed == 0, 0.0, -speed * part), given
        else:
            table.ignored.append("the wind's direction")
    values = {field: values[field] for field in options.fields or values if field in values}
    notes = [f"Not scored: {', '.join(map(excerpt, table.ignored))}."] if table.ignored else []
    batch = Batch(places, time, values, reported, station)
    return Observations("stations", list(values), lambda: iter([batch]), notes)


def _first_rows(station: np.ndarray, coordinates: Array, reported: dict[str, Mask]) -> np.ndarray:
    """For each row of a long table, the first row of its place and time. Repeats stay apart."""
    first: dict[tuple[object, ...], int] = {}
    rows = np.arange(station.size)
    for mask in reported.values():
        seen = Counter[tuple[object, ...]]()
        for row in np.flatnonzero(mask):
            key = (station[row], coordinates[:, row].tobytes())
            seen[key] += 1
            rows[row] = first.setdefault((*key, seen[key]), int(row))
    return rows


class _StationTable:
    """The columns of a sheet, under the role or the field that each heading names."""

    def __init__(self, path: Path, history: xr.Dataset, options: ReadOptions) -> None:
        self.path, self.history, self.options = path, history, options
        self.csv_table = read_csv_table(
            path, lambda row: len({self._meaning(t)[0] for t in row} - {""})
        )
        rows, headings = self.csv_table.rows, self.csv_table.headings
        units = [""] * len(headings)
        if rows and _is_row_of_units(rows[0]):
            units = [cell.text.strip("()[]-") for cell in rows.pop(0)]
        if not rows:
            raise InputError(f"{path}: there are no observations under the headings")
        self.columns: dict[str, TableColumn] = {}
        self.ignored: list[str] = []
        for index, heading in enumerate(headings):
            key, unit = self._meaning(heading)
            if key == "temperature" and unit and conversion_to(unit, "s"):
                key = "time"  # t (s)
            if key and key not in self.columns:
                unit = options.units.get(key, unit or units[index])
                self.columns[key] = TableColumn(heading, unit, [row[index] for row in rows])
            elif key not in ("", "station"):
                both = f"'{excerpt(self.columns[key].heading)}' and '{excerpt(heading)}'"
                raise InputError(f"{path}: the columns {both} both give {key}; rename one")
            elif heading:
                self.ignored.append(heading)
        self.size = len(rows)
        texts: tuple[str, ...] = ("station", "variable", "unit", "date")
        texts += ("lat", "lon") * (GRID_MAPPING not in history.variables)
        numeric = (column for key, column in self.columns.items() if key not in texts)
        cells = (cell for column in numeric for cell in column.cells)
        self.mark = decimal_mark(self.csv_table, cells, options.decimal)

    def _meaning(self, heading: str) -> tuple[str, str]:
        """The role or field, and the unit, in "x (km)", "x [km]", "x/km", "x in km" or "x_km"."""
        readings = [(heading, "")]
        if bracketed := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", heading, re.DOTALL):
            readings = [(bracketed[1], bracketed[2].strip())]
        else:
            for gap in reversed(list(re.finditer(r"\s+in\s+|[\s_/,]+", heading[:80]))):
                if _is_unit(unit := heading[gap.end() :]):
                    readings.insert(len(readings) * unit.isalnum(), (heading[: gap.start()], unit))
        for name, unit in readings:
            role = next((r for r, names in ROLES.items() if plain_name(name) in names.split()), "")
            if role == "height" and (datum := re.fullmatch(r"(?i)(.*?)\W*(agl|asl|msl)", unit)):
                return "agl" if datum[2].lower() == "agl" else role, datum[1]
            if key := plain_name(name) and (role or self.options.field_named(self.history, name)):
                return key, unit
        return "", ""

    def _numbers(self, cells: list[Cell]) -> Array:
        return np.array(
            [cell_value(self.csv_table, c, self.mark, self.options.missing) for c in cells]
        )

    def _metres(self, key: str) -> Array:
        column = self.columns[key]
        values = self._numbers(column.cells)
        values[is_code(values, MISSING_CODES)] = np.nan
        return convert(values, column.unit, "m", f"{self.path}: {key}")

    def _degrees(self, key: str) -> Array:
        """North or east, unless the unit says south or west."""
        column = self.columns[key]
        values = self._numbers(column.cells)
        values[is_code(values, MISSING_CODES)] = np.nan
        unit = re.fullmatch(r"(?:°|deg(?:rees?)?)?[\s_]*(n|e|s|w|)(?:orth|outh|ast|est)?",
                            column.unit.lower())  # fmt: skip
        if not unit:
            raise InputError(f"{self.path}: {key}: expected degrees, not '{excerpt(column.unit)}'")
        return -values if unit[1] in ("s", "w") else values

    def places(self) -> Locations:
        earth = {"lat", "lon"} <= self.columns.keys()
        if GRID_MAPPING not in self.history.variables:  # then x and y come first
            earth &= self.history["terrain"].size > 1 and not {"x", "y"} & self.columns.keys()
        if earth:
            x, y = on_the_map(self.path, self.history, self._degrees("lat"), self._degrees("lon"))
        else:
            x, y = self._x_and_y()
        if {"height", "agl"} <= self.columns.keys():
            raise InputError(f"{self.path}: give heights above sea level or the ground, not both")
        key = next((key for key in ("agl", "height") if key in self.columns), None)
        if key and self.options.height is not None:
            raise InputError(f"--height: {self.path} gives heights of its own")
        height = self._metres(key) if key else np.full(self.size, self.options.height, float)
        return Locations(x, y, height, key == "agl", earth)

    def _x_and_y(self) -> list[Array]:
        position = []
        for axis in "xy":
            centres = self.history[axis].values
            if centres.size == 1:
                position.append(np.full(self.size, float(centres[0])))
                continue
            if axis not in self.columns:
                need = "give positions as x and y, from the domain's south-west corner"
                need += ", or as lat and lon" * (GRID_MAPPING in self.history.variables)
                raise InputError(f"{self.path}: there is no column {axis}; {need}")
            position.append(self._metres(axis))
        long = [n for n, axis in enumerate("xy") if self.history.sizes[axis] > 1]
        if long and all(self._in_first_cell("xy"[n], position[n]) for n in long):
            advice = "give their unit in the heading, as 'x (km)' or 'x (m)'"
            raise InputError(f"{self.path}: as metres, all positions are in one corner; {advice}")
        return position

    def _in_first_cell(self, axis: str, values: Array) -> bool:
        reach = np.abs(values[np.isfinite(values)]).max(initial=0)
        return not self.columns[axis].unit and 0 < reach < self.history[axis].values[0]

    def times(self) -> Array:
        given = [self.columns[key] for key in ("date", "time") if key in self.columns]
        if not given:
            return np.full(self.size, sole_time(self.path, self.history, self.options))
        if self.options.time is not None:
            raise InputError(f"--time: {self.path} gives times of its own")
        cells = given[0].cells
        if len(given) == 2:
            cells = [_joined(*pair) for pair in zip(cells, given[1].cells, strict=True)]
        spelling = (self.mark, self.options.dates, self.options.missing)
        unit = self.options.units.get("time", given[-1].unit)
        return column_times(self.csv_table, cells, unit, start_of(self.history), spelling)

    def values(self) -> tuple[dict[str, Array], dict[str, Mask]]:
        """Each field on every row, and the rows that report it."""
        groups: dict[tuple[str, str], tuple[TableColumn, list[int]]] = {
            (field, column.unit): (column, list(range(self.size)))
            for field, column in self.columns.items()
            if field not in ROLES
        }
        if column := self.columns.get("value"):
            names, units = (self.columns.get(key) for key in ("variable", "unit"))
            if not names and len(self.options.fields) != 1:
                raise InputError(f"{self.path}: say with --field what '{column.heading}' holds")
            texts = [c.text for c in names.cells] if names else [*self.options.fields] * self.size
            meanings = {text: self._meaning(text) for text in dict.fromkeys(texts)}
            strange = Counter(text for text in texts if meanings[text][0] in ("", *ROLES))
            self.ignored += [f"{count} of '{text}'" for text, count in strange.items()]
            for row, (field, unit) in enumerate(meanings[text] for text in texts):
                if field not in ("", *ROLES):
                    unit = (units.cells[row].text if units else "") or unit or column.unit
                    groups.setdefault((field, unit), (column, []))[1].append(row)
        wanted = {*self.options.fields}
        wanted |= {"speed", "direction"} if wanted & {"u", "v"} else set()
        values: dict[str, Array] = {}
        reported: dict[str, Mask] = {}
        for (field, unit), (column, rows) in groups.items():
            if not wanted or field in wanted:
                numbers = self._numbers([column.cells[row] for row in rows])
                where = f"{self.path}: column '{excerpt(column.heading)}'"
                numbers = self.options.in_run_units(self.history, field, numbers, unit, where)
                values.setdefault(field, np.full(self.size, np.nan))[rows] = numbers
                reported.setdefault(field, np.zeros(self.size, bool))[rows] = True
        return values, reported


def sole_time(path: Path, history: xr.Dataset, options: ReadOptions) -> float:
    """The time of observations that do not give their own."""
    if options.time is None and history.sizes["time"] > 1:
        raise InputError(f"{path}: the observations have no time; give them one, or use --time")
    return float(history["time"][0]) if options.time is None else options.time


def _joined(date: Cell, time: Cell) -> Cell:
    """A date and a time of day, which may be written 930 or 0930."""
    clock = f"{time.text[:-2] or 0}:{time.text[-2:]}" if time.text.isdigit() else time.text
    if time.text.isdigit() and len(time.text) < 3:
        clock = f"{time.text}:00"
    return Cell(f"{date.text} {clock}" if date.text and time.text else "", date.line)


def _is_unit(text: str) -> bool:
    known = any(conversion_to(text, target) for target in (*BY_TARGET, "dBZ", "m2 s-2", "s-1"))
    return text not in ("", "1") and (known or text.lower() == "utc")


def _is_row_of_units(row: list[Cell]) -> bool:
    numbers = any(number(cell.text, mark) is not None for cell in row for mark in ".,")
    return not numbers and any(_is_unit(cell.text.strip("()[]")) for cell in row)
