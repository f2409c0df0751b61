"""The choice of cumulus scheme, `cnvctopt`."""

from enum import IntEnum

from arpspy.config.options.declare import Sections


class CumulusScheme(IntEnum):
    NONE = 0
    KUO_WITHOUT_CLOUD = 1
    KUO = 2
    KAIN_FRITSCH = 3
    BETTS_MILLER_JANJIC = 4
    KAIN_FRITSCH_ETA = 5


def has_cumulus(settings: Sections) -> bool:
    return settings.microphysics.moist and settings.microphysics.cumulus != CumulusScheme.NONE


def has_grid_scale_rain(settings: Sections) -> bool:
    return settings.microphysics.instant_rainout
