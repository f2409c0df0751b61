"""Options of the cumulus scheme, which `cnvctopt` switches on."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING

from arpspy.config.options.declare import option

if TYPE_CHECKING:
    from arpspy.config.settings import Settings

GROUP = "microphysics"


class CumulusScheme(IntEnum):
    NONE = 0
    KUO_WITHOUT_CLOUD = 1
    KUO = 2
    KAIN_FRITSCH = 3
    BETTS_MILLER_JANJIC = 4
    KAIN_FRITSCH_ETA = 5


def has_cumulus(settings: "Settings") -> bool:
    return settings.microphysics.moist and settings.microphysics.cumulus != CumulusScheme.NONE


def has_grid_scale_rain(settings: "Settings") -> bool:
    return settings.microphysics.rains_at_once


@dataclass(frozen=True)
class Cumulus:
    interval: float = option(
        "confrq", GROUP, 600.0, "Time between calls of the cumulus scheme", unit="s", above=0,
        when=has_cumulus,
    )  # fmt: skip
    condensation_interval: float = option(
        "qpfgfrq", GROUP, 120.0, "Time between calls of grid-scale rain, for cnvctopt = 1",
        unit="s", above=0, when=has_grid_scale_rain,
    )  # fmt: skip
    least_ascent: float = option(
        "wcldbs", GROUP, 0.005, "Ascent at cloud base that sets off convection", unit="m/s"
    )
    downdrafts: bool = option("idownd", GROUP, True, "Convective downdrafts", when=has_cumulus)
