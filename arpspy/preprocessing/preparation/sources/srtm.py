"""SRTM's .hgt tiles: one degree square, in rows from the north, as big-endian 16-bit metres.

A tile is named for its south-west point, and shares its outer rows and columns with its neighbours.
"""

import gzip
import re
import zipfile
import zlib
from functools import partial
from pathlib import Path

import numpy as np

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.terrain_tiles import TerrainTile, TileAxis

CORNER = re.compile(r"([NS])(\d\d)([EW])(\d\d\d)", re.IGNORECASE)
COARSE, FINE = 1201, 3601  # points along a side, at 3 and at 1 arc second
SIDE_BY_BYTES = {2 * COARSE**2: COARSE, 2 * FINE**2: FINE, 0: COARSE}
VOID = -32768
OPEN_SEA = "SRTM has no tiles of open sea: an empty file with the tile's name stands for one"


def is_srtm(path: Path) -> bool:
    """By name, since the format has no header."""
    return bool(re.search(r"\.hgt(\.gz)?$|hgt.*\.zip$", path.name, re.IGNORECASE))


def srtm_tile(path: Path) -> TerrainTile:
    if not (corner := CORNER.search(path.name)):
        raise InputError(
            f"{path}: only its name places an SRTM tile; name it for its south-west corner, "
            "as in N45W122.hgt"
        )
    south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
    west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
    size = path.stat().st_size if path.suffix.lower() == ".hgt" else len(_content(path))
    if size not in SIDE_BY_BYTES:
        raise InputError(
            f"{path}: has {size:,} bytes, and an SRTM tile has {2 * COARSE**2:,} at 3 arc seconds "
            f"or {2 * FINE**2:,} at 1. It may be truncated"
        )
    side = SIDE_BY_BYTES[size]
    y, x = TileAxis(south + 1, -1 / (side - 1), side), TileAxis(west, 1 / (side - 1), side)
    return TerrainTile(path, "elevation", "m", None, y, x, partial(_read, path, side))


def _content(path: Path) -> bytes:
    try:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                for name in archive.namelist():
                    if name.lower().endswith(".hgt"):
                        return archive.read(name)
            raise InputError(f"{path}: the archive holds no .hgt file")
        stored = path.read_bytes()
        return gzip.decompress(stored) if path.suffix.lower() == ".gz" else stored
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} cannot be read: {error}") from error


def _read(path: Path, side: int, rows: slice, columns: slice) -> Array:
    content = _content(path) or bytes(2 * side**2)
    stored = np.frombuffer(content, ">i2").reshape(side, side)[rows, columns]
    return np.where(stored == VOID, np.nan, stored)
