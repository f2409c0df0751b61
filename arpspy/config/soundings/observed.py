"""From a radiosonde's report, with its gaps and repeats, to a whole table of θ, vapour and wind.

The report's heights are kept. Its pressures give θ and the mixing ratio, and check the heights.
"""

import numpy as np

from arpspy.config.report import Location, Report
from arpspy.config.sounding import Profile
from arpspy.config.soundings import screening
from arpspy.config.soundings.columns import (
    SoundingColumn,
    Table,
    check_range,
    components,
    plain_table,
)
from arpspy.config.soundings.rows import counted
from arpspy.config.soundings.screening import Ascent, filled, theta_of
from arpspy.constants import EPSILON, FREEZING_POINT
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import OVER_WATER, buck_pressure

MISSING = (-9999.0, -999.0)
STATION_PRESSURE = SoundingColumn("surface pressure", "hPa", 200, 1200)
SEA_LEVEL_PRESSURES = (870.0, 1100.0)  # hPa; the records, with room for a rough reduction


def mixing_ratio_of(hectopascals: Profile, dew_point: Profile) -> Profile:
    """ε e/(p − e). A radiosonde's dew point, in °C, is over water however cold the air is."""
    vapour_pressure = buck_pressure(OVER_WATER, 100 * hectopascals, dew_point + FREEZING_POINT)
    return EPSILON * vapour_pressure / (100 * hectopascals - vapour_pressure)


def dew_point_of(celsius: Profile, per_cent: Profile) -> Profile:
    """Buck's e ∝ exp(b t/(t + c)) over water, inverted. No humidity at all gives a gap."""
    b, c = OVER_WATER.growth, FREEZING_POINT - OVER_WATER.offset
    with np.errstate(all="ignore"):
        exponent = np.log(per_cent / 100) + b * celsius / (celsius + c)
        return np.asarray(c * exponent / (b - exponent))


def with_gaps(rows: list[list[float]], width: int) -> Profile:
    """The rows as an array, with NaN for the codes of missing values."""
    values = np.array(rows).reshape(-1, width)
    return np.where(np.isin(values, MISSING), np.nan, values)


def observed_table(ascent: Ascent, start: Location) -> Table:
    _screen(ascent, start)
    places, remarks = ascent.places, ascent.remarks
    pressure, height, temperature, dew_point, direction, strength = ascent.rows.T
    report = Report()
    check_range(report, STATION_PRESSURE, pressure[:1], places)
    report.raise_problems()
    u, v = components(direction, strength, ascent.speed)
    humid = np.isfinite(dew_point)
    dry = ~np.logical_or.accumulate(humid[::-1])[::-1]
    gaps = {"height": height, "temperature": temperature, "humidity": dew_point[~dry], "wind": u}
    for name, values in gaps.items():
        remarks += counted(f"filled in {name} at {{}}", np.isnan(values).sum())
    if np.isnan(u).all():
        remarks[-1] = "no wind, so calm"
    if np.isnan(height).all():
        raise InputError(f"{places[0]}: at least one level needs its height")
    temperature = filled(temperature, -np.log(pressure))
    height = _heights(pressure, height, temperature)
    if dry.any():
        where = f" above {height[humid][-1]:.0f} m" if humid.any() else ""
        remarks.append(f"no humidity{where}, so dry")
    remarks += _doubts_of_station(pressure[0], height[0])
    dew_point = temperature - filled(temperature - dew_point, height)
    with np.errstate(all="ignore"):
        vapour = np.where(dry, 0, mixing_ratio_of(pressure, dew_point))
    profiles = [height, theta_of(pressure, temperature), vapour]
    profiles += [filled(u, height), filled(v, height)]
    return plain_table(np.transpose(profiles), places, 100 * pressure[0], remarks)


def _screen(ascent: Ascent, start: Location) -> None:
    """Leave the sound levels from the lowest temperature to the highest, once each."""
    screening.drop_bad_values(ascent)
    _trim(ascent, start)
    screening.drop_bad_levels(ascent, screening.pressure_fault)
    _merge_repeats(ascent)
    for find in (screening.temperature_fault, screening.height_fault):
        screening.drop_bad_levels(ascent, find)
        _trim(ascent, start)


def _trim(ascent: Ascent, start: Location) -> None:
    pressure, _, temperature, _, direction, strength = ascent.rows.T
    measured = pressure[np.isfinite(pressure + temperature)]
    if len(set(measured)) < 2:
        raise InputError(f"{start}: expected at least 2 levels with pressure and temperature")
    buried = pressure > measured.max()
    informative = np.isfinite(temperature) | np.isfinite(direction + strength)
    useful = ~buried & (pressure >= measured.min()) & informative
    ascent.remarks += counted("dropped {} below ground", buried.sum())
    ascent.remarks += counted("dropped {} with too few values", (~useful & ~buried).sum())
    ascent.keep(useful)


def _merge_repeats(ascent: Ascent) -> None:
    """A repeat only supplies what the first lacks."""
    rows, kept = ascent.rows, np.ones(len(ascent.rows), bool)
    last, top = 0, rows[0, 1]
    for n in range(1, len(rows)):
        ratio, sinks = rows[n, 0] / rows[last, 0], rows[n, 1] <= top
        if ratio >= 1 or (sinks and ratio >= screening.NEARLY_SAME_PRESSURE):
            lacking = np.isnan(rows[last]) & [False, not sinks, True, True, True, True]
            rows[last, lacking], kept[n] = rows[n, lacking], False
        else:
            last = n
        top = top if np.isnan(rows[last, 1]) else rows[last, 1]
    ascent.remarks += counted("dropped {} given twice", (~kept).sum())
    ascent.keep(kept)


def _heights(pressure: Profile, height: Profile, temperature: Profile) -> Profile:
    """The reported ones, with hydrostatic ones in their gaps."""
    rise = screening.hydrostatic_rise(pressure, temperature)
    anchor = height[np.isfinite(height)][0]
    return np.where(np.isnan(height), anchor + rise + filled(height - anchor - rise, rise), height)


def _doubts_of_station(pressure: float, height: float) -> list[str]:
    reduced = pressure * np.exp(height / 8400)  # the scale height of air at 287 K
    if SEA_LEVEL_PRESSURES[0] < reduced < SEA_LEVEL_PRESSURES[1]:
        return []
    return [f"{pressure:g} hPa is unlikely at {height:.0f} m: are the heights above sea level?"]
