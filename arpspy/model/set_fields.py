"""Sets fields of a model between two steps, by their names in history.

Leapfrog holds two time levels. A small change is added to both, which keeps the flow's rate of
change, so that it may be made in every step. After a large one the older level describes another
flow, and the run goes on with a forward step, as from a cold start.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.constants import CP, EPSILON, GRAVITY
from arpspy.dynamics.timestepping.leapfrog import Leapfrog
from arpspy.errors import InputError
from arpspy.grid.axis import Edge
from arpspy.model.model import Model
from arpspy.model.stability_check import WIND_LIMIT
from arpspy.numerics.stencil import Coefficient, Field
from arpspy.physics.microphysics.bulk.missing_moments import following
from arpspy.state.context import Context
from arpspy.state.field_access import (
    history_field,
    history_scale,
    model_component,
    reported_values,
    tile_values,
)
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.pressure import exner_perturbation
from arpspy.state.state import State
from arpspy.state.user_values import Values, extended, physical_points, reported_at, sample

SMALL_CHANGE = 0.1  # of the field's largest departure from the base state
# The prognostic field behind each derived one that may be set.
BEHIND = {"total_theta": "theta", "pressure": "exner", "pressure_perturbation": "exner"}


class Change(NamedTuple):
    """On the physical points of this tile."""

    spec: FieldSpec  # as the model holds the field
    values: Field
    changed: NDArray[np.bool_]


def set_fields(model: Model, values: Mapping[str, Values], rebalance: bool, place: str) -> None:
    """Either all are set, or an InputError that names `place` is raised and nothing is changed."""
    context, state = model.context, model.state
    changes: dict[str, Change] = {}
    with reported_at(context, place):
        for name, given in values.items():
            spec = history_field(context, name)
            try:
                change = _prepare(context, state, spec, given)
            except InputError as error:
                raise InputError(f"{name}: {error}") from error.__cause__
            if changes.setdefault(change.spec.name, change) is not change:
                raise InputError(f"{name}: the same field is also set under another name")
        if rebalance and "exner" in changes:
            raise InputError("rebalance=True sets the pressure, which is also given")
    changes |= {change.spec.name: change for change in _higher_moments(context, state, changes)}
    # During a run, the part of the pressure that the motion makes is kept.
    under_way = bool(model.clock.steps_taken and changes)
    before = _hydrostatic_exner(context, state) if rebalance and under_way else None
    with model.budgets.imposing(state):
        _apply(model, changes.values())
        if rebalance:
            spec = context.fields["exner"]
            old, new = (
                state.exner[physical_points(context, spec)],
                _hydrostatic_exner(context, state),
            )
            new = (new if before is None else old + (new - before)).astype(old.dtype)
            _apply(model, [Change(spec, new, new != old)])


def _prepare(context: Context, state: State, spec: FieldSpec, given: Values) -> Change:
    settable = spec.role in (Role.PROGNOSTIC, Role.PERSISTENT) or spec.name in BEHIND
    if not settable:
        kind = "belongs to the grid, the base state or the land, which the input sets"
        raise InputError(kind if spec.role is Role.FIXED else "is computed from other fields")
    grid, (held, _) = context.grid, model_component(context, spec)
    inside, new = physical_points(context, held), sample(context, spec, given)
    old = np.broadcast_to(reported_values(context, state, held), new.shape)
    with np.errstate(over="ignore"):
        rounded = new[inside].astype(grid.real)
    changed = rounded != old[inside].astype(grid.real)
    _require_possible(context, spec, rounded[changed], new[inside], inside)
    if spec.name == "total_theta":
        new -= grid.broadcast(context.base.theta)
    elif spec.per_volume:
        new /= grid.broadcast(history_scale(context, spec))
        if new[inside].max() > np.finfo(grid.real).max:
            raise InputError(f"the values are far too large for its unit, {spec.history_unit}")
    elif spec.name in BEHIND:
        base = grid.broadcast(context.base.pressure) if spec.name == "pressure" else 0.0
        with np.errstate(invalid="ignore"):  # in the halo
            new = exner_perturbation(context, new - base)
    held = context.fields[BEHIND.get(spec.name, held.name)]
    current = grid.broadcast(tile_values(context, state, held))[inside]
    return Change(held, np.where(changed, new[inside], current).astype(current.dtype), changed)


def _higher_moments(
    context: Context, state: State, changes: Mapping[str, Change]
) -> Iterator[Change]:
    """Those of each hydrometeor that is set without them, in the cells where it changes."""
    for spec in context.fields.hydrometeors:
        names = context.fields.moments_of(spec)
        known = [changes[name] for name in takewhile(changes.__contains__, names)]
        if not 0 < len(known) < len(names):
            continue
        inside, changed = physical_points(context, spec), np.any([c.changed for c in known], axis=0)
        found = following(context, state, spec.name, [c.values for c in known], inside)
        for name, values in zip(names[len(known) :], found, strict=True):
            if name not in changes:
                kept = np.where(changed, values, state[name][inside])
                yield Change(context.fields[name], kept, changed)


def _require_possible(
    context: Context, spec: FieldSpec, changed: Field, values: Field, inside: tuple[slice, ...]
) -> None:
    if not changed.size:
        return
    least, most = changed.min(), changed.max()
    found = f"found values from {least:g} to {most:g}"
    if not np.isfinite([least, most]).all():
        raise InputError("the values exceed the range of the run's precision")
    if spec.stagger and max(-least, most) > WIND_LIMIT:
        raise InputError(f"expected speeds up to {WIND_LIMIT:g} m/s; {found}")
    if spec.water and not 0 <= least <= most < 1:
        raise InputError(f"expected a mixing ratio from 0 to 1 kg/kg; {found}")
    limited = spec.clipped or context.settings.advection.limited
    if least < 0 and limited and spec.name in context.positive:
        hint = "; declare the tracer with positive=False" if spec.tracer else ""
        raise InputError(f"the model keeps it from being negative; {found}{hint}")
    if spec.name in ("theta", *BEHIND):
        base = context.base.theta if "theta" in spec.name else context.base.pressure
        base = np.broadcast_to(context.grid.broadcast(base), context.grid.tile.shape)[inside]
        whole = spec.name in ("total_theta", "pressure")
        if (np.abs(values / base - whole) > 0.5).any():
            kind = "the whole value" if whole else "a departure from the base state"
            raise InputError(
                f"expected {kind}, in {spec.unit}, within half of the base state; {found}"
            )


def _apply(model: Model, changes: Iterable[Change]) -> None:
    context, scheme = model.context, model.scheme
    changes = [change for change in changes if context.communicator.any(bool(change.changed.any()))]
    for change in changes:
        spec = change.spec
        if spec.role is Role.PERSISTENT:
            _replace(context, context.grid.broadcast(context.stored[spec.name]), change)
            continue
        current = model.state[spec.name]
        inflow = [context.stored[spec.inflow_name]] if spec.inflow_name in context.stored else []
        inside = physical_points(context, spec)
        difference = change.values - current[inside]
        if model.clock.steps_taken and _is_small(context, spec, current, difference):
            for array in (*(level[spec.name] for level in scheme.levels), *inflow):
                array += extended(context, spec, difference)
            current[inside] = change.values
        else:
            for array in (current, *inflow):
                _replace(context, array, change)
            if isinstance(scheme, Leapfrog):
                scheme.restart(spec.name if spec.tracer else None)
    context.sparse.forget()
    prognostic = [change.spec for change in changes if change.spec.role is Role.PROGNOSTIC]
    for level in scheme.levels if prognostic else ():
        if any(spec.stagger for spec in prognostic):
            for edge, face, _ in context.grid.tile.z.ends:
                if edge is Edge.WALL:
                    level.w[:, face] = 0
            model.meet_boundaries(level)
        else:
            context.halo.fill_scalars(*(level[spec.name] for spec in prognostic))


def _replace(context: Context, array: Field, change: Change) -> None:
    """Boundary cells take the value of the nearest physical point, where that has changed."""
    values, changed = (extended(context, change.spec, part) for part in change[1:])
    np.copyto(array, values, where=changed)


def _is_small(context: Context, spec: FieldSpec, current: Field, difference: Field) -> bool:
    departure = current - context.grid.broadcast(context.base.of(spec))
    size = context.reductions.maximum(np.abs(departure[physical_points(context, spec)]).max())
    return context.reductions.maximum(np.abs(difference).max()) <= SMALL_CHANGE * size


def _hydrostatic_exner(context: Context, state: State) -> Field:
    """cp θρ ∂π′/∂z = g (θρ/θ̄ρ − 1), summed down from π′ = 0 in the top cell, in the discrete form
    of the acoustic steps."""
    grid, base, equations = context.grid, context.base, context.settings.equations

    def physical(values: Coefficient) -> Field:
        whole = np.broadcast_to(grid.broadcast(values), grid.tile.shape)
        return whole[grid.tile.physical()].astype(np.float64)

    def density_theta(theta: Field, water: Sequence[Coefficient]) -> Field:
        return theta * (1 + physical(water[0]) / EPSILON) / (1 + sum(map(physical, water)))

    base_theta, base_water = physical(base.theta), (base.vapour, base.cloud)
    actual = density_theta(base_theta + physical(state.theta), state.water or (base.zero,))
    excess = actual / density_theta(base_theta, base_water) - 1
    in_gradient = physical(base.density_theta) * (1 + excess * (not equations.boussinesq))
    gradient = (excess[:, 1:] + excess[:, :-1]) / (CP * (in_gradient[:, 1:] + in_gradient[:, :-1]))
    rise = GRAVITY * equations.buoyancy * gradient * np.diff(physical(grid.height()), axis=1)
    return -np.cumsum(np.pad(rise, ((0, 0), (0, 1), (0, 0)))[:, ::-1], axis=1)[:, ::-1]
