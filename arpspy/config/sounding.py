"""A sounding, whatever file it came from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Profile = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Sounding:
    """Profiles on the file's own levels, lowest first, in hydrostatic balance and SI units."""

    height: Profile  # above sea level
    pressure: Profile
    theta: Profile
    vapour: Profile
    u: Profile
    v: Profile
    path: Path
    text: str
    account: str = ""  # of a format other than ARPS's: which it is, and what was dropped or filled
    doubts: tuple[str, ...] = ()  # of a .snd file: what is unlikely in it

    @property
    def notice(self) -> str:
        """What a user must be told, if anything, to follow the name of the file."""
        return self.account or (f"is doubtful: {'; '.join(self.doubts)}" if self.doubts else "")
