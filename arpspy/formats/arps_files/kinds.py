"""The kinds of file that ARPS has, their formats and their sizes."""

from enum import Enum, IntEnum
from typing import NamedTuple


class Kind(Enum):
    HISTORY = "history"
    GRID_BASE = "grid-base"
    TERRAIN = "terrain"
    SURFACE = "surface"
    SOIL = "soil"
    BOUNDARY = "boundary"


class ArpsFormat(IntEnum):
    """Numbered as by hdmpfmt."""

    BINARY = 1
    NETCDF = 7


class Sizes(NamedTuple):
    """As in the namelist: the cells, plus 3."""

    nx: int
    ny: int
    nz: int | None = None


INITIAL_TIME_FORMAT = "%Y-%m-%d_%H:%M:%S"
CTIME_FORMAT = "%Y%m%d.%H%M%S"  # a boundary file's time, which also ends its name
