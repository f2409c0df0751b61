"""Advective fluxes of mass, water, energy and tracers through the domain's boundaries.

Each flux is the normal wind times the mean of the two cells that share the face, as advection has
it at an open side. Sound makes the net flow uneven, so it is added up in every step, or in every
third where sound takes long to cross the domain.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import BottomBoundary, TopBoundary
from arpspy.config.settings import Settings
from arpspy.grid.axis import Edge
from arpspy.grid.cells import thickness
from arpspy.grid.grid import shifted
from arpspy.jit import kernel, pointwise
from arpspy.model.budget.integrals import BudgetIntegrals, CellContents, static_energy
from arpspy.model.column_reductions import summed
from arpspy.numerics.stencil import (
    FIRST_COLUMN,
    HALF,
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
    before,
    column,
    point,
    weighted,
)
from arpspy.state.budget_terms import ENERGY, KINETIC, MASS, WATER, tracer_budget
from arpspy.state.context import Context
from arpspy.state.state import State

LONG_CROSSING = 24  # steps, of sound at 340 m/s


def inflow_plane(budget: str) -> str:
    """The name of the field that adds up a budget's flow through the boundaries."""
    return f"{budget}_inflow"


class OpenEdge(NamedTuple):
    """The cells along one edge."""

    west: int  # the first of their columns
    to_face: Direction  # from such a cell to the index of its face on the edge
    normal: Direction
    # Times the normal wind, what enters in `dtbig` for each unit of ground: ±Δt/Δx per metre of
    # depth at a side, and ±Δt in all at the top or the bottom.
    per_metre: Real
    per_face: Real
    on_map: Field | None  # at a side, a plane of the cell's m² over the face's m


class BoundaryFluxes:
    def __init__(self, context: Context, integrals: BudgetIntegrals) -> None:
        grid, self._period = context.grid, _period(context.settings)
        step = self._period * context.settings.time.step
        self._context = context
        self._integrals, self._base_density = integrals, context.base.dry_density
        self._planes = tuple(
            context.stored[inflow_plane(b)] for b in (MASS, WATER, KINETIC, ENERGY)
        )
        self._edges = []
        inside = grid.tile.physical()
        for normal, spacing in ((X, grid.dx), (Y, grid.dy), (Z, 0.0)):
            for edge, face, sign in grid.tile.axis(normal).ends:
                if edge in (Edge.OPEN, Edge.ZERO_GRADIENT):
                    cell = face - (sign > 0)
                    j, k, i = (
                        slice(cell, cell + 1) if along else span
                        for along, span in zip(normal, inside, strict=True)
                    )
                    rates = (-sign * step / spacing, 0.0) if spacing else (0.0, -sign * step)
                    to_face = normal if sign > 0 else (0, 0, 0)
                    on_map = None
                    if grid.mapped and spacing:
                        at_face = shifted(grid.map_at(normal), normal, -(sign > 0))
                        on_map = grid.plane(grid.map_factor**2 / at_face)
                    per_metre, per_face = map(grid.real, rates)
                    open_edge = OpenEdge(i.start, to_face, normal, per_metre, per_face, on_map)
                    cells = Region(j.start, j.stop, k.start, k.stop, i.stop - i.start)
                    self._edges.append((open_edge, cells))

    def accumulate(self, state: State, steps: int) -> None:
        if steps % self._period != self._period // 2:
            return
        contents, wind = self._integrals.contents(state), state.wind
        context = self._context
        stretch = context.grid.real(context.time_step.step / context.settings.time.step)
        for edge, cells in self._edges:
            if stretch != 1:
                edge = edge._replace(
                    per_metre=stretch * edge.per_metre, per_face=stretch * edge.per_face
                )
            through = wind[(X, Y, Z).index(edge.normal)]
            _add_inflow(self._planes, through, wind, contents, self._base_density, edge, cells)
            for spec in context.fields.tracers:
                plane = context.stored[inflow_plane(tracer_budget(spec))]
                _add_tracer_inflow(plane, through, state[spec.name], contents, edge, cells)


def _period(settings: Settings) -> int:
    domain = settings.domain
    lengths = [domain.length_x] * domain.varies_in_x + [domain.length_y] * domain.varies_in_y
    crossing = min(lengths, default=0) / (340 * settings.time.longest)
    rigid = (
        settings.boundaries.top == TopBoundary.RIGID
        and settings.boundaries.bottom == BottomBoundary.RIGID
    )
    return 3 if rigid and crossing >= LONG_CROSSING and settings.output.budget_steps > 1 else 1


@kernel
def _add_inflow(
    planes: tuple[Field, ...], through: Field, wind: Vector, contents: CellContents,
    base_density: Coefficient, edge: OpenEdge, region: Region,
) -> None:  # fmt: skip
    """Add Δt U A ½ [(ρφ) inside + (ρφ) outside] to each budget's plane, in the edge's cells."""
    mass, water, kinetic, energy = planes
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                cell = point(j, k, edge.west + n - FIRST_COLUMN)
                face = after(cell, edge.to_face)
                speed = weighted(HALF * at(through, face), edge.on_map, cell)
                behind = before(face, edge.normal)
                one = _advected_amounts(speed, wind, contents, base_density, edge, face)
                other = _advected_amounts(speed, wind, contents, base_density, edge, behind)
                place = np.uint64(j), np.uint64(edge.west + n)
                mass[place] += one[0] + other[0]
                water[place] += one[1] + other[1]
                kinetic[place] += one[2] + other[2]
                energy[place] += one[3] + other[3]


@kernel
def _add_tracer_inflow(
    plane: Field,
    through: Field,
    tracer: Field,
    contents: CellContents,
    edge: OpenEdge,
    region: Region,
) -> None:
    """Add Δt U A ½ [(ρc) inside + (ρc) outside] to a tracer's plane, in the edge's cells."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                cell = point(j, k, edge.west + n - FIRST_COLUMN)
                face = after(cell, edge.to_face)
                speed = weighted(HALF * at(through, face), edge.on_map, cell)
                for p in (face, before(face, edge.normal)):
                    volume = speed * (edge.per_metre * thickness(contents.cells, p) + edge.per_face)
                    plane[column(cell)] += volume * at(contents.density, p) * at(tracer, p)


@pointwise
def _advected_amounts(
    speed: Real,
    wind: Vector,
    contents: CellContents,
    base_density: Coefficient,
    edge: OpenEdge,
    p: Point,
) -> tuple[Real, Real, Real, Real]:
    """The dry mass, water, kinetic and total energy advected from one cell."""
    volume = speed * (edge.per_metre * thickness(contents.cells, p) + edge.per_face)
    squares = _squares(wind.x, p, X) + _squares(wind.y, p, Y) + _squares(wind.z, p, Z)
    dry_air = volume * at(contents.density, p)
    kinetic = volume * at(base_density, p) * HALF * HALF * squares
    return (
        dry_air,
        dry_air * summed(contents.water, p),
        kinetic,
        dry_air * static_energy(contents, p) + kinetic,
    )


@pointwise
def _squares(wind: Field, p: Point, d: Direction) -> float:
    return at(wind, p) * at(wind, p) + at(wind, after(p, d)) * at(wind, after(p, d))
