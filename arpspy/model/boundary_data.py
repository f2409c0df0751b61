"""Lateral boundary data, from the boundary files and the run's initial state."""

from collections.abc import Sequence
from functools import partial

from arpspy.config.boundary_files import BoundaryFile
from arpspy.config.start_files import StartFiles
from arpspy.dynamics.boundaries.specified_boundaries import BoundaryData, BoundaryTime
from arpspy.errors import InputError
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.initial.from_files import has_field, read_field
from arpspy.initial.state import set_initial_state
from arpspy.state.context import Context
from arpspy.state.state import State


def make_boundary_data(
    context: Context, start: StartFiles | None, boundaries: Sequence[BoundaryFile]
) -> BoundaryData:
    """It has the fields that every file has."""
    settings = context.settings
    if not boundaries:
        raise InputError("lbcopt = 2 needs boundary files, and none were given")
    specs = context.fields.prognostic
    names = [s.name for s in specs if all(has_field(b.file, s) for b in boundaries)]

    def from_start(state: State) -> None:
        """Worked out again, since a resumed run no longer holds it."""
        own = {spec.name: field for spec, field in state}
        set_initial_state(context, State(context.grid, specs, own), start)

    def from_file(file: ArpsFile, state: State) -> None:
        for spec, field in state:
            read_field(context, file, start.base if start else None, spec, field)

    given = [BoundaryTime(time, partial(from_file, file)) for time, file in boundaries]
    if not settings.start.branches:
        given.insert(0, BoundaryTime(settings.time.start, from_start))
    return BoundaryData(context, names, given)
