"""Whether a run is long enough to repay compiling its kernels for the very shape of its grid."""

import os

from arpspy.config.settings import Settings
from arpspy.errors import InputError

VARIABLE = "ARPSPY_TAILOR"
MIN_CELL_STEPS = 50_000_000  # some five seconds of work, which is what the compiling takes


def worth_specialising(settings: Settings) -> bool:
    choice = os.environ.get(VARIABLE, "").strip()
    if choice not in ("", "0", "1"):
        raise InputError(f"{VARIABLE}: expected 0 or 1, found '{choice}'")
    domain = settings.domain
    cell_steps = domain.cells_x * domain.cells_y * domain.cells_z * settings.time.step_count
    return choice == "1" if choice else cell_steps >= MIN_CELL_STEPS
