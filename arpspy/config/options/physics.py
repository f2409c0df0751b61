"""Options that select the microphysics, cumulus and surface schemes."""

from dataclasses import dataclass
from enum import IntEnum

from arpspy.config.options.cumulus import CumulusScheme
from arpspy.config.options.declare import Sections, option
from arpspy.config.options.fluxes import PrescribedFluxOptions

GROUP = "microphysics"


class MicrophysicsChoice(IntEnum):
    SATURATION_ADJUSTMENT = 0
    KESSLER = 1
    LIN = 2
    SCHULTZ = 3
    STRAKA_LIN = 4
    WSM6 = 5
    WSM6_GAMMA = 6
    WSM6_DIAGNOSED = 7
    MILBRANDT_YAU_ONE_MOMENT = 8
    MILBRANDT_YAU_TWO_MOMENT = 9
    MILBRANDT_YAU_DIAGNOSED = 10
    MILBRANDT_YAU_THREE_MOMENT = 11
    MILBRANDT_YAU_REVISED = 12
    NSSL = 13
    NSSL_VARIANT = 14
    NSSL_SECOND_VARIANT = 15
    MORRISON = 16


NEAREST_SCHEMES = {
    MicrophysicsChoice(lacking): MicrophysicsChoice(nearest)
    for lacking, nearest in {3: 2, 4: 2, 13: 9, 14: 9, 15: 9}.items()
}
SCHEMES_IN_WORDS = {
    MicrophysicsChoice.LIN: "Lin's one-moment scheme with cloud ice, snow and hail",
    MicrophysicsChoice.MILBRANDT_YAU_TWO_MOMENT: (
        "Milbrandt and Yau's two-moment scheme with graupel and hail"
    ),
}


class CondensationThreshold(IntEnum):
    SATURATION = 0
    FIXED = 1
    BY_SPACING = 2


def is_moist(settings: Sections) -> bool:
    return settings.microphysics.moist


def raining(settings: Sections) -> bool:
    return settings.microphysics.rains


def by_spacing(settings: Sections) -> bool:
    return (
        is_moist(settings) and settings.microphysics.threshold == CondensationThreshold.BY_SPACING
    )


@dataclass(frozen=True)
class Microphysics:
    moist: bool = option("moist", GROUP, False, "Include moisture")
    scheme: MicrophysicsChoice = option(
        "mphyopt", GROUP, MicrophysicsChoice.SATURATION_ADJUSTMENT, "Microphysics", when=is_moist,
        lacks=NEAREST_SCHEMES, in_words=SCHEMES_IN_WORDS,
    )  # fmt: skip
    steps_between_calls: int = option(
        "nmphystp", GROUP, 1, "Steps between microphysics calls", only=1, when=raining
    )
    implicit_sedimentation: bool = option(
        "impfallopt", GROUP, False, "Implicit sedimentation", when=raining
    )
    sizes_from_start_file: bool = option(
        "dsdpref", GROUP, False, "Take the intercepts, densities and shapes from inifile"
    )
    threshold: CondensationThreshold = option(
        "subsatopt",
        GROUP,
        CondensationThreshold.SATURATION,
        "Humidity threshold of condensation",
        when=is_moist,
    )
    fixed_humidity: float = option(
        "rhsat", GROUP, 0.8, "Threshold relative humidity, for subsatopt = 1"
    )
    coarse_humidity: float = option(
        "rhsatmin", GROUP, 0.8, "Threshold on a coarse grid, for subsatopt = 2", above=0,
        most=1, when=by_spacing,
    )  # fmt: skip
    coarse_spacing: float = option(
        "dx_rhsatmin", GROUP, 5.0e4, "The dx from which rhsatmin holds", unit="m"
    )
    fine_spacing: float = option(
        "dx_rhsat100", GROUP, 5.0e3, "The dx up to which cloud needs saturation", unit="m"
    )
    cumulus: CumulusScheme = option(
        "cnvctopt", GROUP, CumulusScheme.NONE, "Cumulus scheme", when=is_moist,
        lacks={s: CumulusScheme.KUO for s in CumulusScheme if s > CumulusScheme.KUO},
    )  # fmt: skip

    @property
    def has_ice(self) -> bool:
        return self.moist and self.scheme >= MicrophysicsChoice.LIN

    @property
    def rains(self) -> bool:
        """Whether rain water is carried. As in ARPS, cnvctopt = 2 brings Kessler's with it."""
        chosen = self.scheme != MicrophysicsChoice.SATURATION_ADJUSTMENT
        return self.moist and (chosen or self.cumulus == CumulusScheme.KUO)

    @property
    def instant_rainout(self) -> bool:
        """Whether condensed water goes straight to the ground, and forms no cloud."""
        return self.moist and self.cumulus == CumulusScheme.KUO_WITHOUT_CLOUD


class FluxScheme(IntEnum):
    NONE = 0
    CONSTANT = 1
    BY_STABILITY = 2
    CONSTANT_WITH_SOIL = 3
    BY_STABILITY_WITH_SOIL = 4


@dataclass(frozen=True)
class SurfaceOptions(PrescribedFluxOptions):
    scheme: FluxScheme = option("sfcphy", "surface_physics", FluxScheme.NONE, "Surface fluxes")

    @property
    def active(self) -> bool:
        """Whether anything sets the surface fluxes."""
        return self.scheme != 0 or self.prescribed
