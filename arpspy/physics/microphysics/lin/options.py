"""Options of Lin's ice microphysics."""

from dataclasses import dataclass
from enum import IntEnum

from arpspy.config.options.declare import Options, option
from arpspy.config.settings import Settings

GROUP = "microphysics"


class FallSpeeds(IntEnum):
    LIN = 1
    FERRIER = 2


def has_ice(settings: Settings) -> bool:
    return settings.microphysics.has_ice


def _intercept(key: str, default: float, species: str) -> float:
    meaning = f"Intercept of the size spectrum of {species}"
    return option(key, GROUP, default, meaning, unit="1/m⁴", least=1, most=1e12, when=has_ice)


def _density(key: str, default: float, species: str) -> float:
    meaning = f"Density of {species}"
    return option(key, GROUP, default, meaning, unit="kg/m³", least=1, most=1000, when=has_ice)


@dataclass(frozen=True)
class LinOptions(Options):
    section = "ice"

    fall_speeds: FallSpeeds = option(
        "fallopt", GROUP, FallSpeeds.LIN, "Fall speeds of rain, snow and hail", when=has_ice
    )
    rain_intercept: float = _intercept("n0rain", 8.0e6, "rain")
    snow_intercept: float = _intercept("n0snow", 3.0e6, "snow")
    hail_intercept: float = _intercept("n0hail", 4.0e4, "hail")
    snow_density: float = _density("rhosnow", 100.0, "snow")
    hail_density: float = _density("rhohail", 913.0, "hail")
