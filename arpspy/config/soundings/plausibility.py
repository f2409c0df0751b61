"""Refuse air that cannot exist, and remark on air that is unlikely, whatever its source."""

from collections.abc import Callable

import numpy as np

from arpspy.config.sounding import Profile, Sounding
from arpspy.config.soundings.columns import RELATIVE_HUMIDITY, TEMPERATURE, VAPOUR, Table
from arpspy.constants import EPSILON
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import OVER_WATER, Values, buck_pressure, exner_from_pressure

# Vapour beyond a multiple of saturation over water plus an amount in kg/kg. Condensing 1 g/kg
# warms the air by up to 2.5 K. A sounding may hold a cloud deck's water as vapour.
GROSS_SUPERSATURATION, MILD_SUPERSATURATION = (1.5, 1e-3), (1.05, 5e-5)
HOTTEST_LOW_AIR, LOW_AIR_DEPTH = 350.0, 3000.0  # K, and m above the lowest row
HOTTEST_AIR_ALOFT, ALOFT = 315.0, (1.0e3, 5.0e4)  # K, between these pressures in Pa
UNUSUAL_GROUND_TEMPERATURES = (200.0, 330.0)  # K
UNUSUAL_THETA_FALL = 5.0  # K
UNUSUAL_WIND = 130.0  # m/s


def supersaturation(
    pressure: Values, theta: Values, vapour: Values, limit: tuple[float, float]
) -> tuple[int, str] | None:
    """The level that is furthest beyond the limit, if any is, and what it holds."""
    temperature = np.maximum(theta * exner_from_pressure(pressure), TEMPERATURE.least)
    partial = np.minimum(buck_pressure(OVER_WATER, pressure, temperature), pressure / 2)
    saturated = EPSILON * partial / (pressure - partial)
    excess = vapour - (limit[0] * saturated + limit[1])
    if not (excess > 0).any():
        return None
    n = int(excess.argmax())
    return n, (
        f"the mixing ratio is {1000 * vapour[n]:.3g} g/kg, where {1000 * saturated[n]:.3g} "
        f"saturates the air at {temperature[n]:.0f} K"
    )


def review(air: Sounding, table: Table, moist: bool) -> list[str]:
    """Remarks on what is unlikely. The humidity counts only if it will be used."""

    def refuse(n: int, cause: str) -> InputError:
        return InputError(f"{table.places[n]}: at {air.height[n]:.0f} m {cause}")

    def remark(n: int, cause: str) -> str:
        return f"at {air.height[n]:.0f} m (line {table.places[n].line}) {cause}"

    temperature = air.theta * exner_from_pressure(air.pressure)
    _refuse_heat(air, table, temperature, refuse)
    remarks, state = [], (air.pressure, air.theta, air.vapour)
    if found := supersaturation(*state, GROSS_SUPERSATURATION):
        causes = "is it in per cent or another unit, or are the heights or temperatures wrong?"
        if moist:
            raise refuse(found[0], f"{found[1]}; {causes}")
        remarks.append(remark(found[0], f"{found[1]}, which only a dry run can ignore"))
    if moist and (found := supersaturation(*state, MILD_SUPERSATURATION)):
        remarks.append(remark(found[0], f"{found[1]}, so cloud will form at once"))
    wettest = table.rows[:, 2].max()
    if moist and table.columns[2] == RELATIVE_HUMIDITY and 0.002 < wettest < VAPOUR.most / 2:
        remarks.append(f"the relative humidity is at most {wettest:g}: is the column in kg/kg?")
    if not UNUSUAL_GROUND_TEMPERATURES[0] < temperature[0] < UNUSUAL_GROUND_TEMPERATURES[1]:
        remarks.append(remark(0, f"the temperature is {temperature[0]:.0f} K"))
    fall = np.maximum.accumulate(air.theta) - air.theta
    if fall.max() > UNUSUAL_THETA_FALL:
        cause = f"potential temperature is {fall.max():.0f} K lower than beneath, which is unstable"
        remarks.append(remark(int(fall.argmax()), cause))
    speed = np.hypot(air.u, air.v)
    if speed.max() > UNUSUAL_WIND:
        cause = f"the wind is {speed.max():.0f} m/s: is it in another unit, or a direction?"
        remarks.append(remark(int(speed.argmax()), cause))
    return remarks


def _refuse_heat(
    air: Sounding, table: Table, temperature: Profile, refuse: Callable[[int, str], InputError]
) -> None:
    hot = (temperature > HOTTEST_LOW_AIR) & (air.height < air.height[0] + LOW_AIR_DEPTH)
    cause = "are the heights in km, or is this row mistyped?"
    if table.columns[1] == TEMPERATURE:
        aloft = (air.pressure > ALOFT[0]) & (air.pressure < ALOFT[1])
        hot = aloft & (temperature > max(HOTTEST_AIR_ALOFT, temperature[0]))
        cause = "is the column potential temperature?"
    if hot.any():
        n = int(hot.argmax())
        raise refuse(n, f"the temperature is {temperature[n]:.0f} K; {cause}")
