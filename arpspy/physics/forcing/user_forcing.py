"""A user's forcing: a point function, compiled into a kernel that adds it to a tendency.

    ∂q/∂t = … + f(x, y, z, t, *needed)

Runge-Kutta evaluates it in every stage. Leapfrog takes t at the middle of the update, and the
needed fields at level n − 1, where damping is stable. If q itself is needed, the forcing first
advances it by half of the update: this midpoint rule makes decay and relaxation second order.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from arpspy import jit
from arpspy.config.options.dynamics import Integrator
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.stencil import (
    ADJACENT,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Region,
    Vector,
    after,
    at,
    point,
    staggered,
)
from arpspy.state.budget_terms import (
    ENERGY,
    OF_MOMENTUM,
    OF_SCALARS,
    WATER,
    WORK,
    Term,
    tracer_budget,
)
from arpspy.state.context import Context
from arpspy.state.field_access import history_scale, model_component, tile_values
from arpspy.state.fields import FieldSpec, FieldTable, Role
from arpspy.state.pressure import pressure_perturbation
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import StepStart, TimeLevels
from arpspy.state.user_values import calling_line, reported_at

# The prognostic field behind each whole value.
WHOLE = {"total_theta": "theta"}
PRESSURES = ("pressure", "pressure_perturbation")


@dataclass(frozen=True, eq=False)
class Forcing:
    """`function(x, y, z, t, *needed)` returns a field's rate of change at one point.

    `needs` names fields as history does. Their values are interpolated to that point.
    """

    function: Callable[..., Any]
    needs: Sequence[str] = ()
    place: str = field(default_factory=calling_line, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        needs = (self.needs,) if isinstance(self.needs, str) else self.needs
        if not isinstance(needs, Sequence) or not all(isinstance(name, str) for name in needs):
            raise InputError(f"{self.place}: needs: expected a list of names, found {needs!r}")
        object.__setattr__(self, "needs", tuple(needs))
        arguments = ("x", "y", "z", "t", *needs)
        try:
            inspect.signature(getattr(self.function, "py_func", self.function)).bind(*arguments)
        except (TypeError, ValueError) as error:
            wanted = f"a forcing must be a function of ({', '.join(arguments)})"
            raise InputError(f"{self.place}: {wanted}: {error}") from None

    def faults(self, name: str, settings: Settings, fields: FieldTable) -> Iterator[str]:
        """As the forcing of a field of this run."""
        known = fields.in_history
        for wanted in (name, *self.needs):
            if wanted not in known:
                yield fields.unknown(wanted)
            elif known[wanted].role is Role.DERIVED and known[wanted].name not in (
                *WHOLE,
                *PRESSURES,
            ):
                yield f"'{wanted}' is computed only for output, so a forcing cannot use it"
        if (
            name in known
            and known[name].role is not Role.PROGNOSTIC
            and known[name].name not in WHOLE
        ):
            names = ", ".join(
                ["pt", *(s.history_name for s in fields.prognostic if s.history_name)]
            )
            yield f"'{name}' cannot be forced; these can: {names}"
        if name == "w" and settings.equations.hydrostatic:
            yield "a hydrostatic run has no equation for w"


class Needed(NamedTuple):
    """scale · (values + base), averaged to the point of the forced field, + lead · ∂q/∂t."""

    values: Coefficient
    base: Coefficient
    own_stagger: Direction | None  # both are None where the two fields share their points
    forced_stagger: Direction | None
    scale: Coefficient  # to the sign and unit of history
    lead: float  # s


class PointForcing(Process):
    """`for_field` makes the subclass that forces one field."""

    phase = Phase.FORCING
    target: ClassVar[str]
    forcing: ClassVar[Forcing]

    @classmethod
    def for_field(cls, spec: FieldSpec, forcing: Forcing) -> type["PointForcing"]:
        budgets = (tracer_budget(spec),) if spec.tracer else (WATER, ENERGY)
        counted = (WORK, OF_MOMENTUM) if spec.stagger else (budgets, OF_SCALARS)
        term = Term("forcing", "the user's forcing", *counted)
        target = WHOLE.get(spec.name, spec.name)
        return type(
            cls.__name__, (cls,), {"target": target, "forcing": forcing, "budget_term": term}
        )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, domain = context.grid, context.settings.domain
        self._spec, sign = model_component(context, context.fields[self.target])
        self._scale = sign / history_scale(context, self._spec)
        # Boundary cells and padding lie outside the domain, where the function may be undefined.
        x, y = grid.positions(self._spec.stagger)
        height = np.array(grid.height(self._spec.stagger), np.float64)
        self._position = Vector(
            grid.plane(x.clip(0, domain.length_x), double=True),
            grid.plane(y.clip(0, domain.length_y), double=True),
            height.ravel() if grid.flat else height,
        )
        needs = (model_component(context, context.fields.in_history[n]) for n in self.forcing.needs)
        self._needs = [(spec, sign * history_scale(context, spec)) for spec, sign in needs]
        self._leapfrog = context.settings.time.integrator == Integrator.LEAPFROG
        midpoint = self._leapfrog and any(self._is_forced(spec) for spec, _ in self._needs)
        self._kernel = _make_kernel(self.forcing.function, len(self._needs), midpoint)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        spec = self._spec
        half = (levels.dt if spec.stagger else levels.scalar_dt) / 2
        elapsed = levels.dt - levels.lag - half if self._leapfrog else levels.elapsed
        needs = tuple(self._needed(levels.lagged, *need, half) for need in self._needs)
        self._kernel(
            tendency[spec.name], needs, self._position, levels.origin.array, elapsed,
            self._scale, self.context.grid.tile.region,
        )  # fmt: skip

    def require_finite(self, state: State, time: float) -> None:
        context, spec, origin = self.context, self._spec, StepStart()
        origin.time, rate = time, State(context.grid, [spec], {spec.name: context.scratch(2)[1]})
        rate[spec.name].fill(0)
        self.add_tendency(
            rate, TimeLevels(0.0, state, state, context.time_step.step, origin=origin)
        )
        inside = context.grid.tile.physical(spec.stagger)
        with reported_at(context, self.forcing.place):
            if len(faulty := np.argwhere(~np.isfinite(rate[spec.name][inside]))):
                shape, spread = context.grid.tile.shape, context.grid.broadcast
                x, y, z = (
                    np.broadcast_to(spread(c), shape)[inside][*faulty[0]] for c in self._position
                )
                where = f"x = {x:g} m, y = {y:g} m, z = {z:g} m"
                raise InputError(f"the forcing gives NaN or infinity at {where}")

    def _is_forced(self, spec: FieldSpec) -> bool:
        return WHOLE.get(spec.name, spec.name) == self._spec.name

    def _needed(self, state: State, spec: FieldSpec, scale: Coefficient, lead: float) -> Needed:
        context, forced = self.context, self._spec.stagger
        base: Coefficient = ZERO
        if spec.name in WHOLE:
            values, base = state.theta, context.base.theta
        elif spec.name in PRESSURES:
            values = pressure_perturbation(context, state)
            base = context.base.pressure if spec.name == "pressure" else ZERO
        else:
            values = tile_values(context, state, spec)
        if spec.role is Role.FIXED and (spec.compute or spec.surface):
            values = (context.grid.plane if spec.surface else context.grid.coefficient)(values)
        elif spec.role not in (Role.PROGNOSTIC, Role.FIXED) and spec.name not in WHOLE:
            (context.halo.fill_plane if spec.surface else context.halo.fill)(values)
        staggers = (None, None) if spec.stagger == forced else (spec.stagger, forced)
        return Needed(values, base, *staggers, scale, lead * self._is_forced(spec))


@pointwise
def _interpolated(
    values: Coefficient, p: Point, own: Direction | None, forced: Direction | None
) -> float:
    here = np.float64(staggered(values, p, forced))
    if own is None:
        return here
    return 0.5 * (here + staggered(values, after(p, own), forced))


@pointwise
def _value(need: Needed, p: Point, rate: float) -> float:
    own, forced = need.own_stagger, need.forced_stagger
    whole = _interpolated(need.values, p, own, forced) + _interpolated(need.base, p, own, forced)
    return at(need.scale, p) * whole + need.lead * rate


@cache
def _gatherer(count: int) -> Callable[[Any, Point, float], tuple[float, ...]]:
    """Reads the first `count` needed values into a tuple. Their arrays differ in type, so numba
    cannot loop over them."""
    if not count:
        return pointwise(lambda needs, p, rate: ())
    last, earlier = count - 1, _gatherer(count - 1)
    return pointwise(
        lambda needs, p, rate: earlier(needs, p, rate) + (_value(needs[last], p, rate),)  # noqa: RUF005
    )


def _make_kernel(function: Callable[..., Any], count: int, midpoint: bool) -> Callable[..., None]:
    forcing, gather = jit.point_function(function), _gatherer(count)

    @kernel(reach=ADJACENT)
    def add_forcing(
        tendency: Field, needs: tuple[Needed, ...], position: Vector, step_start: Field,
        elapsed: float, scale: Coefficient, region: Region,
    ) -> None:  # fmt: skip
        """∂q/∂t = f(x, y, z, t, *needed), on the points of q."""
        t = step_start[0] + elapsed
        for j in range(region.south, region.north):
            for k in range(region.bottom, region.top):
                for n in range(region.width):
                    p = point(j, k, n)
                    x, y, z = at(position.x, p), at(position.y, p), at(position.z, p)
                    rate = float(forcing(x, y, z, t, *gather(needs, p, 0.0)))
                    if midpoint:
                        rate = float(forcing(x, y, z, t, *gather(needs, p, rate)))
                    tendency[p] += at(scale, p) * rate

    return add_forcing
