"""Lateral boundary data, from the boundary files and the run's initial state."""

from collections.abc import Sequence
from functools import partial

from arpspy.config.boundary_files import BoundaryFile
from arpspy.config.start_files import StartFiles
from arpspy.dynamics.boundaries.specified_boundaries import BoundaryData, BoundaryTime
from arpspy.errors import InputError
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.initial.from_files import has_field, read_field
from arpspy.model.source_water import complete_water, map_of_files, set_start
from arpspy.state.context import Context
from arpspy.state.state import State


def make_boundary_data(
    context: Context, start: StartFiles | None, boundaries: Sequence[BoundaryFile]
) -> BoundaryData:
    """It has the fields that every file has, and all the moments of their hydrometeors."""
    settings = context.settings
    if not boundaries:
        raise InputError("lbcopt = 2 needs boundary files, and none were given")
    specs = context.fields.prognostic
    files = [each.file for each in boundaries]
    shared = [s for s in specs if not s.moment_of and all(has_field(file, s) for file in files)]
    species = map_of_files(context.fields, files)
    names = [n for spec in (*shared, *species.parts) for n in context.fields.moments_of(spec)]

    def from_start(state: State) -> None:
        """Worked out again, since a resumed run no longer holds it."""
        own = {spec.name: field for spec, field in state}
        set_start(context, State(context.grid, specs, own), start)

    def from_file(file: ArpsFile, state: State) -> None:
        read = partial(read_field, context, file, start.base if start else None)
        for spec, field in state:
            if has_field(file, spec):
                read(spec, field)
        complete_water(context, state, species, read)

    given = [BoundaryTime(time, partial(from_file, file)) for time, file in boundaries]
    if not settings.start.branches:
        given.insert(0, BoundaryTime(settings.time.start, from_start))
    return BoundaryData(context, names, given)
