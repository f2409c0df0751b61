"""Gross-error checks and missing-value codes for observations."""

import re
import unicodedata

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.interpolation import Array
from arpspy.config.text import excerpt, plain_minus
from arpspy.errors import InputError

LENGTHS = {"m meter meters metre metres": 1.0, "km kilometers kilometres": 1e3, "ft feet": 0.3048}
CELSIUS, FAHRENHEIT = "c celsius", "f fahrenheit"
# For each of the run's units, the size of others, spelt as `_plain` leaves them.
SIZES = {
    "m": LENGTHS | {"cm": 0.01, "mm": 1e-3},
    "s": {
        "s sec secs second seconds": 1.0,
        "min mins minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
        "d day days": 86400.0,
    },
    "K": {"k kelvin": 1.0, CELSIUS: 1.0, FAHRENHEIT: 5 / 9},
    "Pa": {"pa": 1.0, "hpa mb mbar millibar millibars": 100.0, "kpa": 1e3, "inhg": 3386.389},
    "m s-1": {
        "ms-1 mps ms": 1.0,
        "cms-1": 0.01,
        "kmh-1 kmh kph": 1 / 3.6,
        "kt kts kn knot knots": 1852 / 3600,
        "mph": 0.44704,
    },
    "kg kg-1": {"kgkg-1 kgkg gg-1 1": 1.0, "gkg-1 gkg": 1e-3},
    "mm": {"mm kgm-2": 1.0, "cm": 10.0, "m": 1e3, "in inch inches": 25.4},
    "kg m-2 s-1": {"mms-1": 1.0, "mmh-1 mmhr-1": 1 / 3600, "mmday-1 mmd-1": 1 / 86400},
    "%": {"% percent pct": 1.0, "1 fraction": 100.0},
    "W m-2": {"wm2": 1.0},
    "degree": {"° deg degree degrees": 1.0},
}
ZEROS = {CELSIUS: 273.15, FAHRENHEIT: 459.67 * 5 / 9}

# Generous bounds, in the run's units, and the unit that values beyond them are most often in.
RANGES = {
    **dict.fromkeys(("temperature", "tsfc", "tdeep"), (150.0, 370.0, "degC")),
    **dict.fromkeys(("pt", "theta_e"), (150.0, 3000.0, "degC")),
    **dict.fromkeys(("qv", "qc", "qr", "qi", "qs", "qh", "condensate"), (-1e-3, 0.06, "g/kg")),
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


def _plain(unit: str) -> str:
    """One spelling for m/s, m s⁻¹, m.s^-1 and m s**-1, and for °C, degC and degrees_Celsius."""
    text = plain_minus(unicodedata.normalize("NFKC", unit.replace("º", "°"))).lower()
    text = re.sub(r"[\s_.·*^]", "", text)
    text = re.sub(r"(?:/|per(?!cent))([a-z]+)(\d?)", lambda m: f"{m[1]}-{m[2] or 1}", text)
    return re.sub(r"^(°|degrees?|deg)(?=[cfk])", "", text)


def conversion(unit: str, target: str) -> tuple[float, float] | None:
    """The factor and then the offset that turn `unit` into `target`, if any do."""
    if not unit or _plain(unit) == _plain(target):
        return 1.0, 0.0
    for spellings, size in SIZES.get(target, {}).items():
        if _plain(unit) in spellings.split():
            return size, ZEROS.get(spellings, 0.0)
    return None


def convert(values: Array, unit: str, target: str, where: str, field: str = "") -> Array:
    found = conversion(unit, target)
    if found is None:
        known = ", ".join(dict.fromkeys([target, *(s.split()[0] for s in SIZES.get(target, {}))]))
        raise InputError(f"{where}: the unit '{excerpt(unit)}' is wrong here; expected {known}")
    return values * found[0] + (0.0 if field == "ptprt" else found[1])


def is_code(values: Array, codes: tuple[float, ...]) -> NDArray[np.bool_]:
    """In single precision, in which a grid may hold them."""
    with np.errstate(over="ignore"):
        return np.isin(values.astype(np.float32), np.array(codes, np.float32))


def field_values(values: Array, unit: str, field: str, target: str, where: str) -> Array:
    """Observed values in the run's unit, with NaN for missing ones. Impossible ones are refused."""
    converted = convert(values, unit, target, where, field)
    least, most, usual = RANGES.get(field, (-1e15, 1e15, target))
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
