"""Options of the turbulence closures, and of the boundary layer that surface fluxes drive."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from arpspy.config.options.declare import Options, option
from arpspy.config.options.fluxes import has_fluxes
from arpspy.config.settings import Settings

GROUP = "surface_physics"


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


def turbulent(settings: Settings) -> bool:
    return settings.of(TurbulenceOptions).closure != Closure.NONE


@dataclass(frozen=True)
class TurbulenceOptions(Options):
    section = "turbulence"

    closure: Closure = option(
        "tmixopt", "turbulence", Closure.SMAGORINSKY, "Closure", lacks={Closure.YSU: Closure.TKE}
    )
    isotropic: bool = option(
        "trbisotp", "turbulence", True, "Isotropic mixing length", when=turbulent
    )
    tke_scheme: TkeScheme = option(
        "tkeopt", "turbulence", TkeScheme.MOENG_WYNGAARD, "Length scale and dissipation of TKE",
        when=lambda s: s.of(TurbulenceOptions).closure == Closure.TKE,
    )  # fmt: skip
    tke_model: TkeModel = option(
        "tke_model", "arpspy", TkeModel.ARPS,
        "Form of the dissipation, and for tkeopt = 3 of the convective length",
    )  # fmt: skip
    vertical_only: bool = option(
        "tmixvert", "turbulence", True, "Vertical mixing only", when=turbulent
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
        "kmlimit", "turbulence", 0.5, "Cap on K, as a fraction of the stable limit", least=0,
        when=turbulent,
    )  # fmt: skip

    @property
    def convective_length(self) -> bool:
        return self.closure == Closure.TKE and self.tke_scheme == TkeScheme.SUN_CHANG

    @property
    def solves_columns(self) -> bool:
        return self.closure != Closure.NONE and self.implicit


class Depth(IntEnum):
    NONE = 0
    GIVEN = 1
    DIAGNOSED = 2


class Spreading(IntEnum):
    NONE = 0
    GIVEN_DEPTH = 1
    OBUKHOV_DEPTH = 2


@dataclass(frozen=True)
class BoundaryLayerOptions(Options):
    section = "boundary_layer"

    depth: Depth = option(
        "pbldopt", GROUP, Depth.NONE, "Depth of the boundary layer", when=has_fluxes
    )
    given_depth: float = option(
        "pbldpth0", GROUP, 1400.0, "Boundary-layer depth, for pbldopt = 1", unit="m", least=0,
        when=lambda s: has_fluxes(s) and s.of(BoundaryLayerOptions).depth == Depth.GIVEN,
    )  # fmt: skip
    length_share: float = option(
        "lsclpbl0", GROUP, 0.15, "Mixing length over the peak wavelength of w, for tkeopt = 3",
        above=0, when=lambda s: has_fluxes(s) and s.of(TurbulenceOptions).convective_length,
    )  # fmt: skip
    spreading: Spreading = option(
        "tqflxdis", GROUP, Spreading.NONE, "Spread the fluxes of heat and vapour upward",
        when=has_fluxes,
    )  # fmt: skip
    spreading_depth: float = option(
        "dtqflxdis", GROUP, 200.0, "Distribution depth, for tqflxdis = 1", unit="m", above=0,
        when=lambda s: has_fluxes(s)
        and s.of(BoundaryLayerOptions).spreading == Spreading.GIVEN_DEPTH,
    )  # fmt: skip
    smooth_fluxes: bool = option(
        "smthflx", GROUP, False, "Smooth the surface fluxes", when=has_fluxes
    )
    smoothing_passes: int = option(
        "numsmth", GROUP, 1, "Passes of the 1-2-1 filter on the fluxes", least=0, most=1000,
        when=lambda s: has_fluxes(s) and s.of(BoundaryLayerOptions).smooth_fluxes,
    )  # fmt: skip
