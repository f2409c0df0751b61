"""Options of turbulent mixing, numerical smoothing and the sponge under the lid."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import TYPE_CHECKING

from arpspy.config.options.declare import Condition, option

if TYPE_CHECKING:
    from arpspy.config.settings import Settings


class Closure(IntEnum):
    NONE = 0
    CONSTANT = 1
    SMAGORINSKY = 2
    SMAGORINSKY_PLUS_CONSTANT = 3
    TKE = 4
    YSU = 5


class TkeScheme(IntEnum):
    MOENG_WYNGAARD = 1
    DEARDORFF = 2
    SUN_CHANG = 3


class TkeModel(StrEnum):
    ARPS = "arps"
    ARPI3D = "arpi3d"


class Filter(IntEnum):
    FOURTH_ORDER = 0
    MONOTONE_FOURTH_ORDER = 1
    SIXTH_ORDER = 2
    MONOTONE_SIXTH_ORDER = 3


class SpongeTarget(IntEnum):
    NONE = 0
    BASE_STATE = 1
    EXTERNAL = 2


def turbulent(settings: "Settings") -> bool:
    return settings.turbulence.closure != Closure.NONE


def second_is_on(settings: "Settings") -> bool:
    return settings.smoothing.second_order


def fourth_is_on(settings: "Settings") -> bool:
    return settings.smoothing.fourth_order


def _rate(key: str, default: float, meaning: str, when: Condition) -> float:
    return option(key, "computational_mixing", default, meaning, unit="1/s", least=0, when=when)


@dataclass(frozen=True)
class Turbulence:
    closure: Closure = option(
        "tmixopt", "turbulence", Closure.SMAGORINSKY, "Closure", lacks={Closure.YSU: Closure.TKE}
    )
    isotropic: bool = option(
        "trbisotp", "turbulence", True, "One mixing length in all directions", when=turbulent
    )
    tke_scheme: TkeScheme = option(
        "tkeopt", "turbulence", TkeScheme.MOENG_WYNGAARD, "Length scale and dissipation of TKE",
        when=lambda s: s.turbulence.closure == Closure.TKE,
    )  # fmt: skip
    tke_model: TkeModel = option(
        "tke_model", "arpspy", TkeModel.ARPS,
        "Whose dissipation, and for tkeopt = 3 whose convective length",
    )  # fmt: skip
    vertical_only: bool = option(
        "tmixvert", "turbulence", True, "Keep only the vertical terms", when=turbulent
    )
    implicit: bool = option(
        "trbvimp", "turbulence", False, "Implicit vertical mixing", when=turbulent
    )
    constant_viscosity: float = option(
        "tmixcst", "turbulence", 0.0, "Viscosity, for tmixopt = 1 and 3", unit="m²/s", least=0,
        when=turbulent,
    )  # fmt: skip
    prandtl_number: float = option(
        "prantl", "turbulence", 1.0, "Turbulent Prandtl number", above=0, when=turbulent
    )
    viscosity_limit: float = option(
        "kmlimit", "turbulence", 0.5, "Most viscosity, as a share of what is stable", least=0,
        when=turbulent,
    )  # fmt: skip

    @property
    def convective_length(self) -> bool:
        return self.closure == Closure.TKE and self.tke_scheme == TkeScheme.SUN_CHANG

    @property
    def solves_columns(self) -> bool:
        return self.closure != Closure.NONE and self.implicit


@dataclass(frozen=True)
class Smoothing:
    second_order: bool = option("cmix2nd", "computational_mixing", True, "Second-order smoothing")
    second_horizontal: float = _rate("cfcm2h", 0.0, "Its horizontal rate", second_is_on)
    second_vertical: float = _rate("cfcm2v", 1.0e-3, "Its vertical rate", second_is_on)
    fourth_order: bool = option("cmix4th", "computational_mixing", True, "Fourth-order smoothing")
    fourth_horizontal: float = _rate("cfcm4h", 1.0e-3, "Its horizontal rate", fourth_is_on)
    fourth_vertical: float = _rate("cfcm4v", 0.0, "Its vertical rate", fourth_is_on)
    scalar_factor: float = option(
        "scmixfctr", "computational_mixing", 1.0, "Factor on all four rates for scalars", least=0
    )
    filter: Filter = option(
        "cmix_opt", "computational_mixing", Filter.FOURTH_ORDER, "Form of the higher-order term",
        when=fourth_is_on,
    )  # fmt: skip

    @property
    def sixth_order(self) -> bool:
        return self.filter in (Filter.SIXTH_ORDER, Filter.MONOTONE_SIXTH_ORDER)

    @property
    def monotone(self) -> bool:
        return self.filter in (Filter.MONOTONE_FOURTH_ORDER, Filter.MONOTONE_SIXTH_ORDER)

    @property
    def active(self) -> bool:
        second = self.second_order and any((self.second_horizontal, self.second_vertical))
        return second or (self.fourth_order and any((self.fourth_horizontal, self.fourth_vertical)))


@dataclass(frozen=True)
class Sponge:
    target: SpongeTarget = option(
        "raydmp", "rayleigh_damping", SpongeTarget.NONE, "What the Rayleigh layer damps towards",
    )  # fmt: skip
    rayleigh_rate: float = option(
        "cfrdmp", "rayleigh_damping", 1 / 300, "Rate at the lid", unit="1/s", least=0,
        when=lambda s: s.sponge.active,
    )  # fmt: skip
    base_height: float = option(
        "zbrdmp", "rayleigh_damping", 1.0e4, "Height of the layer's base", unit="m"
    )
    w_rate: float = option(
        "w_damping_rate", "arpspy", 0.0, "Implicit damping of w at the lid; 0.2 is usual",
        unit="1/s", least=0,
    )  # fmt: skip
    w_base_height: float = option(
        "w_damping_base", "arpspy", 1.0e4, "Height of that layer's base", unit="m",
        when=lambda s: s.sponge.w_rate > 0,
    )  # fmt: skip

    @property
    def active(self) -> bool:
        return self.target != SpongeTarget.NONE
