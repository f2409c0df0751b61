"""Any field of the table, as this rank's tile holds it."""

import numpy as np

from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.numerics.stencil import Coefficient, Field, X, Y, Z
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.state import State


def tile_values(context: Context, state: State, spec: FieldSpec) -> Coefficient:
    """A field [j, k, i], a plane or a profile, in the model's orientation. It is no copy, and a
    derived field may lie in the first scratch array."""
    if spec.compute:
        return spec.compute(context, state)
    if spec.name in context.land:
        return context.land[spec.name]
    if spec.role is Role.FIXED:
        return getattr(context.base, spec.name.removeprefix("base_"))
    return state[spec.name] if spec.role is Role.PROGNOSTIC else context.stored[spec.name]


def history_scale(context: Context, spec: FieldSpec) -> Coefficient:
    """What a field, as it is held, is multiplied by to have its unit in history."""
    if not spec.per_volume:
        return context.grid.real(1)
    return context.base.dry_density * context.grid.real(spec.per_volume.factor)


def reported_values(context: Context, state: State, spec: FieldSpec) -> Field:
    """`tile_values` in the unit of history, to broadcast against a field."""
    spread = context.grid.broadcast
    values = spread(tile_values(context, state, spec))
    return values * spread(history_scale(context, spec)) if spec.per_volume else values


def model_component(context: Context, spec: FieldSpec) -> tuple[FieldSpec, int]:
    """The field that holds one of the user's, and the sign between the two.

    They differ for the horizontal wind of a y-z run, whose tile is rotated.
    """
    if not context.grid.tile.rotated or spec.stagger not in (X, Y):
        return spec, 1
    other, sign = ("v", -1) if spec.stagger == X else ("u", 1)
    return context.fields[spec.name[:-1] + other], sign


def history_field(context: Context, name: object) -> FieldSpec:
    """By its name in history. Raises an InputError that offers the nearest names."""
    fields = context.fields.in_history
    if name not in fields:
        raise InputError(context.fields.unknown(name))
    return fields[str(name)]


def shape_of(spec: FieldSpec, settings: Settings) -> tuple[int, ...]:
    """The number of physical points in z, y and x; in y and x for a field at the surface."""
    domain = settings.domain
    cells = {Z: domain.cells_z, Y: domain.cells_y, X: domain.cells_x}
    return tuple(count + (spec.stagger == d) for d, count in cells.items())[spec.surface :]


def dimensions_of(spec: FieldSpec) -> tuple[str, ...]:
    """Their names in history."""
    axes = {"z": Z, "y": Y, "x": X}
    return tuple(axis + "_stag" * (spec.stagger == d) for axis, d in axes.items())[spec.surface :]


def coordinates_of(context: Context) -> dict[str, Field]:
    """Of each dimension of history. Heights are those of the levels on flat ground."""
    domain = context.settings.domain
    faces = {
        "z": context.grid.levels,
        "y": domain.dy * np.arange(domain.cells_y + 1),
        "x": domain.dx * np.arange(domain.cells_x + 1),
    }
    centres = {axis: 0.5 * (values[1:] + values[:-1]) for axis, values in faces.items()}
    return centres | {f"{axis}_stag": values for axis, values in faces.items()}
