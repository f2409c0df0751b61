"""Find the bad values and levels of a radiosonde's report, and drop them if they are few."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.config.report import Location
from arpspy.config.sounding import Profile
from arpspy.config.soundings.columns import DEEPEST_THETA_FALL, HEIGHT, SoundingColumn
from arpspy.config.soundings.rows import counted
from arpspy.constants import FREEZING_POINT, GRAVITY, R_DRY
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import exner_from_pressure

Mask = NDArray[np.bool_]

COLUMNS = (
    SoundingColumn("pressure", "hPa, not Pa", 0.01, 1200),
    HEIGHT,
    SoundingColumn("temperature", "°C, not K", -150, 65),
    SoundingColumn("dew point", "°C, not K or per cent", -170, 45),
    SoundingColumn("wind direction", "degrees", 0, 360),
)
TEMPERATURE, DEW_POINT = 2, 3  # positions in COLUMNS
MAX_DEW_EXCESS = 1.0  # K above the temperature
HYGROMETER_LIMIT = -40.0  # °C; in colder air a dew point often sticks at one value
BAD_VALUE_SHARE, BAD_LEVEL_SHARE = 1 / 3, 1 / 5  # beyond these a file is wrong throughout
FAR_ALOFT = 100.0  # hPa; bad levels above this do not count towards that share
MAX_BAD_LEVELS = 2000
NEARLY_SAME_PRESSURE = 0.99  # as a ratio; rounding can put such levels out of order
HEIGHT_SLACK, HEIGHT_SHARE = 150.0, 0.05  # m, and of the height above the station
THETA_FALL_SHARE = 0.05  # of θ; a layer heated from beneath has about 0.01
TEMPERATURE_SPIKE = 5.0  # K below the levels around
STRONGEST_INVERSION = (30.0, 0.004)  # K, and more in K/m, from one level to the next
SCALE_HEIGHT = 7500.0  # m


@dataclass
class Ascent:
    """Rows of COLUMNS and the wind's speed, from the ground up, with NaN for gaps."""

    rows: Profile
    places: list[Location]
    speed: SoundingColumn
    remarks: list[str] = field(default_factory=list)

    def keep(self, wanted: Mask) -> None:
        self.rows = self.rows[wanted]
        self.places = [self.places[n] for n in np.flatnonzero(wanted)]

    def reject(self, column: int, wrong: Mask, cause: str, excused: Mask | bool = False) -> None:
        """Make gaps of a few wrong values. `cause` is that of the first."""
        if not wrong.any():
            return
        place, known = self.places[wrong.argmax()], np.isfinite(self.rows[:, column]).sum()
        if (wrong & ~np.asarray(excused)).sum() > max(1, BAD_VALUE_SHARE * known):
            raise InputError(f"{place}: {cause}, and so in {wrong.sum() - 1} more of {known} rows")
        self.rows[wrong, column] = np.nan
        name = (*COLUMNS, self.speed)[column].name
        (dropped,) = counted(f"dropped the {name} at {{}}", wrong.sum())
        self.remarks.append(f"{dropped} (line {place.line}: {cause})")


class Fault(NamedTuple):
    """Two levels that cannot both be right."""

    levels: NDArray[np.intp]  # the rows that were compared
    upper: int  # the position in `levels` of the higher of the two
    misfit: Callable[[int, int], float]  # between two rows
    cause: str


def theta_of(hectopascals: Profile, celsius: Profile) -> Profile:
    return (celsius + FREEZING_POINT) / exner_from_pressure(100 * hectopascals)


def filled(values: Profile, level: Profile) -> Profile:
    """Linear across gaps, constant beyond the ends, and zero if nothing is known."""
    known = np.isfinite(values)
    return np.interp(level, level[known], values[known]) if known.any() else np.zeros_like(level)


def hydrostatic_rise(pressure: Profile, celsius: Profile) -> Profile:
    """Height above the first level, by dz = −(R T/g) d ln p."""
    celsius = filled(celsius, -np.log(pressure))
    mean = FREEZING_POINT + (celsius[1:] + celsius[:-1]) / 2
    return np.append(0, np.cumsum(-R_DRY / GRAVITY * mean * np.diff(np.log(pressure))))


def drop_bad_values(ascent: Ascent) -> None:
    for n, column in enumerate((*COLUMNS, ascent.speed)):
        values = ascent.rows[:, n]
        if (wrong := (values < column.least) | (values > column.most)).any():
            ascent.reject(n, wrong, f"expected {column.range}, found {values[wrong][0]:g}")
    temperature, dew_point = ascent.rows[:, TEMPERATURE], ascent.rows[:, DEW_POINT]
    if not (wrong := dew_point > temperature + MAX_DEW_EXCESS).any():
        return
    # Of the two, the one that departs more from the sound levels around it is to blame.
    order, excused = np.arange(len(wrong), dtype=float), dew_point < HYGROMETER_LIMIT
    chill, moistening = (
        sign * (values - filled(np.where(wrong, np.nan, values), order))
        for sign, values in ((-1, temperature), (1, dew_point))
    )
    cold = wrong & (chill > np.maximum(abs(moistening), TEMPERATURE_SPIKE))
    cold &= (wrong & ~excused).sum() <= max(1, BAD_LEVEL_SHARE * len(wrong))
    for position, blamed in ((TEMPERATURE, cold), (DEW_POINT, wrong & ~cold)):
        n = int(blamed.argmax())
        cause = (
            f"the dew point, {dew_point[n]:g} °C, is above the temperature, {temperature[n]:g} °C"
        )
        ascent.reject(position, blamed, cause, excused)


