"""Notices of water that a run takes from the files of another microphysics scheme."""

from collections.abc import Iterator, Sequence

import netCDF4

from arpspy.case.loading import Case
from arpspy.config.boundary_files import BoundaryFile
from arpspy.io.checkpoint import Checkpoint


def water_notices(
    case: Case, parent: Checkpoint | None, boundaries: Sequence[BoundaryFile]
) -> Iterator[str]:
    """`parent` is the checkpoint of a branch."""
    from arpspy.model.restart_state import map_of_checkpoint
    from arpspy.model.source_water import file_notices

    if case.start_files and (history := case.start_files.history):
        yield from (f"{history.path}: {text}" for text in file_notices(case.fields, [history]))
    if parent:
        species = map_of_checkpoint(case.fields, parent.arrays)
        with netCDF4.Dataset(parent.path) as file:
            found = species.notices(lambda spec: any(level.any() for level in file[spec.name]))
            yield from (f"{parent.path}: {text}" for text in found)
    if boundaries:
        found = file_notices(case.fields, [each.file for each in boundaries])
        yield from (f"{case.path}: exbcname: {text}" for text in found)
