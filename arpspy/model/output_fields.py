"""Any field of the table, on its physical points and in the user's orientation."""

from collections.abc import Iterator

import numpy as np

from arpspy.numerics.stencil import Field, X, Z
from arpspy.state.context import Context
from arpspy.state.field_access import model_component, reported_values, shape_of
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.state import State


def read_field(context: Context, state: State, spec: FieldSpec) -> Field:
    """A new array of the whole domain, on every rank, with the shape that `shape_of` gives."""
    slabs = list(field_slabs(context, state, spec))
    return context.communicator.on_root(lambda: np.concatenate(slabs))


def field_slabs(context: Context, state: State, spec: FieldSpec) -> Iterator[Field]:
    """That array in parts, in the run's precision, as `GatherScatter` gathers them."""
    grid, tile = context.grid, context.grid.tile
    held, _ = model_component(context, spec)
    values = np.broadcast_to(reported_values(context, state, held), tile.shape)
    levels = tile.z.physical(held.stagger == Z)
    values = values[:, levels][:, :1] if spec.surface else values[:, levels]
    plane = shape_of(spec, context.settings)[-2:]
    for slab in context.gather_scatter.physical_slabs(values, held.stagger):
        if tile.rotated:
            slab = np.swapaxes(0 - slab if spec.stagger == X else slab, 1, 2)
        # The one face held in an unused direction stands for both.
        slab = np.broadcast_to(slab, (len(slab), *plane)).astype(grid.real, order="C")
        yield slab[0] if spec.surface else slab


def ghosted_levels(context: Context, state: State, spec: FieldSpec) -> Iterator[Field]:
    """A prognostic field or p′, level by level, with one boundary or ghost cell at each end."""
    tile = context.grid.tile
    held, _ = model_component(context, spec)
    values = reported_values(context, state, held)
    if spec.role is not Role.PROGNOSTIC:
        context.halo.fill(values)
    levels = tile.z.physical(held.stagger == Z)
    values = values[:, levels.start - 1 : levels.stop + 1]
    for slab in context.gather_scatter.ghosted_slabs(values, held.stagger):
        yield from (
            np.swapaxes(0 - slab if spec.stagger == X else slab, 1, 2) if tile.rotated else slab
        )
