"""The units that analyses and terrain files come in, as conversions to SI."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from arpspy.constants import FREEZING_POINT

STANDARD_GRAVITY = 9.80665  # defines the geopotential metre


class Conversion(NamedTuple):
    scale: float
    offset: float = 0.0


Units = Mapping[str, Conversion]


def _spellings(words: str, scale: float = 1.0, offset: float = 0.0) -> dict[str, Conversion]:
    return dict.fromkeys(words.split(), Conversion(scale, offset))


# The first spelling of each kind is the SI unit.
LENGTH = (
    _spellings("m metre metres meter meters")
    | _spellings("km kilometre kilometres kilometer kilometers", 1000)
    | _spellings("ft foot feet", 0.3048)
)
HEIGHT = (
    LENGTH
    | _spellings("gpm")
    | _spellings("dam", 10)
    | _spellings("m2/s2 J/kg", 1 / STANDARD_GRAVITY)
)
PRESSURE = (
    _spellings("Pa pascal pascals")
    | _spellings("hPa mb mbar millibar millibars hectopascal hectopascals", 100)
    | _spellings("kPa", 1000)
)
TEMPERATURE = _spellings("K kelvin degK degrees_K") | _spellings(
    "degC C °C celsius degree_Celsius degrees_Celsius degrees_C", offset=FREEZING_POINT
)
SPEED = (
    _spellings("m/s meter/second")
    | _spellings("knots knot kt kts", 1852 / 3600)
    | _spellings("km/h", 1 / 3.6)
)
MASS_RATIO = _spellings("kg/kg 1 g/g") | _spellings("g/kg", 1e-3)
FRACTION = _spellings("1 fraction proportion (0-1) m3/m3") | _spellings("% percent", 0.01)


def conversion(unit: str, known: Units) -> Conversion | None:
    """`m s**-1`, `m s^-1`, `m.s-1` and `m/s` are all one."""
    plain = re.sub(r"\*\*|\^", "", unit.strip()) or "1"  # CF lets a pure number go without
    plain = re.sub(r"[ .*]+([A-Za-z]+)-(\d)$", r"/\1\2", plain)
    plain = re.sub(r"(?<=[A-Za-z])1$| ", "", plain).lower()
    return next((value for word, value in known.items() if word.lower() == plain), None)


def choices(known: Units) -> str:
    """One spelling of each unit."""
    first: dict[Conversion, str] = {}
    for word, value in known.items():
        first.setdefault(value, word)
    return ", ".join(first.values())
