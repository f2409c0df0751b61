"""Digests of the files that a run reads. Its results record them, as attributes, for `--resume`."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

from arpspy.case.loading import Case
from arpspy.config.boundary_files import BoundaryFile
from arpspy.config.shipped import find_file
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.digest import file_digest

CONTENTS = {"terndta": "terrain_sha256", "sfcdtfl": "surface_sha256", "soilinfl": "soil_sha256"}
BASE_STATE, BASE_FIELDS = "base_state_sha256", "base_fields_sha256"
INITIAL_STATE, PARENT = "initial_state_sha256", "parent_checkpoint_sha256"
PLUGINS = "plugin_sha256"  # a line for each: digest and name
BOUNDARIES = "boundary_sha256"  # a line for each: the start of its digest, and its time
BOUNDARY_FIELDS = "boundary_fields"  # those that every file has, which alone are used

BASE_NAMES = ("ZP", "UBAR", "VBAR", "PTBAR", "PBAR", "QVBAR")
BOUNDARY_DIGITS = 16  # there may be thousands of files


def fingerprints(case: Case) -> dict[str, str]:
    """Of the values that were read for the ground and the start, whatever the files' format."""
    found = {}
    if case.start_files and (air := case.sounding):
        found[BASE_STATE] = _digest([air.pressure, air.theta, air.vapour, air.u, air.v])
        base, history = case.start_files.base, case.start_files.history
        inside = (slice(1, -1),) * 3
        found[BASE_FIELDS] = _digest(base.read(n, inside) for n in BASE_NAMES if n in base)
        if history:
            found[INITIAL_STATE] = _digest(map(history.read, _field_names(history)))
    if case.elevation:
        found[CONTENTS["terndta"]] = _digest([case.elevation.height])
    if case.surface_map:
        read = {"sfcdtfl": case.surface_map.planes, "soilinfl": case.surface_map.soil}
        for key, planes in read.items():
            if planes:
                found[CONTENTS[key]] = _digest(planes[name] for name in sorted(planes))
    return found


def all_fingerprints(case: Case, boundaries: Sequence[BoundaryFile]) -> dict[str, str]:
    """With those of the boundary files, the plugins and a branch's parent, while it is there."""
    found, start = fingerprints(case), case.settings.start
    if boundaries:
        found[BOUNDARIES] = "\n".join(
            f"{_digest(map(file.read, _field_names(file)))[:BOUNDARY_DIGITS]} {time!r}"
            for time, file in boundaries
        )
        common = set.intersection(*(set(_field_names(each.file)) for each in boundaries))
        found[BOUNDARY_FIELDS] = " ".join(sorted(common))
    if plugins := [file for file in case.extensions.files if file.is_file()]:
        found[PLUGINS] = "\n".join(f"{file_digest(file)} {file.name!a}" for file in plugins)
    if start.branches and (parent := find_file(start.checkpoint_file.strip(), case.path)):
        found[PARENT] = file_digest(parent)
    return found


def listed(text: str) -> list[tuple[str, str]]:
    """The digest and the label on each line of an attribute."""
    return [line.partition(" ")[::2] for line in text.splitlines()]


def _field_names(file: ArpsFile) -> list[str]:
    return sorted(name for name in file.names if len(file.shape(name)) > 1)


def _digest(arrays: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.astype(">f8").tobytes())
    return digest.hexdigest()
