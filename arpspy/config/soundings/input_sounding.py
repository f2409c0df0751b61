"""The `input_sounding` of CM1 and WRF.

A line of surface pressure (hPa), θ (K) and mixing ratio (g/kg), and then rows of height (m), θ,
mixing ratio, u and v (m/s), from the ground up. The surface is at height zero.
"""

from itertools import islice

import numpy as np

from arpspy.config.report import Location, Report
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import (
    HEIGHT,
    THETA,
    SoundingColumn,
    Table,
    U,
    V,
    check_range,
    plain_table,
)
from arpspy.config.soundings.observed import STATION_PRESSURE, with_gaps
from arpspy.config.soundings.rows import (
    counted,
    data_lines,
    holds_data,
    leading_numbers,
    read_row,
    seems_a_row,
    without_footer,
)
from arpspy.config.soundings.screening import filled
from arpspy.errors import InputError

MIXING_RATIO = SoundingColumn("mixing ratio", "g/kg, not per cent", 0, 45)
SURFACE = (STATION_PRESSURE, THETA, MIXING_RATIO)
COLUMNS = (HEIGHT, THETA, MIXING_RATIO, U, V)
SEEMS_IN_KILOGRAMS = (0.001, 0.045)  # the wettest level; less is a way of writing dry air


def recognises(lines: list[str]) -> bool:
    """A row of three and a longer one. Reading finds the faults in them."""
    head = list(islice(filter(holds_data, lines), 2))
    if len(head) < 2 or not all(map(seems_a_row, head)):
        return False
    surface = len(leading_numbers(head[0])[0]), len(head[0].split())
    return len(SURFACE) in surface and len(head[1].replace(",", " ").split()) > len(SURFACE)


def read(lines: list[str], source: str) -> Table:
    first, *table = without_footer(data_lines(lines, source))
    surface = read_row(first, [column.name for column in SURFACE])
    titles = [column.name for column in COLUMNS]
    rows = with_gaps([read_row(line, titles, gaps=True) for line in table], len(COLUMNS))
    places, report = [place for place, _ in table], Report()
    for column, value in zip(SURFACE, surface, strict=True):
        check_range(report, column, np.array([value]), [first[0]])
    for column, values in zip(COLUMNS, rows.T, strict=True):
        check_range(report, column, values, places)
    report.raise_problems()
    kept, remarks = _usable(rows[:, 0], places)
    rows = np.vstack([[0, *surface[1:], np.nan, np.nan], rows[kept]])
    places = [first[0], *(places[n] for n in kept)]
    if len(rows) > 1 and rows[1, 0] == 0:  # the first line lacks only the wind
        rows[0, 3:] = rows[1, 3:]
        rows, places = np.delete(rows, 1, axis=0), [places[0], *places[2:]]
    if len(rows) < 2:
        raise InputError(f"{first[0]}: expected at least one row above the ground")
    remarks += counted("filled in values at {}", np.isnan(rows[1:]).any(axis=1).sum())
    height, theta, vapour, u, v = rows.T
    if SEEMS_IN_KILOGRAMS[0] < (wettest := np.nanmax(vapour)) < SEEMS_IN_KILOGRAMS[1]:
        raise InputError(
            f"{places[np.nanargmax(vapour)]}: expected mixing ratio in g/kg, not kg/kg, "
            f"but the greatest is {wettest:g}"
        )
    profiles = [height, filled(theta, height), filled(vapour, height) / 1000]
    profiles += [_down_to_ground(u, height), _down_to_ground(v, height)]
    return plain_table(np.transpose(profiles), places, 100 * surface[0], remarks)


def _usable(height: Profile, places: list[Location]) -> tuple[list[int], list[str]]:
    known = np.flatnonzero(np.isfinite(height))
    rise = np.diff(height[known], prepend=-np.inf)
    if (rise < 0).any():
        below, row = known[(rise < 0).argmax() - 1 :][:2]
        found = f"height {height[row]:g} follows {height[below]:g}"
        raise InputError(f"{places[row]}: rows must run from the ground up, but {found}")
    above = height[known] >= 0
    remarks = counted("dropped {} below ground", (~above).sum())
    remarks += counted("dropped {} with no height", len(height) - len(known))
    remarks += counted("dropped {} given twice", (above & (rise == 0)).sum())
    return list(known[above & (rise > 0)]), remarks


def _down_to_ground(wind: Profile, height: Profile) -> Profile:
    """As in CM1, the shear between the lowest two rows goes on to a surface that has no wind."""
    whole = filled(wind, height)
    if np.isnan(wind[0]) and len(wind) > 2:
        whole[0] = whole[1] - height[1] * (whole[2] - whole[1]) / (height[2] - height[1])
    return whole