def drop_bad_levels(ascent: Ascent, find: Callable[[Profile], Fault | None]) -> None:
    """Drop one level at a time, until `find` finds no fault."""
    kept, pressure = np.ones(len(ascent.rows), bool), ascent.rows[:, 0]
    low = pressure > FAR_ALOFT
    allowed = min(max(2, BAD_LEVEL_SHARE * low.sum()), (low.sum() - 1) // 2)
    first = None
    while fault := find(ascent.rows[kept]):
        rows = np.flatnonzero(kept)
        first = first or (ascent.places[rows[fault.levels[fault.upper]]], fault.cause)
        kept[rows[_outlier(fault)]] = False
        if (low & ~kept).sum() > allowed or (~kept).sum() > MAX_BAD_LEVELS:
            raise InputError(f"{first[0]}: {first[1]}; too many levels are wrong to drop them")
    if first:
        line = ascent.places[kept.argmin()].line
        (dropped,) = counted(f"dropped {{}} in error, from line {line}", (~kept).sum())
        ascent.remarks.append(f"{dropped} (line {first[0].line}: {first[1]})")
        ascent.keep(kept)


def pressure_fault(rows: Profile) -> Fault | None:
    pressure, height = rows.T[:2]
    wrong = pressure * NEARLY_SAME_PRESSURE > np.minimum.accumulate(pressure)
    if not wrong.any():
        return None

    def misfit(low: int, high: int) -> float:
        rise = SCALE_HEIGHT * np.log(pressure[low] / pressure[high])
        return float(max(-rise, 0) + np.nan_to_num(abs(height[high] - height[low] - rise)))

    n = int(wrong.argmax())
    found = f"pressure {pressure[n]:g} follows {pressure[:n].min():g}"
    return Fault(np.arange(len(rows)), n, misfit, f"rows must run from the ground up, but {found}")


def temperature_fault(rows: Profile) -> Fault | None:
    theta = theta_of(rows[:, 0], rows[:, TEMPERATURE])
    levels = np.flatnonzero(np.isfinite(theta))
    fall = np.maximum.accumulate(theta[levels]) - theta[levels]
    wrong = fall > np.minimum(THETA_FALL_SHARE * theta[levels], DEEPEST_THETA_FALL)
    warming = np.append(0, np.diff(rows[levels, TEMPERATURE]))
    depth = np.append(0, -SCALE_HEIGHT * np.diff(np.log(rows[levels, 0])))
    jumps = warming > STRONGEST_INVERSION[0] + STRONGEST_INVERSION[1] * depth
    if not (wrong | jumps).any():
        return None
    n = int((wrong | jumps).argmax())
    cause = f"potential temperature is {fall[n]:.0f} K lower than in a row beneath"
    if jumps[n]:
        cause = f"the temperature is {warming[n]:.0f} K higher than in the row beneath"
    return Fault(levels, n, lambda low, high: abs(theta[high] - theta[low]), cause)


def height_fault(rows: Profile) -> Fault | None:
    levels = np.flatnonzero(np.isfinite(rows[:, 1]))
    if len(levels) < 2:
        return None
    rise = hydrostatic_rise(rows[:, 0], rows[:, TEMPERATURE])
    excess = rows[:, 1] - rise
    height, rise = rows[levels, 1], rise[levels] - rise[levels[0]]
    sinks = np.diff(height, prepend=-np.inf) <= 0
    wrong = sinks | (abs(height - height[0] - rise) > HEIGHT_SLACK + HEIGHT_SHARE * rise)
    if not wrong.any():
        return None
    n = int(wrong.argmax())
    cause = (
        f"the height is {height[n]:g} m, but the pressures and temperatures put this level at "
        f"{height[0] + rise[n]:.0f} m"
    )
    if sinks[n]:
        cause = f"rows must run from the ground up, but height {height[n]:g} follows "
        cause += f"{height[n - 1]:g}"
    return Fault(levels, n, lambda low, high: abs(excess[high] - excess[low]), cause)


def _outlier(fault: Fault) -> int:
    """The row without which its neighbours fit better; the higher, unless the case is clear."""
    levels, misfit = fault.levels, fault.misfit

    def gain(n: int) -> float:
        near = levels[max(n - 1, 0) : n + 2]
        bridged = misfit(near[0], near[2]) if len(near) == 3 else 0.0
        return sum(map(misfit, near[:-1], near[1:])) - bridged

    lower, upper = fault.upper - 1, fault.upper
    margin = misfit(levels[lower], levels[upper]) / 4
    return int(levels[lower if gain(lower) > gain(upper) + margin else upper])
