"""Hydrometeors from a start file, a boundary file or a checkpoint, whatever scheme wrote it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from arpspy.config.start_files import StartFiles
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.initial.from_files import has_field, read_field
from arpspy.initial.state import set_initial_state
from arpspy.numerics.stencil import Field
from arpspy.physics.microphysics.bulk.missing_moments import diagnosed
from arpspy.physics.microphysics.species_map import BUILT_IN, SpeciesMap
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, FieldTable
from arpspy.state.state import State


def map_of_files(fields: FieldTable, files: Sequence[ArpsFile]) -> SpeciesMap:
    """Of the species that all of them have."""
    held = {spec.history_name for spec in BUILT_IN if all(has_field(f, spec) for f in files)}
    return SpeciesMap(fields, held)


def file_notices(fields: FieldTable, files: Sequence[ArpsFile]) -> Iterator[str]:
    return map_of_files(fields, files).notices(
        lambda spec: any(file.read(spec.history_name.upper()).any() for file in files)
    )


def complete_water(
    context: Context, state: State, species: SpeciesMap, read: Callable[[FieldSpec, Field], None]
) -> None:
    """For a state that has the fields which the run shares with the source.

    `read` puts one of the source's fields in an array.
    """
    for own, parts in species.merged.items():
        state[own.name].fill(0)
        for part in parts:
            read(part, values := np.zeros_like(state[own.name]))
            state[own.name][...] += values
    for own, given in species.given.items():
        moments = [state[name] for name in context.fields.moments_of(own)]
        found = diagnosed(context, state, own.name, moments[:given])
        for target, values in zip(moments[given:], found, strict=True):
            target[...] = values


def set_start(context: Context, state: State, files: StartFiles | None) -> None:
    """`set_initial_state`, with the water of the run's own scheme."""
    set_initial_state(context, state, files)
    if files and files.history:
        read = partial(read_field, context, files.history, files.base)
        complete_water(context, state, map_of_files(context.fields, [files.history]), read)
