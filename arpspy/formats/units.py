"""The units that analyses, terrain files and observations come in, and their conversions."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from arpspy.constants import FREEZING_POINT

STANDARD_GRAVITY = 9.80665  # defines the geopotential metre


class Conversion(NamedTuple):
    """A value in the target unit is scale × value + offset."""

    scale: float
    offset: float = 0.0


Units = Mapping[str, Conversion]  # by spelling; the first is the target unit


def _spellings(words: str, scale: float = 1.0, offset: float = 0.0) -> dict[str, Conversion]:
    return dict.fromkeys(words.split(), Conversion(scale, offset))


LENGTH = (
    _spellings("m metre metres meter meters")
    | _spellings("km kilometre kilometres kilometer kilometers", 1000)
    | _spellings("ft foot feet", 0.3048)
    | _spellings("cm", 0.01)
    | _spellings("mm", 1e-3)
)
HEIGHT = (
    LENGTH
    | _spellings("gpm")
    | _spellings("dam", 10)
    | _spellings("m2/s2 J/kg", 1 / STANDARD_GRAVITY)
)
TIME = (
    _spellings("s sec secs second seconds")
    | _spellings("min mins minute minutes", 60)
    | _spellings("h hr hrs hour hours", 3600)
    | _spellings("d day days", 86400)
)
PRESSURE = (
    _spellings("Pa pascal pascals")
    | _spellings("hPa mb mbar millibar millibars hectopascal hectopascals", 100)
    | _spellings("kPa", 1000)
    | _spellings("inHg", 3386.389)
)
TEMPERATURE = (
    _spellings("K kelvin")
    | _spellings("degC celsius", offset=FREEZING_POINT)
    | _spellings("degF fahrenheit", 5 / 9, 459.67 * 5 / 9)
)
SPEED = (
    _spellings("m/s meter/second mps ms")
    | _spellings("knots knot kt kts kn", 1852 / 3600)
    | _spellings("km/h kmh kph", 1 / 3.6)
    | _spellings("cm/s", 0.01)
    | _spellings("mph", 0.44704)
)
MASS_RATIO = _spellings("kg/kg kgkg g/g 1") | _spellings("g/kg gkg", 1e-3)
FRACTION = _spellings("1 fraction proportion (0-1) m3/m3") | _spellings("% percent pct", 0.01)
PERCENTAGE = _spellings("% percent pct") | _spellings("1 fraction", 100)
PRECIPITATION = (
    _spellings("mm kg/m2")
    | _spellings("cm", 10)
    | _spellings("m", 1000)
    | _spellings("in inch inches", 25.4)
)
PRECIPITATION_RATE = (
    _spellings("mm/s") | _spellings("mm/h mm/hr", 1 / 3600) | _spellings("mm/day mm/d", 1 / 86400)
)

# The tables by their target unit, as the `units` attribute of a history spells it.
BY_TARGET: dict[str, Units] = {
    "m": LENGTH,
    "s": TIME,
    "K": TEMPERATURE,
    "Pa": PRESSURE,
    "m s-1": SPEED,
    "kg kg-1": MASS_RATIO,
    "mm": PRECIPITATION,
    "kg m-2 s-1": PRECIPITATION_RATE,
    "%": PERCENTAGE,
    "W m-2": _spellings("W/m2 Wm2"),
    "degree": _spellings("deg ° degree degrees"),
}


def conversion(unit: str, known: Units) -> Conversion | None:
    """From `unit` to a table's target unit, or None if the table lacks it."""
    plain = _normalised(unit) or "1"  # CF lets a pure number go without
    return next((value for word, value in known.items() if _normalised(word) == plain), None)


def conversion_to(unit: str, target: str) -> Conversion | None:
    """From `unit` to any `target`, or None. A blank unit is taken to be the target."""
    if not unit or _normalised(unit) == _normalised(target):
        return Conversion(1.0)
    return conversion(unit, BY_TARGET.get(target, {})) if _normalised(unit) else None


def choices(known: Units) -> str:
    """One spelling of each unit."""
    first: dict[Conversion, str] = {}
    for word, value in known.items():
        first.setdefault(value, word)
    return ", ".join(first.values())


@lru_cache(maxsize=1024)
def _normalised(unit: str) -> str:
    """One spelling for m/s, m s⁻¹, m.s^-1 and m s**-1, and for °C, degC and degrees_C."""
    text = unicodedata.normalize("NFKC", unit.replace("º", "°")).lower()
    text = re.sub(r"[\s_.·*^]", "", re.sub("[−–‐‑‒]", "-", text))
    text = re.sub(r"(?:/|per(?!cent))([a-z]+)(\d?)", lambda m: f"{m[1]}-{m[2] or 1}", text)
    return re.sub(r"^(°|degrees?|deg)(?=[cfk])", "", text)
