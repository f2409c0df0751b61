"""Decides which variable of which file is which quantity, and reads it in SI units."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from arpspy.errors import InputError
from arpspy.formats.units import Conversion, Units, choices, conversion
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.interpolation import Indices
from arpspy.preprocessing.preparation.sources.quantities import (
    CONVENTIONS,
    QUANTITIES,
    AnalysisVariable,
)
from arpspy.preprocessing.preparation.sources.records import VariableRecord

NCEP_SEA_ICE = 2  # in some of its land masks


class PressureLevels(NamedTuple):
    """A window of one quantity, lowest level first."""

    values: Array  # (level, row, column)
    pressures: Array  # empty for a single plane


class Catalogue:
    """`names` maps a quantity's key to VARIABLE or VARIABLE:UNIT, or a convention to its word."""

    def __init__(
        self, records: Sequence[VariableRecord], names: Mapping[str, str], owner: str
    ) -> None:
        _check_keys(names)
        self._found: dict[str, dict[datetime | None, list[VariableRecord]]] = {}
        self.notices: list[str] = []
        for key, quantity in QUANTITIES.items():
            if key in names:
                chosen = _named(records, quantity, names[key], owner)
            else:
                chosen = recognised(records, quantity)
                if quantity.patchy:
                    chosen = self._usable(chosen, quantity)
            for record in _nearest_layers(chosen, quantity):
                self._found.setdefault(key, defaultdict(list))[record.time].append(record)

    def _usable(
        self, records: Sequence[VariableRecord], quantity: AnalysisVariable
    ) -> list[VariableRecord]:
        """A run can do without these, and some of their names also stand for other things."""
        air = self.records("temperature")
        kept = []
        for record in records:
            if air and record.mesh is not air[0].mesh and not record.mesh.matches(air[0].mesh):
                self.notices.append(
                    f"{record.path}: {record.name} is not on the grid of {air[0].name}, "
                    "and is left out"
                )
                continue
            try:
                conversion_of(record, quantity.units, quantity.key)
                kept.append(record)
            except InputError as error:
                self.notices.append(f"{error.problems[0]}. It is left out")
        return kept

    def times(self, key: str) -> list[datetime]:
        return sorted(time for time in self._found.get(key, ()) if time)

    def records(self, key: str, time: datetime | None = None) -> list[VariableRecord]:
        """Those that hold at a time, or at any time."""
        found = self._found.get(key, {})
        if time is None:
            return [record for records in found.values() for record in records]
        if QUANTITIES[key].steady and found and time not in found:
            return next(iter(found.values()))
        return found.get(time, [])

    def read(self, key: str, time: datetime, rows: Indices, columns: Indices) -> PressureLevels:
        """A patchy quantity may hold any filler, so its range is left for the caller to check."""
        quantity = QUANTITIES[key]
        planes: dict[float, tuple[VariableRecord, Array]] = {}
        for record in self.records(key, time):
            scale, offset = conversion_of(record, quantity.units, key)
            values = record.mesh.read(record.reader, rows, columns) * scale + offset
            if key == "land_fraction" and np.isin(values, (0, 1, NCEP_SEA_ICE)).all():
                values = np.where(values == NCEP_SEA_ICE, 0.0, values)
            if not quantity.patchy:
                require_within(values, quantity.limits, record, key)
            for pressure, plane in zip(record.pressures or (0.0,), values, strict=True):
                first, known = planes.setdefault(pressure, (record, plane))
                slack = 1e-3 * np.nanmax(np.abs(known), initial=0)  # as much as packing loses
                if not np.allclose(known, plane, rtol=0, atol=slack, equal_nan=True):
                    raise InputError(
                        f"{record.path}: {record.name} at {time:%Y-%m-%d %H:%M} is also in "
                        f"{first.path}, with other values"
                    )
        levels = sorted(planes, reverse=True)
        values = np.array([planes[level][1] for level in levels])
        return PressureLevels(values, np.array(levels if quantity.aloft else []))


