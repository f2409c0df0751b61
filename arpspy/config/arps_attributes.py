"""A run's settings as the attributes of ARPS's files, and whether a file lies on the run's grid."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.config.options.domain import Map, Stretching
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import SPECTRA
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import INITIAL_TIME_FORMAT, Kind, Sizes

METRES_IN_A_DEGREE = 111_000.0
MIN_ANGLE = 1.0e-4  # degrees: a few roundings of a longitude in single precision
SHIFT_TOLERANCE = 0.01  # of a cell
# The keys of the map, by their attributes. Any other attribute is its key in capitals.
MAP_KEYS = {
    "MAPPROJ": "mapproj", "TRUELAT1": "trulat1", "TRUELAT2": "trulat2", "TRUELON": "trulon",
    "CTRLAT": "ctrlat", "CTRLON": "ctrlon",
}  # fmt: skip


def arps_sizes(settings: Settings) -> Sizes:
    domain = settings.domain
    return Sizes(domain.cells_x + 3, domain.cells_y + 3, domain.cells_z + 3)


def arps_attributes(settings: Settings, kind: Kind) -> dict[str, Any]:
    """All but the flags, which follow from the fields that are written."""
    domain, projection = settings.domain, settings.projection
    east = north = 0.0
    if settings.map is not None:
        origin = settings.map.position(projection.true_latitude, projection.true_longitude)
        east, north = map(float, origin)
    attributes: dict[str, Any] = {
        "DX": domain.dx, "DY": domain.dy, "MAPPROJ": int(projection.kind),
        "SCLFCT": projection.scale, "TRUELAT1": projection.true_latitude,
        "TRUELAT2": projection.second_true_latitude, "TRUELON": projection.true_longitude,
        "CTRLAT": projection.latitude, "CTRLON": projection.longitude,
        "false_easting": east, "false_northing": north,
    }  # fmt: skip
    if kind == Kind.BOUNDARY:
        return attributes | _levels(settings)
    return attributes | (_run(settings) if kind in (Kind.HISTORY, Kind.GRID_BASE) else {})


def _levels(settings: Settings) -> dict[str, Any]:
    domain = settings.domain
    return {
        "DZ": domain.dz, "DZMIN": domain.lowest_spacing, "ZREFSFC": domain.reference_height,
        "DLAYER1": domain.uniform_depth, "DLAYER2": domain.stretched_depth,
        "ZFLAT": domain.flat_height, "STRHTUNE": domain.tanh_sharpness,
        "STRHOPT": int(domain.stretching),
    }  # fmt: skip


def _run(settings: Settings) -> dict[str, Any]:
    job, spectra = settings.job, values_of(settings)
    lines = (*job.comment_lines, *[""] * job.comment_count)[: job.comment_count]
    return {
        "RUNNAME": job.title.strip(), "nocmnt": len(lines),
        **{f"cmnt{number:02}": line for number, line in enumerate(lines, 1)},
        "INITIAL_TIME": settings.start.date.strftime(INITIAL_TIME_FORMAT),
        "TSTOP": settings.time.stop, "THISDMP": settings.output.history_interval,
        "LATITUD": settings.projection.latitude, "XGRDORG": 0.0, "YGRDORG": 0.0,
        "UMOVE": settings.frame.speed_x, "VMOVE": settings.frame.speed_y,
        **{name: spectra[name.lower()] for name in SPECTRA},
        "mphyopt": int(settings.microphysics.scheme),
    }  # fmt: skip


def cells_of(file: ArpsFile, name: str) -> NDArray[np.float64]:
    """A variable of the ground, without the ghost cell beyond each side."""
    return file.read(name, np.s_[..., 1:-1, 1:-1]).astype(np.float64)


def require_same_grid(file: ArpsFile, settings: Settings) -> None:
    """Compare the sizes, and as much of spacing, map, centre and levels as the file states."""
    sizes = zip(Sizes._fields, file.sizes, arps_sizes(settings), strict=True)
    pairs = [(key, theirs, ours) for key, theirs, ours in sizes if theirs not in (None, ours)]
    ours = arps_attributes(settings, Kind.BOUNDARY)
    pairs += [
        (MAP_KEYS.get(name, name.lower()), file.attributes[name], ours[name])
        for name in _grid_attributes(settings, file.kind)
        if name in file.attributes and not _agree(name, file.attributes[name], ours[name], settings)
    ]
    if pairs:
        found = "; ".join(f"{key} is {a:.7g} there and {b:.7g} here" for key, a, b in pairs)
        raise InputError(f"{file.path} lies on another grid: {found}")


def _grid_attributes(settings: Settings, content: Kind) -> Iterator[str]:
    """The attributes that shape this grid. A run with no map may borrow ground from anywhere."""
    domain, kind = settings.domain, settings.projection.kind
    yield from ["DX"] * domain.varies_in_x + ["DY"] * domain.varies_in_y
    if kind != Map.NONE or content not in (Kind.TERRAIN, Kind.SURFACE):
        yield from ("MAPPROJ", "CTRLAT", "CTRLON")
    yield from ("DZ", "ZREFSFC", "ZFLAT", "STRHOPT")
    if kind != Map.NONE:
        yield from ("SCLFCT", "TRUELAT1", "TRUELON")
    if abs(kind) == Map.LAMBERT:
        yield "TRUELAT2"
    if domain.stretching != Stretching.UNIFORM:
        yield from ("DZMIN", "DLAYER1", "DLAYER2")
    if domain.stretching == Stretching.TANH:
        yield "STRHTUNE"


def _agree(name: str, theirs: float, ours: float, settings: Settings) -> bool:
    domain = settings.domain
    if name.startswith(("CTR", "TRUE")):
        shift = SHIFT_TOLERANCE * min(domain.dx, domain.dy) / METRES_IN_A_DEGREE
        return abs((theirs - ours + 180) % 360 - 180) <= max(shift, MIN_ANGLE)
    if name == "MAPPROJ":  # the true latitude tells the hemisphere
        return abs(theirs) == abs(ours)
    # All values that reach beyond the lid mean the same.
    most = {"ZFLAT": domain.lid_height, "DLAYER2": domain.depth - domain.uniform_depth}
    theirs, ours = (min(value, most.get(name, math.inf)) for value in (theirs, ours))
    return math.isclose(theirs, ours, rel_tol=1.0e-5, abs_tol=1.0e-3)
