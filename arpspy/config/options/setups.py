"""Options of idealised experiments, for which ARPS would need a change of code."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from arpspy.config.options.declare import Sections, element, option

GROUP = "arpspy"
MAX_LAYERS = 100


class InitialStratification(StrEnum):
    BASE_STATE = "base_state"
    LAYERED = "layered"


class Flow(StrEnum):
    NONE = "none"
    BELTRAMI = "beltrami"
    TAYLOR_GREEN = "taylor_green"


class Axes(StrEnum):
    XYZ = "xyz"
    YZX = "yzx"
    ZXY = "zxy"


class Pulse(StrEnum):
    SKAMAROCK_KLEMP = "skamarock_klemp"
    BALDAUF_BRDAR = "baldauf_brdar"


class Layers(NamedTuple):
    """Layers of constant stability, lowest first. The last has no top."""

    frequencies: tuple[float, ...]
    tops: tuple[float, ...]


def _list(key: str, first: float, meaning: str, unit: str) -> tuple[float, ...]:
    return option(key, GROUP, (first,), meaning, unit=unit, size=MAX_LAYERS)


def _layers(frequencies: tuple[float, ...], tops: tuple[float, ...]) -> Layers:
    tops = tops if any(tops) else ()
    return Layers(tuple(element(frequencies, n) for n in range(len(tops) + 1)), tops)


def _has_surface_theta(settings: Sections) -> bool:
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
    layer_tops: tuple[float, ...] = _list("layer_tops", 0.0, "Heights of the layer tops", "m")
    wind_heights: tuple[float, ...] = _list(
        "wind_heights", 0.0,
        "Two or more replace the base wind by one that is linear between them and steady beyond",
        "m",
    )  # fmt: skip
    wind_u: tuple[float, ...] = _list("wind_u", 0.0, "u at wind_heights", "m/s")
    wind_v: tuple[float, ...] = _list("wind_v", 0.0, "v at wind_heights", "m/s")

    @property
    def layers(self) -> Layers:
        return _layers(self.frequencies, self.layer_tops)

    @property
    def sets_wind(self) -> bool:
        return len(self.wind_heights) > 1


@dataclass(frozen=True)
class InitialPerturbation:
    """How the initial state differs from the base state, beyond what ARPS's keys can say."""

    w: float = option("initial_w", GROUP, 0.0, "A uniform vertical wind at the start", unit="m/s")
    air: InitialStratification = option(
        "initial_air", GROUP, InitialStratification.BASE_STATE,
        "Start from the base state, or from other layers of stability in hydrostatic balance",
    )  # fmt: skip
    frequencies: tuple[float, ...] = _list(
        "initial_frequency", 0.01, "N in each layer of initial_air, lowest first", "1/s"
    )
    layer_tops: tuple[float, ...] = _list(
        "initial_layer_tops", 0.0, "Tops of the layers of initial_air", "m"
    )
    flow: Flow = option("initial_flow", GROUP, Flow.NONE, "A periodic flow added to the base wind")
    flow_speed: float = option(
        "flow_speed", GROUP, 1.0, "Amplitude of initial_flow: w for Beltrami, u for Taylor-Green",
        unit="m/s",
    )  # fmt: skip
    flow_axes: Axes = option("flow_axes", GROUP, Axes.XYZ, "Orientation of initial_flow")
    flow_waves: tuple[float, ...] = option(
        "flow_waves", GROUP, (1.0, 1.0, 1.0), "Wavelengths in the domain, along flow_axes", size=3
    )
    pulse: Pulse = option(
        "wave_pulse", GROUP, Pulse.SKAMAROCK_KLEMP,
        "The pulse of pt0opt = 4: bell-shaped in θ, or Gaussian in T and growing as 1/√p",
    )  # fmt: skip

    @property
    def layers(self) -> Layers:
        return _layers(self.frequencies, self.layer_tops)
