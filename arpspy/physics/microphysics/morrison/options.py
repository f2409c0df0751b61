"""Options of Morrison's microphysics. Its droplet number is ARPS's `ntcloud`."""

from dataclasses import dataclass
from enum import StrEnum

from arpspy.config.options.declare import Options, option
from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.physics.microphysics.size_options import with_scheme

GROUP = "arpspy"
is_morrison = with_scheme(MicrophysicsChoice.MORRISON)


class CloudPhase(StrEnum):
    MIXED = "mixed"
    WARM = "warm"


class RimedIce(StrEnum):
    """Each is the name of its species."""

    HAIL = "hail"
    GRAUPEL = "graupel"


@dataclass(frozen=True)
class MorrisonOptions(Options):
    section = "morrison"

    phase: CloudPhase = option(
        "cloud_phase", GROUP, CloudPhase.MIXED,
        "Morrison's scheme with ice, or with cloud water and rain alone", when=is_morrison,
    )  # fmt: skip
    rimed_ice: RimedIce = option(
        "rimed_ice", GROUP, RimedIce.HAIL, "The dense precipitating ice of Morrison's scheme",
        when=is_morrison,
    )  # fmt: skip
