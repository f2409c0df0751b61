"""The names that ARPS gives its files, and the signatures that identify them."""

import math
import re
from pathlib import Path
from typing import NamedTuple

ENDINGS = {1: "bin", 7: "net"}  # by ARPS's code of the format
GZIP, READY = ".gz", "_ready"
GRID_BASE = "grdbas"
VERSION = r"(?P<version>\.\d{2,})?"  # which ARPS adds to a name that is taken
HISTORY = re.compile(
    rf"(?P<run>.+)\.(?P<ending>bin|net)(?P<time>\d{{6,}}|{GRID_BASE}){VERSION}(\.gz)?"
)

# gzip's magic number, and the length of the first binary record of each kind, in either byte order.
SIGNATURES = (
    b"\x1f\x8b",
    *(n.to_bytes(4, order) for n in (8, 32, 40) for order in ("big", "little")),
)
HEAD_BYTES = 1 << 16


class HistoryName(NamedTuple):
    """RUN.netTTTTTT or RUN.netgrdbas, or their binary equivalents, taken apart."""

    run: str
    ending: str
    seconds: int | None  # None for the grid-base file
    version: str

    @property
    def file_set(self) -> tuple[str, str, str]:
        """What the files of one run have in common."""
        return self.run, self.ending, self.version


def parse_name(path: Path) -> HistoryName | None:
    if (match := HISTORY.fullmatch(path.name)) is None:
        return None
    seconds = None if match["time"] == GRID_BASE else int(match["time"])
    return HistoryName(match["run"], match["ending"], seconds, match["version"] or "")


def seems_from_arps(path: Path) -> bool:
    """Whether ARPS's readers are the ones to open a file, or to say what is wrong with it."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError:
        return False
    netcdf = head.startswith((b"CDF", b"\x89HDF"))
    if netcdf and b"arpspy_format" in head:
        return False
    return bool(parse_name(path)) or head.startswith(SIGNATURES) or (netcdf and b"FMTVER" in head)


def history_name(run: str, code: int, seconds: float | None) -> str:
    """That of the grid-base file, if there is no time."""
    return f"{run}.{ENDINGS[code]}{GRID_BASE if seconds is None else stamp(seconds)}"


def stamp(seconds: float) -> str:
    return f"{math.floor(seconds + 0.5):06d}"


def version_ending(number: int) -> str:
    return f".{number:02d}" if number else ""
