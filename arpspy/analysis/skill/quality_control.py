"""Gross-error checks and missing-value codes for observations."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.interpolation import Array
from arpspy.analysis.species import hydrometeor
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.formats.units import BY_TARGET, Conversion, choices, conversion_to

# Generous bounds, in the run's units, and the unit that values beyond them are most often in.
MIXING_RATIO_RANGE = (-1e-3, 0.06, "g/kg")
RANGES = {
    **dict.fromkeys(("temperature", "tsfc", "tdeep"), (150.0, 370.0, "degC")),
    **dict.fromkeys(("pt", "theta_e"), (150.0, 3000.0, "degC")),
    **dict.fromkeys(("qv", "condensate"), MIXING_RATIO_RANGE),
    **dict.fromkeys(("u", "v", "w"), (-150.0, 150.0, "cm/s")),
    **dict.fromkeys(("rain", "rainc"), (-1e-3, 5000.0, "mm")),
    "speed": (0.0, 150.0, "km/h"),
    "direction": (0.0, 360.0, "deg"),
    "p": (1100.0, 1.2e5, "hPa"),
    "ptprt": (-100.0, 100.0, "K"),
    "relative_humidity": (0.0, 150.0, "%"),
    "prcrate": (-1e-6, 0.3, "mm/h"),
}
MISSING_CODES = (-999.0, -999.9, -999.99, -9999.0, -9999.9, -9999.99, -99999.0, -999999.0, -32768.0)
# These are real values of a pressure, a depth or a flux, and codes in any other field.
DOUBTFUL_CODES = (-99.0, -99.9, -99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0, 999999.0)
LARGE_UNITS = ("Pa", "m", "W m-2", "J m-2", "m2 s-1")


def units_of(history: xr.Dataset, field: str) -> str:
    if field in history.variables:
        return str(history[field].attrs.get("units", ""))
    return "degree" if field == "direction" else DERIVED[field].units


def convert(values: Array, unit: str, target: str, where: str, field: str = "") -> Array:
    """Values in the `target` unit. A perturbation of temperature takes no offset."""
    found = conversion_to(unit, target)
    if found is None:
        known = choices({target: Conversion(1.0), **BY_TARGET.get(target, {})})
        raise InputError(f"{where}: the unit '{excerpt(unit)}' is wrong here; expected {known}")
    return values * found.scale + (0.0 if field == "ptprt" else found.offset)


def is_code(values: Array, codes: tuple[float, ...]) -> NDArray[np.bool_]:
    """In single precision, in which a grid may hold them."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(codes, np.float32))


def field_values(values: Array, unit: str, history: xr.Dataset, field: str, where: str) -> Array:
    """Observed values in the run's unit, with NaN for missing ones. Impossible ones are refused.

    With no `field`, the values are of another quantity, and only missing ones are found.
    """
    target = units_of(history, field) if field else ""
    converted = convert(values, unit, target, where, field)
    default = MIXING_RATIO_RANGE if hydrometeor(history, field) else (-1e15, 1e15, target)
    least, most, usual = RANGES.get(field, default)
    impossible = (converted < least) | (converted > most)
    missing = is_code(values, MISSING_CODES) | ~(np.abs(values) < 1e19)
    missing |= is_code(values, DOUBTFUL_CODES) & (impossible | (target not in LARGE_UNITS))
    if (wrong := values[impossible & ~missing]).size:
        raise InputError(
            f"{where}: {wrong[0]:g} cannot be {field} in {unit or target} (impossible values: "
            f"{wrong.size}). Give the right unit, as in '{field} ({usual})' or with --unit "
            f"{field}={usual}; or, if it is a code, use --missing={wrong[0]:g}"
        )
    converted = np.where(missing, np.nan, converted)
    present = converted[~missing]
    if field == "relative_humidity" and not unit and 0 < present.max(initial=0) <= 1.1:
        advice = f"say --unit {field}=fraction, or --unit {field}=%"
        raise InputError(f"{where}: the humidities look like fractions, not percentages; {advice}")
    return converted
