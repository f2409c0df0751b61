"""The options of `arpspy plot`, and which combinations are valid."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from arpspy.config.soundings.reading import is_sounding
from arpspy.errors import InputError

VIEW = ("fields", "height", "section", "line", "theta", "streamlines", "isentropes")
# The choice that selects a kind of figure, and the others that it takes.
KINDS = {
    "series": ("others",),
    "against": ("fields", "time", "height", "section"),
    "trajectory": ("fields", "time", "backward", "until"),
    "hovmoller": ("fields", "time", "height", "section", "profile", "reduce"),
    "skewt": ("time",),
    "profile": ("fields", "time"),
    "animate": (*VIEW, "time", "fps"),
}


class Request(NamedTuple):
    """What the user chose, in seconds and metres. The run decides whatever is left open."""

    fields: tuple[str, ...] = ()
    time: float | None = None
    height: float | None = None
    section: tuple[str, float] | None = None
    file_format: str = "png"
    against: Path | None = None  # another history to compare with
    line: Sequence[float] | None = None
    theta: float | None = None
    isentropes: float | None = None
    streamlines: bool = False
    animate: bool = False
    fps: float | None = None
    trajectory: tuple[Sequence[float], ...] = ()
    backward: bool = False
    until: float | None = None
    hovmoller: str | None = None
    reduce: str | None = None
    profile: Sequence[float] | str | None = None
    skewt: Sequence[float] | str | None = None
    series: tuple[str, ...] = ()
    others: tuple[Path, ...] = ()  # more histories for the series
    sounding_time: str | None = None  # which of a file's soundings

    def kind(self, path: Path) -> str:
        """A key of KINDS, "sounding", "view" or "suitable". No choice is silently ignored."""
        given = [
            name
            for name, value in self._asdict().items()
            if name != "file_format" and value is not None and value is not False and value != ()
        ]
        if self.others and not self.series:
            raise InputError("several files go on one time series: name it, as with --series wmax")
        if is_sounding(path):
            own = {"sounding_time", "skewt"} if self.skewt == "base" else {"sounding_time"}
            if extra := [name for name in given if name not in own]:
                raise InputError(f"{_flag(extra[0])} is for a history, and {path} is a sounding")
            return "sounding"
        if self.sounding_time:
            raise InputError(f"--sounding-time is for a sounding, and {path} is not one")
        kind = next((name for name in KINDS if name in given), None)
        for name in given:
            if kind is None and name not in (*VIEW, "time"):
                needed = next(each for each, takes in KINDS.items() if name in takes)
                raise InputError(f"{_flag(name)} needs {_flag(needed)}")
            if kind is not None and name not in (kind, *KINDS[kind]):
                raise InputError(f"{_flag(name)} does not go with {_flag(kind)}")
        if self.animate and self.file_format != "png":
            raise InputError("--format does not go with --animate, which writes a GIF")
        return kind or ("view" if set(given) & set(VIEW) else "suitable")


def _flag(choice: str) -> str:
    return "--field" if choice == "fields" else f"--{choice}"
