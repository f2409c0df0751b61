"""One stage of a time scheme: tendencies at one time level advance the fields from another."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import fused, like
from arpspy.numerics.extent import Extent, clear_within, columns_in, copy_within, levels_in
from arpspy.numerics.stencil import OWN_ROW, ZERO, Field, Real, Region, at, point
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

# Smaller values are flushed to zero, before they turn denormal and slow the arithmetic.
NEGLIGIBLE = 1.0e-24


class Stage(NamedTuple):
    time_levels: TimeLevels
    new: State
    small_steps: int
    damping: (
        TimeLevels | None
    )  # where mixing and damping are worked out; None takes them from `held`
    held: State | None = None
    opening: Callable[[], None] | None = None  # a recordable method, which comes before all else


def fast_fields(settings: Settings) -> tuple[str, ...]:
    """The fields that take the small steps."""
    return ("u", "v", "w", "exner") + ("theta",) * settings.acoustics.theta_on_small_step


def begin_tendency(context: Context, stage: Stage, tendency: State) -> None:
    """From zero, or from the mixing and damping that an earlier stage has saved."""
    overwrite(context, tendency, None if stage.damping else stage.held, context.grid.tile.region)


def save_damping_tendency(context: Context, stage: Stage, tendency: State) -> None:
    """Save the tendencies so far, if later stages are to use them."""
    sparse = context.sparse
    if stage.held and stage.damping:
        for species in () if sparse.remote_sources else sparse.species:
            sparse.union([sparse.reach(species)], sparse.of(tendency, species))
        overwrite(context, stage.held, tendency, context.grid.tile.region)


def overwrite(
    context: Context, target: State, source: State | None, region: Region,
    names: Collection[str] | None = None,
) -> None:  # fmt: skip
    """Copy a time level or a tendency, or some of its fields. With no source, set them to zero."""
    sparse = context.sparse
    for name in (spec.name for spec in target.specs if names is None or spec.name in names):
        if name in sparse and not sparse.remote_sources:
            if name in sparse.species:  # its higher moments go with it
                _overwrite_species(context, target, source, name)
        elif source is None:
            clear(target[name], region)
        else:
            copy(target[name], source[name], region)


def _overwrite_species(context: Context, target: State, source: State | None, species: str) -> None:
    """Only within the extents, ghost rows included."""
    sparse, rows = context.sparse, context.grid.tile.all_rows
    moments, extent = sparse.species[species], sparse.of(target, species)
    if source is None:
        clear_within(tuple(target[name] for name in moments), extent, rows)
        return
    both = sparse.union([extent, sparse.of(source, species)])
    for name in moments:
        copy_within(target[name], source[name], both, rows)
    sparse.union([sparse.of(source, species)], extent)


def advance_slow_fields(context: Context, stage: Stage) -> None:
    """Step the slow fields, each of which holds its tendency. Set the fast ones to their start."""
    real, region = context.grid.real, context.grid.tile.region
    dt, fast = real(stage.time_levels.scalar_dt), fast_fields(context.settings)
    for spec, new in stage.new:
        start = stage.time_levels.lagged[spec.name]
        if spec.name in fast:
            copy(new, start, context.grid.tile.all_rows)
        else:
            floor, extent = real(0 if spec.clipped else "-inf"), context.sparse.tendency(spec.name)
            _advance(new, start, dt, floor, extent, region)


@kernel(reach=OWN_ROW)
def _advance(
    new: Field, start: Field, dt: Real, floor: Real, extent: Extent | None, region: Region
) -> None:
    """q = q_start + Δt F, at cell centres. On entry `new` holds the tendency F."""
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                new[p] = flush_to_zero(fused(dt, new[p], at(start, p)), floor)


@pointwise
def flush_to_zero(value: Real, floor: Real) -> Real:
    """Zero in place of a value that is negligible, or below the floor."""
    return ZERO if (abs(value) < like(value, NEGLIGIBLE)) | (value < floor) else value


@kernel(reach=OWN_ROW)
def copy(target: Field, source: Field, region: Region) -> None:
    """Copy the region's rows, with all their levels and columns."""
    for j in range(region.south, region.north):
        slab, values = target[j].flat, source[j].flat
        for n in range(target[j].size):
            slab[n] = values[n]


@kernel(reach=OWN_ROW)
def clear(field: Field, region: Region) -> None:
    """Set the region's rows to zero, with all their levels and columns."""
    for j in range(region.south, region.north):
        slab = field[j].flat
        for n in range(field[j].size):
            slab[n] = ZERO
