"""Options of idealised experiments, for which ARPS would need a change of code."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from arpspy.config.options.declare import element, option

if TYPE_CHECKING:
    from arpspy.config.settings import Settings

GROUP = "arpspy"
MOST_LAYERS = 100


class Layers(NamedTuple):
    """Layers of constant stability, lowest first. The last has no top."""

    frequencies: tuple[float, ...]
    tops: tuple[float, ...]


def _list(key: str, first: float, meaning: str, unit: str) -> tuple[float, ...]:
    return option(key, GROUP, (first,), meaning, unit=unit, size=MOST_LAYERS)


def _layers(frequencies: tuple[float, ...], tops: tuple[float, ...]) -> Layers:
    tops = tops if any(tops) else ()
    return Layers(tuple(element(frequencies, n) for n in range(len(tops) + 1)), tops)


def _has_surface_theta(settings: "Settings") -> bool:
    return settings.profiles.surface_theta != 0


@dataclass(frozen=True)
class Profiles:
    """What reshapes the base state that `inibasopt` and `viniopt` choose."""

    surface_theta: float = option(
        "surface_theta", GROUP, 0.0,
        "θ at sea level for inibasopt = 2, 3, 4 and 6; 0 keeps ARPS's 300 K, or 250 K for 3",
        unit="K", least=150, when=_has_surface_theta,
    )  # fmt: skip
    frequencies: tuple[float, ...] = _list(
        "buoyancy_frequency", 0.01, "N in each layer, lowest first, for inibasopt = 4", "1/s"
    )
    layer_tops: tuple[float, ...] = _list("layer_tops", 0.0, "Heights between those layers", "m")
    wind_heights: tuple[float, ...] = _list(
        "wind_heights", 0.0,
        "Two or more replace the base wind by one that is linear between them and steady beyond",
        "m",
    )  # fmt: skip
    wind_u: tuple[float, ...] = _list("wind_u", 0.0, "The wind in x at those heights", "m/s")
    wind_v: tuple[float, ...] = _list("wind_v", 0.0, "The wind in y at those heights", "m/s")

    @property
    def layers(self) -> Layers:
        return _layers(self.frequencies, self.layer_tops)

    @property
    def sets_wind(self) -> bool:
        return len(self.wind_heights) > 1


@dataclass(frozen=True)
class Departure:
    """How the initial state differs from the base state, apart from `pt0opt`."""

    w: float = option("initial_w", GROUP, 0.0, "A uniform vertical wind at the start", unit="m/s")