def conversion_of(record: VariableRecord, units: Units, key: str) -> Conversion:
    if found := conversion(record.unit, units):
        return found
    fault = f"has the unknown unit '{record.unit}'" if record.unit else "has no unit"
    raise InputError(
        f"{record.path}: {record.name} {fault}. Name it as {key}={record.name}:UNIT, "
        f"with one of {choices(units)}"
    )


def require_within(
    values: Array, limits: tuple[float, float], record: VariableRecord, key: str
) -> None:
    wrong = values[(values < limits[0]) | (values > limits[1])]
    if wrong.size:
        raise InputError(
            f"{record.path}: {record.name}, read in '{record.unit}', gives {wrong[0]:.6g} in SI "
            f"units, outside {limits[0]:g} to {limits[1]:g}. Either missing values are not marked, "
            f"or the unit is wrong: name it as {key}={record.name}:UNIT"
        )


def listing(records: Sequence[VariableRecord]) -> str:
    return ", ".join(sorted({record.name for record in records})) or "none"


def _check_keys(names: Mapping[str, str]) -> None:
    for key, word in names.items():
        if key in CONVENTIONS and word not in CONVENTIONS[key]:
            raise InputError(f"{key}={word}: expected {' or '.join(CONVENTIONS[key])}")
        if key not in CONVENTIONS and key not in QUANTITIES:
            known = ", ".join([*QUANTITIES, *CONVENTIONS])
            raise InputError(f"{key}={word}: nothing is called {key}. These can be named: {known}")


def _fits(record: VariableRecord, quantity: AnalysisVariable) -> bool:
    return (
        bool(record.pressures) == quantity.aloft
        and record.above_ground in (None, quantity.above_ground)
        and (record.depth is None or quantity.depth is not None)
    )


def _nearest_layers(
    records: Sequence[VariableRecord], quantity: AnalysisVariable
) -> Sequence[VariableRecord]:
    """At each time, those of the one layer of soil that is nearest to the quantity's depth."""
    if (depth := quantity.depth) is None:
        return records

    def distance(record: VariableRecord) -> tuple[float, float, float]:
        top, bottom = record.depth or (math.inf, math.inf)
        return max(top - depth, depth - bottom, 0), bottom, top

    ordered = sorted(records, key=distance, reverse=True)
    nearest = {record.time: record.depth for record in ordered}
    return [record for record in records if record.depth == nearest[record.time]]


def _named(
    records: Sequence[VariableRecord], quantity: AnalysisVariable, word: str, owner: str
) -> list[VariableRecord]:
    name, _, unit = word.partition(":")
    fitting = [record for record in records if _fits(record, quantity)]
    chosen = [replace(each, unit=unit or each.unit) for each in fitting if each.name == name]
    if not chosen:
        where = "on pressure levels" if quantity.aloft else "at the ground"
        raise InputError(
            f"{owner}: there is no variable {name} {where}, to serve as {quantity.key}. "
            f"There are: {listing(fitting)}"
        )
    return chosen


def recognised(
    records: Sequence[VariableRecord], quantity: AnalysisVariable
) -> list[VariableRecord]:
    """At each time, the records that answer to the best name, or else to a standard name."""
    names, standard_names = quantity.names.lower().split(), quantity.standard_names.split()
    ranked: dict[datetime | None, dict[int, list[VariableRecord]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for record in records:
        # `t` is the soil's temperature only at a depth, and otherwise the skin's.
        if not _fits(record, quantity) or (
            quantity.depth and not record.depth and record.name.lower() == "t"
        ):
            continue
        if record.name.lower() in names:
            ranked[record.time][names.index(record.name.lower())].append(record)
        elif (
            record.standard_name in standard_names and record.above_ground == quantity.above_ground
        ):
            rank = len(names) + standard_names.index(record.standard_name)
            ranked[record.time][rank].append(record)
    return [record for ranks in ranked.values() for record in ranks[min(ranks)]]
