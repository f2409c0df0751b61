"""Any sounding, as a `.snd` file that Fortran ARPS reads."""

import logging

import numpy as np

from arpspy.config.sounding import Profile
from arpspy.config.soundings.reading import read_sounding
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.formats.atomic_write import write_atomically
from arpspy.preprocessing.conversion.request import ConversionRequest, Products

log = logging.getLogger("arpspy")

MAX_ARPS_ROWS = 601
PLAIN_ENDINGS = (
    ".txt",
    ".htm",
    ".html",
    ".snd",
    ".csv",
    ".buf",
)  # others may name the station
TITLES = ("height (m)", "theta (K)", "vapour (kg/kg)", "u (m/s)", "v (m/s)")
# Errors in θ, vapour, u and v that count alike when rows must be left out.
EQUAL_ERRORS = (0.1, 1e-4, 0.5, 0.5)


def as_snd(request: ConversionRequest) -> Products:
    source = request.source
    if request.time is not None:
        raise InputError(f"{source}: is a sounding; --sounding-time chooses among those of a file")
    if request.form or request.grid:
        raise InputError(f"{source}: is a sounding, which can only become a .snd file")
    air = read_sounding(source, request.sounding_time)
    if air.notice:
        log.warning("notice: %s %s", source, air.notice)
    rows = np.transpose([air.height, air.theta, air.vapour, air.u, air.v])
    if len(rows) > MAX_ARPS_ROWS:
        message = "notice: %s: kept the %d levels that best follow it, as ARPS takes no more"
        log.warning(message, source, MAX_ARPS_ROWS)
        rows = _thinned(rows)
    lines = [
        f"Converted by arpspy from {excerpt(source.name)}",
        "Heights are above sea level.",
        f"The ground is at {air.height[0]:g} m; zrefsfc puts the model's ground there.",
        "Numbers have all their digits, so as to read back exactly.",
        "",
        "'height' 'potential temperature' 'mixing ratio' 'uv'",
        f"{air.height[0]} {air.pressure[0]}",
        str(len(rows)),
        *(" ".join(f"{cell!s:>23}" for cell in row) for row in (TITLES, *rows[::-1])),
    ]
    content = "".join(f"{line}\n" for line in lines).encode("ascii", "replace")
    stem = source.stem if source.suffix.lower() in PLAIN_ENDINGS else source.name
    return {f"{stem}.snd": lambda path: write_atomically(path, [content])}


def _thinned(rows: Profile) -> Profile:
    """From the two ends, keep adding the row that interpolation between the kept misses most."""
    height, profiles = rows[:, 0], (rows[:, 1:] / EQUAL_ERRORS).T
    kept = np.zeros(len(rows), bool)
    kept[[0, -1]] = True
    for _ in range(MAX_ARPS_ROWS - 2):
        errors = [abs(each - np.interp(height, height[kept], each[kept])) for each in profiles]
        kept[np.where(kept, -1, np.max(errors, axis=0)).argmax()] = True
    return rows[kept]
