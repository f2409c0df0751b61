"""From a radiosonde's report, with its gaps and repeats, to a whole table of θ, vapour and wind.

The report's heights are kept. Its pressures give θ and the mixing ratio, and check the heights.
"""

import numpy as np

from arpspy.config.report import Location, Report
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import (
    HEIGHT,
    SoundingColumn,
    Table,
    check_range,
    components,
    plain_table,
)
from arpspy.config.soundings.rows import counted
from arpspy.constants import EPSILON, FREEZING_POINT, GRAVITY, R_DRY
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import OVER_WATER, buck_pressure, exner_from_pressure

MISSING = (-9999.0, -999.0)
COLUMNS = (
    SoundingColumn("pressure", "hPa, not Pa", 0.01, 1200),
    HEIGHT,
    SoundingColumn("temperature", "°C, not K", -150, 65),
    SoundingColumn("dew point", "°C, not K or per cent", -170, 45),
    SoundingColumn("wind direction", "degrees", 0, 360),
)
STATION_PRESSURE = SoundingColumn("surface pressure", "hPa", 200, 1200)
MAX_DEW_EXCESS = 1.0  # K above the temperature
NEARLY_SAME_PRESSURE = 0.99  # as a ratio; rounding can put such levels' heights out of order
HEIGHT_SLACK, HEIGHT_SHARE = 150.0, 0.05  # m, and of the height above the station


def theta_of(hectopascals: Profile, celsius: Profile) -> Profile:
    return (celsius + FREEZING_POINT) / exner_from_pressure(100 * hectopascals)


def mixing_ratio_of(hectopascals: Profile, dew_point: Profile) -> Profile:
    """ε e/(p − e). A radiosonde's dew point, in °C, is over water however cold the air is."""
    vapour_pressure = buck_pressure(OVER_WATER, 100 * hectopascals, dew_point + FREEZING_POINT)
    return EPSILON * vapour_pressure / (100 * hectopascals - vapour_pressure)


def with_gaps(rows: list[list[float]], width: int) -> Profile:
    """The rows as an array, with NaN for the codes of missing values."""
    values = np.array(rows).reshape(-1, width)
    return np.where(np.isin(values, MISSING), np.nan, values)


def check_report(rows: Profile, places: list[Location], speed: SoundingColumn) -> None:
    report = Report()
    for column, values in zip((*COLUMNS, speed), rows.T, strict=True):
        check_range(report, column, values, places)
    report.raise_problems()
    if (wrong := rows[:, 3] > rows[:, 2] + MAX_DEW_EXCESS).any():
        temperature, dew_point = rows[wrong.argmax(), 2:4]
        raise InputError(
            f"{places[wrong.argmax()]}: the dew point, {dew_point:g} °C, is above the "
            f"temperature, {temperature:g} °C"
        )


def observed_table(
    rows: Profile, places: list[Location], speed: SoundingColumn, start: Location
) -> Table:
    """`rows` hold COLUMNS and the wind's speed, from the ground up, and have been checked."""
    rows, places, remarks = _usable(rows, places, start)
    pressure, height, temperature, dew_point, direction, strength = rows.T
    report = Report()
    check_range(report, STATION_PRESSURE, pressure[:1], places)
    report.raise_problems()
    u, v = components(direction, strength, speed)
    humid = np.isfinite(dew_point)
    dry = ~np.logical_or.accumulate(humid[::-1])[::-1]
    gaps = {"height": height, "temperature": temperature, "humidity": dew_point[~dry], "wind": u}
    for name, values in gaps.items():
        remarks += counted(f"filled in {name} at {{}}", np.isnan(values).sum())
    if np.isnan(u).all():
        remarks[-1] = "no wind, so calm"
    if np.isnan(height[0]):
        raise InputError(f"{places[0]}: the lowest level with a temperature needs its height")
    temperature = filled(temperature, -np.log(pressure))
    height = _heights(pressure, height, temperature, places)
    if dry.any():
        where = f" above {height[humid][-1]:.0f} m" if humid.any() else ""
        remarks.append(f"no humidity{where}, so dry")
    dew_point = temperature - filled(temperature - dew_point, height)
    with np.errstate(all="ignore"):
        vapour = np.where(dry, 0, mixing_ratio_of(pressure, dew_point))
    profiles = [height, theta_of(pressure, temperature), vapour]
    profiles += [filled(u, height), filled(v, height)]
    return plain_table(np.transpose(profiles), places, 100 * pressure[0], remarks)


def _usable(
    rows: Profile, places: list[Location], start: Location
) -> tuple[Profile, list[Location], list[str]]:
    """The levels from the lowest temperature to the highest, once each, and what was dropped."""
    pressure = rows[:, 0]
    measured = pressure[np.isfinite(pressure + rows[:, 2])]
    if len(set(measured)) < 2:
        raise InputError(f"{start}: expected at least 2 levels with pressure and temperature")
    buried = pressure > measured.max()
    windy = np.isfinite(rows[:, 4] + rows[:, 5])
    useful = ~buried & (pressure >= measured.min()) & (np.isfinite(rows[:, 2]) | windy)
    kept: list[int] = []
    rows, top = rows.copy(), -np.inf
    for n in np.flatnonzero(useful):
        ratio = pressure[n] / pressure[kept[-1]] if kept else 0.0
        sinks = rows[n, 1] <= top
        if ratio > 1 or (sinks and ratio < NEARLY_SAME_PRESSURE):
            found = f"height {rows[n, 1]:g} follows {top:g}"
            if ratio > 1:
                found = f"pressure {pressure[n]:g} follows {pressure[kept[-1]]:g}"
            raise InputError(f"{places[n]}: rows must run from the ground up, but {found}")
        if ratio == 1 or sinks:  # a repeat only supplies what the first lacks
            lacking = np.isnan(rows[kept[-1]]) & [False, not sinks, True, True, True, True]
            rows[kept[-1], lacking] = rows[n, lacking]
        else:
            kept.append(int(n))
        top = np.fmax(top, rows[kept[-1], 1])
    remarks = counted("dropped {} below ground", buried.sum())
    remarks += counted("dropped {} with too few values", (~useful & ~buried).sum())
    remarks += counted("dropped {} given twice", useful.sum() - len(kept))
    return rows[kept], [places[n] for n in kept], remarks


def _heights(
    pressure: Profile, height: Profile, temperature: Profile, places: list[Location]
) -> Profile:
    """The reported ones, if they agree with dz = −(R T/g) d ln p, which also fills their gaps."""
    mean = FREEZING_POINT + (temperature[1:] + temperature[:-1]) / 2
    rise = np.append(0, np.cumsum(-R_DRY / GRAVITY * mean * np.diff(np.log(pressure))))
    excess = height - height[0] - rise
    if (wrong := abs(excess) > HEIGHT_SLACK + HEIGHT_SHARE * rise).any():
        n = wrong.argmax()
        raise InputError(
            f"{places[n]}: the height is {height[n]:g} m, but the pressures and temperatures "
            f"put this level at {height[0] + rise[n]:.0f} m"
        )
    return np.where(np.isnan(height), height[0] + rise + filled(excess, rise), height)


def filled(values: Profile, level: Profile) -> Profile:
    """Linear across gaps, constant beyond the ends, and zero if nothing is known."""
    known = np.isfinite(values)
    return np.interp(level, level[known], values[known]) if known.any() else np.zeros_like(level)
