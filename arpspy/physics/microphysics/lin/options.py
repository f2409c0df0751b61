"""Options of Lin's ice microphysics."""

from dataclasses import dataclass
from enum import IntEnum

from arpspy.config.options.declare import option
from arpspy.config.options.physics import GROUP, MicrophysicsChoice
from arpspy.physics.microphysics.size_options import SizeOptions, with_scheme


class FallSpeeds(IntEnum):
    LIN = 1
    FERRIER = 2


@dataclass(frozen=True)
class LinOptions(SizeOptions):
    section = "ice"

    fall_speeds: FallSpeeds = option(
        "fallopt", GROUP, FallSpeeds.LIN, "Fall speeds of rain, snow and hail",
        when=with_scheme(MicrophysicsChoice.LIN),
    )  # fmt: skip
