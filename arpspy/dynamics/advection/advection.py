"""Advection of every prognostic field by the resolved wind.

    ∂q/∂t = −(1/m) Σ F (q̂ − q)

The sum runs over the six faces of a volume, F being the base state's mass flux out through a
face, q̂ the value there and m the volume's mass. This is the flux form less its divergence term:
a uniform field stays exactly uniform.

A scalar keeps that form at every order, which conserves its sum. So does the wind, at odd orders.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

from arpspy.config.options.dynamics import Integrator, ScalarScheme
from arpspy.dynamics.advection.face_values import (
    Stencil,
    advective_flux,
    make_stencil,
    rows_reached,
)
from arpspy.dynamics.advection.momentum import advect_wind, make_momentum_stencil
from arpspy.dynamics.advection.scalars import advect_scalars, gather_scalars, make_weights
from arpspy.dynamics.faces import Faces, level_following_w, make_faces
from arpspy.dynamics.timestepping.stage import fast_fields
from arpspy.grid.grid import Grid
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import (
    NORTH,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    after,
    at,
    fetch_ahead,
    point,
    staggered,
    weighted,
)
from arpspy.state.budget_terms import ADVECTION
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Interpolation(NamedTuple):
    """first + fraction (second − first)."""

    first: Field
    second: Field
    fraction: Real


def limited_fields(context: Context) -> tuple[str, ...]:
    """The fields that a flux limiter advects in the last stage of a step."""
    settings = context.settings
    if not settings.advection.limited:
        return ()
    positive = settings.advection.scalars == ScalarScheme.POSITIVE_DEFINITE
    others = ("exner", "theta") if positive else ("exner",)
    specs = context.fields.prognostic
    return tuple(spec.name for spec in specs if not spec.stagger and spec.name not in others)


class Advection(Process):
    """Adds the advective tendency of every prognostic field that no flux limiter handles."""

    phase = Phase.DYNAMICS
    budget_term = ADVECTION

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, grid, orders = context.settings, context.grid, context.settings.advection
        self.faces = make_faces(context, grid.broadcast(context.base.dry_density))
        self.flow = Vector(*context.scratch(3))
        self._lags = orders.upwind and settings.time.integrator == Integrator.LEAPFROG
        self._staggers = {spec.name: spec.stagger for spec in context.fields.prognostic}
        if settings.equations.boussinesq:
            del self._staggers["exner"]
        limited, make = limited_fields(context), cache(partial(_along_each, grid))
        self._left_to_limiter = {*limited} - {*fast_fields(settings)}
        for_wind = make_stencil if orders.upwind else make_momentum_stencil
        self.stencils = {
            name: make(for_wind, stagger, orders.of_momentum)
            if stagger
            else make(make_stencil, None, orders.of_scalars)
            for name, stagger in self._staggers.items()
        } | {name: make(make_stencil, None, orders.of_limited_scalars) for name in limited}
        self._weights = make_weights(grid)
        both = zip(orders.of_scalars, orders.of_limited_scalars, strict=True)
        context.sparse.declare_stencil(*((max(pair) + 1) // 2 for pair in both))

    def update_mass_fluxes(self, wind: Vector) -> None:
        """Compute the mass fluxes. They lie in scratch arrays, so the caller must use them."""
        _mass_fluxes(self.flow, wind, self.faces, self.context.grid.tile.whole_region)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        grid, mass, state = self.context.grid, self.context.mass, levels.current
        sparse = self.context.sparse
        self.update_mass_fluxes(state.wind)
        by_stencil: dict[int, list[str]] = {}  # the scalars, by their stencils
        for name, stagger in self._staggers.items():
            if levels.final and name in self._left_to_limiter:
                continue
            if stagger and not self.context.settings.advection.upwind:
                advect_wind(
                    tendency[name], state[name], self.flow, self.stencils[name], mass[stagger],
                    stagger, grid.tile.region,
                )  # fmt: skip
            elif stagger or self._lags:
                lagged = self.dissipation_level(levels, name)
                self.advect(name, tendency[name], state[name], lagged, extent=sparse.reach(name))
            else:
                by_stencil.setdefault(id(self.stencils[name]), []).append(name)
        for names in by_stencil.values():
            extents = {name: sparse.reach(name) for name in names if name in sparse}
            dense = [name for name in names if name not in sparse]
            advect_scalars(
                gather_scalars(tendency, state, dense), gather_scalars(tendency, state, extents),
                self._weights, self.flow, self.stencils[names[0]], mass[None], grid.tile.region,
            )  # fmt: skip

    def dissipation_level(self, levels: TimeLevels, name: str) -> Field | None:
        """The level that an upwind flux damps, where that is not the current one."""
        return levels.lagged[name] if self._lags else None

    def advect(
        self, name: str, target: Field, q: Field, lagged: Field | None, dt: float = 1.0,
        extent: Extent | None = None, origin: Interpolation | None = None,
    ) -> None:  # fmt: skip
        """Add `dt` times the advection of q, a level of the field `name`, to `target`, or else
        store its sum with `origin` there."""
        grid, stagger = self.context.grid, self._staggers[name]
        _advect(
            target, q, lagged, self.flow, self.stencils[name], self.context.mass[stagger],
            stagger, grid.real(dt), origin, extent, grid.tile.region,
        )  # fmt: skip


def _along_each(
    grid: Grid, make: Callable[..., Any], stagger: Direction | None, orders: tuple[int, int]
) -> Vector:
    """None for the unused direction of a 2-D run."""
    horizontal, vertical = orders
    return Vector._make(
        None if grid.tile.axis(d).unused else make(grid, stagger, d, order)
        for d, order in ((X, horizontal), (Y, horizontal), (Z, vertical))
    )


@kernel(reach=NORTH)
def _mass_fluxes(flow: Vector, wind: Vector, faces: Faces, region: Region) -> None:
    """F = ρ̄ A × the velocity normal to each face, on u, v and w points.

    The vertical flux is contravariant: it uses w − u ∂z/∂x − v ∂z/∂y.
    """
    eastward, northward, upward = flow
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = j, k, n
                eastward[p] = at(faces.x, p) * at(wind.x, p)
                northward[p] = at(faces.y, p) * at(wind.y, p)
                crossing = at(wind.z, p) - level_following_w(wind, faces.slopes, p)
                upward[p] = at(faces.z, p) * crossing


@kernel(reach=lambda *arguments: rows_reached(arguments[4].y))
def _advect(
    tendency: Field, q: Field, lagged: Field | None, flow: Vector, stencils: Vector,
    mass: Coefficient, stagger: Direction | None, dt: Real, origin: Interpolation | None,
    extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """tendency −= (dt/m) Σ F (q̂ − q), for one field on the points that `stagger` names.

    Face values are those of Wicker and Skamarock (2002).
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            fetch_ahead(region, q, j, k)
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                outflow = (
                    _outflow(q, lagged, flow.x, stencils.x, stagger, p, X)
                    + _outflow(q, lagged, flow.y, stencils.y, stagger, p, Y)
                    + _outflow(q, lagged, flow.z, stencils.z, stagger, p, Z)
                )
                tendency[p] = _before_advection(tendency, origin, p) - outflow * (dt / at(mass, p))


@pointwise
def _before_advection(target: Field, origin: Interpolation | None, p: Point) -> Real:
    if origin is None:
        return target[p]
    first = at(origin.first, p)
    return first + origin.fraction * (at(origin.second, p) - first)


@pointwise
def _outflow(
    q: Field, lagged: Field | None, flux: Field, stencil: Stencil | None, stagger: Direction | None,
    p: Point, d: Direction,
) -> Real:  # fmt: skip
    """F (q̂ − q), summed over the two faces that lie along d."""
    if stencil is None:
        return ZERO
    ahead, own = after(p, d), at(q, p)
    upper = advective_flux(q, lagged, own, staggered(flux, ahead, stagger), stencil, ahead, d)
    lower = advective_flux(q, lagged, own, staggered(flux, p, stagger), stencil, p, d)
    return weighted(upper - lower, stencil.inside, p)
