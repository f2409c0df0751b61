"""One pass of a time scheme: tendencies at one level carry the fields from another to a new one."""

from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.elementary import like
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import ZERO, Field, Real, Region, at, point

# Smaller values are flushed to zero, before they turn denormal and slow the arithmetic.
NEGLIGIBLE = 1.0e-24


class Stage(NamedTuple):
    instant: Instant
    new: State
    small_steps: int
    damping: Instant | None  # where mixing and damping are worked out; None takes them from `held`
    held: State | None = None


def fast_fields(settings: Settings) -> tuple[str, ...]:
    """The fields that take the small steps."""
    return ("u", "v", "w", "exner") + ("theta",) * settings.acoustics.theta_on_small_step


def hold_damping(context: Context, stage: Stage, tendency: State) -> None:
    """Put the tendencies so far aside for later stages, or take up those that were."""
    if stage.held is not None:
        target, source = (stage.held, tendency) if stage.damping else (tendency, stage.held)
        for spec, field in target:
            copy(field, source[spec.name], context.grid.tile.region)


def advance_slow_fields(context: Context, stage: Stage, tendency: State) -> None:
    """Step the slow fields and clear their tendencies. Set the fast ones to where they start."""
    real, region = context.grid.real, context.grid.tile.region
    span, fast = real(stage.instant.scalar_span), fast_fields(context.settings)
    for spec, new in stage.new:
        start = stage.instant.lagged[spec.name]
        if spec.name in fast:
            copy(new, start, context.grid.tile.all_rows)
        else:
            floor = real(0 if spec.name == "tke" else "-inf")
            _advance(new, start, tendency[spec.name], span, floor, region)


@kernel
def _advance(
    new: Field, start: Field, tendency: Field, span: Real, floor: Real, region: Region
) -> None:
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                new[p] = settled(at(start, p) + span * tendency[p], floor)
                tendency[p] = ZERO


@pointwise
def settled(value: Real, floor: Real) -> Real:
    """Zero in place of a value that is negligible, or below the floor."""
    return ZERO if (abs(value) < like(value, NEGLIGIBLE)) | (value < floor) else value


@kernel
def copy(target: Field, source: Field, region: Region) -> None:
    for j in range(region.south, region.north):
        for k in range(target.shape[1]):
            for i in range(target.shape[2]):
                target[j, k, i] = source[j, k, i]
