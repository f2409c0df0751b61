"""What the columns of a sounding hold, which values are credible, and the profiles they give."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from arpspy.config.report import Location, Report
from arpspy.config.sounding import Profile, Sounding
from arpspy.constants import CP, GRAVITY, R_DRY
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import (
    exner_from_pressure,
    pressure_from_exner,
    saturation_humidity,
    virtual_factor,
)

KNOT = 0.514444  # m/s
HUMIDITY_PASSES = 10  # humidity needs pressure, and pressure needs humidity
DEEPEST_THETA_FALL = 30.0  # K; real air never comes near it, but temperature passes it by 6 km


class SoundingColumn(NamedTuple):
    name: str
    unit: str
    least: float
    most: float

    @property
    def range(self) -> str:
        return f"{self.name} from {self.least:g} to {self.most:g} ({self.unit})"


HEIGHT = SoundingColumn("height", "m", -1000, 2.0e5)
PRESSURE = SoundingColumn("pressure", "Pa", 1.0e-3, 1.2e5)
SURFACE_PRESSURE = SoundingColumn("surface pressure", "Pa, not hPa", 2.0e4, 1.2e5)
TEMPERATURE = SoundingColumn("temperature", "K, not °C", 100, 350)
THETA = SoundingColumn("potential temperature", "K, not °C", 150, 2.0e4)
RELATIVE_HUMIDITY = SoundingColumn("relative humidity", "as a fraction, not per cent", 0, 2)
DEW_POINT = SoundingColumn("dew point", "K, not °C", 100, 330)
VAPOUR = SoundingColumn("specific humidity", "kg/kg, not g/kg", 0, 0.06)
U, V = SoundingColumn("u", "m/s", -200, 200), SoundingColumn("v", "m/s", -200, 200)
DIRECTION = SoundingColumn("wind direction", "degrees", -360, 360)
SPEED, KNOTS = (
    SoundingColumn("wind speed", "m/s", 0, 200),
    SoundingColumn("wind speed", "knots", 0, 400),
)


class Table(NamedTuple):
    """The numbers of a sounding, lowest row first."""

    columns: tuple[SoundingColumn, ...]
    rows: Profile
    places: list[Location]
    surface_height: float
    surface_pressure: float
    surface_place: Location
    remarks: tuple[str, ...] = ()  # on what was dropped or filled in


def plain_table(
    rows: Profile, places: list[Location], pressure: float, remarks: list[str]
) -> Table:
    """Of rows that hold height, θ, vapour, u and v in SI units, and the pressure of the first."""
    columns = HEIGHT, THETA, VAPOUR, U, V
    return Table(columns, rows, places, rows[0, 0], pressure, places[0], tuple(remarks))


def choose_columns(keywords: list[str]) -> tuple[SoundingColumn, ...]:
    """As in ARPS, only the first letter of a keyword counts."""
    level, heat, humidity, wind = (word[:1] for word in [*keywords, ""][:4])
    return (
        HEIGHT if level == "h" else PRESSURE,
        TEMPERATURE if heat == "t" else THETA,
        {"r": RELATIVE_HUMIDITY, "d": DEW_POINT}.get(humidity, VAPOUR),
        *{"d": (DIRECTION, SPEED), "k": (DIRECTION, KNOTS)}.get(wind, (U, V)),
    )


def to_sounding(table: Table, path: Path, text: str) -> Sounding:
    _check(table)
    with np.errstate(all="ignore"):
        height, pressure, theta, vapour = _balance(table)
        possible = (pressure > 0) & (vapour >= 0) & (vapour < 2 * VAPOUR.most)
    if not possible.all():
        place = table.places[possible.argmin()]
        raise InputError(
            f"{place}: the rows up to here leave no air, or too much vapour, to exist; "
            "are the heights in feet, or the columns not what they are said to be?"
        )
    first, second = table.rows[:, 3], table.rows[:, 4]
    if table.columns[3] == DIRECTION:
        first, second = components(first, second, table.columns[4])
    profiles = np.array([height, pressure, theta, vapour, first, second])
    height, pressure, theta, vapour, u, v = profiles
    return Sounding(height, pressure, theta, vapour, u, v, path, text)


def components(direction: Profile, speed: Profile, unit: SoundingColumn) -> tuple[Profile, Profile]:
    """u and v in m/s, of a wind that blows from `direction`."""
    speed = speed * (KNOT if unit == KNOTS else 1.0)
    return -speed * np.sin(np.radians(direction)), -speed * np.cos(np.radians(direction))


def check_range(
    report: Report, column: SoundingColumn, values: Profile, places: list[Location]
) -> None:
    """Report the first line with a value out of range. NaN stands for a gap, and passes."""
    wrong = np.flatnonzero((values < column.least) | (values > column.most))
    if wrong.size:
        first = min(wrong, key=lambda row: places[row])
        others = f", and so in {wrong.size - 1} more rows" if wrong.size > 1 else ""
        report.problem(places[first], f"expected {column.range}, found {values[first]:g}{others}")


def _check(table: Table) -> None:
    report = Report()
    for column, values in zip(table.columns, table.rows.T, strict=True):
        check_range(report, column, values, table.places)
    level, heat = table.rows[:, 0], table.rows[:, 1]
    if table.columns[0] == HEIGHT:
        check_range(
            report, SURFACE_PRESSURE, np.array([table.surface_pressure]), [table.surface_place]
        )
    else:
        check_range(report, HEIGHT, np.array([table.surface_height]), [table.surface_place])
        check_range(
            report, SURFACE_PRESSURE, level.max(keepdims=True), [table.places[level.argmax()]]
        )
    rising = level if table.columns[0] == HEIGHT else -level
    disorder = np.flatnonzero(rising[1:] <= rising[:-1])
    if disorder.size:
        row = disorder[-1]
        found = f"{table.columns[0].name} {level[row]:g} follows {level[row + 1]:g}"
        report.problem(table.places[row], f"rows must run from the top down, but {found}")
    report.raise_problems()
    fallen = np.maximum.accumulate(heat) - heat > DEEPEST_THETA_FALL
    if table.columns[1] == THETA and fallen.any():
        raise InputError(
            f"{table.places[fallen.argmax()]}: potential temperature is over "
            f"{DEEPEST_THETA_FALL:g} K lower than in a row beneath; is the column temperature?"
        )


def _balance(table: Table) -> tuple[Profile, Profile, Profile, Profile]:
    """Height, pressure, θ and vapour, by hydrostatic integration up from the lowest row."""
    level, heat, humidity = table.rows.T[:3]
    holds_theta = table.columns[1] == THETA
    vapour = humidity if table.columns[2] == VAPOUR else np.zeros_like(level)
    for _ in range(HUMIDITY_PASSES):
        if table.columns[0] == PRESSURE:
            pressure = level
        elif holds_theta:  # dπ = −g dz/(cp θv)
            fall = GRAVITY / CP * _integral(level, heat * virtual_factor(vapour))
            pressure = pressure_from_exner(exner_from_pressure(table.surface_pressure) - fall)
        else:  # d ln p = −g dz/(R Tv)
            fall = GRAVITY / R_DRY * _integral(level, heat * virtual_factor(vapour))
            pressure = table.surface_pressure * np.exp(-fall)
        exner = exner_from_pressure(pressure)
        temperature, theta = (heat * exner, heat) if holds_theta else (heat, heat / exner)
        if table.columns[2] == RELATIVE_HUMIDITY:
            vapour = np.where(
                humidity > 0, humidity * saturation_humidity(pressure, temperature), 0
            )
        elif table.columns[2] == DEW_POINT:
            vapour = saturation_humidity(pressure, humidity)
    if table.columns[0] == HEIGHT:
        pressure[0] = table.surface_pressure  # as given, without the round-off of going through π
        return level, pressure, theta, vapour
    # dz = −R Tv dp/(g p)
    rise = -R_DRY / GRAVITY * _integral(level, level, _means(temperature * virtual_factor(vapour)))
    return table.surface_height + rise, pressure, theta, vapour


def _means(values: Profile) -> Profile:
    return (values[1:] + values[:-1]) / 2


def _integral(level: Profile, divisor: Profile, factor: Profile | float = 1.0) -> Profile:
    """∫ factor/divisor d(level) from the lowest row, with the divisor's mean in each layer."""
    return np.concatenate([[0.0], np.cumsum(factor * np.diff(level) / _means(divisor))])
