"""One stage of a time scheme: tendencies at one time level advance the fields from another."""

from collections.abc import Callable
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import fused, like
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
    for spec, field in tendency:
        if stage.held is None or stage.damping:
            clear(field, context.grid.tile.region)
        else:
            copy(field, stage.held[spec.name], context.grid.tile.region)


def save_damping_tendency(context: Context, stage: Stage, tendency: State) -> None:
    """Save the tendencies so far, if later stages are to use them."""
    for spec, field in stage.held if stage.held and stage.damping else ():
        copy(field, tendency[spec.name], context.grid.tile.region)


def advance_slow_fields(context: Context, stage: Stage) -> None:
    """Step the slow fields, each of which holds its tendency. Set the fast ones to their start."""
    real, region = context.grid.real, context.grid.tile.region
    dt, fast = real(stage.time_levels.scalar_dt), fast_fields(context.settings)
    for spec, new in stage.new:
        start = stage.time_levels.lagged[spec.name]
        if spec.name in fast:
            copy(new, start, context.grid.tile.all_rows)
        else:
            _advance(new, start, dt, real(0 if spec.clipped else "-inf"), region)


@kernel(reach=OWN_ROW)
def _advance(new: Field, start: Field, dt: Real, floor: Real, region: Region) -> None:
    """q = q_start + Δt F, at cell centres. On entry `new` holds the tendency F."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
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
