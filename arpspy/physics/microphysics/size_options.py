"""The intercepts and densities that Lin's scheme and Milbrandt and Yau's share."""

from dataclasses import dataclass

from arpspy.config.options.declare import Condition, Options, option
from arpspy.config.options.physics import GROUP, MicrophysicsChoice
from arpspy.config.report import Findings
from arpspy.config.settings import Settings

MAX_INTERCEPT, MAX_SLOPE = 1e12, 1e5  # 1/m⁴ and 1/m
Choice = MicrophysicsChoice
MILBRANDT_YAU = tuple(choice for choice in Choice if choice.name.startswith("MILBRANDT_YAU"))


def with_scheme(*schemes: MicrophysicsChoice) -> Condition:
    def is_chosen(settings: Settings) -> bool:
        return settings.microphysics.moist and settings.microphysics.scheme in schemes

    return is_chosen


def intercept(key: str, default: float, species: str, *schemes: MicrophysicsChoice) -> float:
    """Its unit, and so its limit, depend on the shape: see `intercept_faults`."""
    meaning = f"Intercept of the size spectrum of {species}; at most 1e12 where α = 0"
    return option(key, GROUP, default, meaning, unit="1/m⁴", least=1, when=with_scheme(*schemes))


def intercept_faults(key: str, value: float, shape: float) -> Findings:
    """N₀ is in 1/m^(4 + α), so its limit grows by the largest slope for each unit of α."""
    most = min(MAX_INTERCEPT * MAX_SLOPE**shape, 1e38)  # files hold it in single precision
    if value > most:
        yield key, f"expected a value from 1 to {most:g}, found {value:g}"


def density(key: str, default: float, species: str, *schemes: MicrophysicsChoice) -> float:
    meaning, when = f"Density of {species}", with_scheme(*schemes)
    return option(key, GROUP, default, meaning, unit="kg/m³", least=1, most=1000, when=when)


@dataclass(frozen=True)
class SizeOptions(Options):
    rain_intercept: float = intercept("n0rain", 8.0e6, "rain", Choice.LIN, *MILBRANDT_YAU)
    snow_intercept: float = intercept("n0snow", 3.0e6, "snow", Choice.LIN, *MILBRANDT_YAU)
    hail_intercept: float = intercept("n0hail", 4.0e4, "hail", Choice.LIN, *MILBRANDT_YAU)
    snow_density: float = density("rhosnow", 100.0, "snow", Choice.LIN, *MILBRANDT_YAU)
    hail_density: float = density("rhohail", 913.0, "hail", Choice.LIN, *MILBRANDT_YAU)
