"""What the wind carries through the physical edges of the domain, added up in every step.

Each flux is the normal wind times the mean of the two cells that share the face, as advection has
it at an open side. Sound makes the net flow too uneven to be sampled.
"""

from typing import NamedTuple

from arpspy.grid.axis import Edge
from arpspy.grid.cells import thickness
from arpspy.grid.context import Context
from arpspy.grid.state import State
from arpspy.jit import pointwise, serial_kernel
from arpspy.model.budget.gauges import Air, Gauges, heat_content
from arpspy.model.budget.terms import ENERGY, KINETIC, MASS, WATER
from arpspy.model.columns import summed
from arpspy.stencil import Coefficient, Direction, Field, Point, Vector, X, Y, Z, after, at, before

INFLOWS = {budget: f"{budget}_inflow" for budget in (MASS, WATER, KINETIC, ENERGY)}


class Opening(NamedTuple):
    """The cells along one edge."""

    start: Point
    stop: Point
    to_face: Direction  # from such a cell to the index of its face on the edge
    normal: Direction
    # Times the normal wind, what enters in a step for each unit of ground: ±Δt/Δx per metre of
    # depth at a side, and ±Δt in all at the top or the bottom.
    per_metre: float
    per_face: float


class Borders:
    def __init__(self, context: Context, gauges: Gauges) -> None:
        grid, step = context.grid, context.settings.time.step
        self._gauges, self._base_density = gauges, context.base.dry_density
        self._planes = tuple(context.stored[name] for name in INFLOWS.values())
        self._openings = []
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
                    corners = (j.start, k.start, i.start), (j.stop, k.stop, i.stop)
                    self._openings.append(Opening(*corners, to_face, normal, *rates))

    def add_up(self, state: State) -> None:
        air = self._gauges.air(state)
        for opening in self._openings:
            through = state.wind[(X, Y, Z).index(opening.normal)]
            _admit(self._planes, through, state.wind, air, self._base_density, opening)


@serial_kernel
def _admit(
    planes: tuple[Field, ...], through: Field, wind: Vector, air: Air, base_density: Coefficient,
    opening: Opening,
) -> None:  # fmt: skip
    mass, water, kinetic, energy = planes
    for j in range(opening.start[0], opening.stop[0]):
        for k in range(opening.start[1], opening.stop[1]):
            for i in range(opening.start[2], opening.stop[2]):
                face = after((j, k, i), opening.to_face)
                for p in (face, before(face, opening.normal)):
                    area = opening.per_metre * thickness(air.cells, p) + opening.per_face
                    volume = 0.5 * area * at(through, face)
                    dry_air = volume * at(air.density, p)
                    motion = volume * at(base_density, p) * _specific_energy(wind, p)
                    mass[j, i] += dry_air
                    water[j, i] += dry_air * summed(air.water, p)
                    kinetic[j, i] += motion
                    energy[j, i] += dry_air * heat_content(air, p) + motion


@pointwise
def _specific_energy(wind: Vector, p: Point) -> float:
    return 0.25 * (_squares(wind.x, p, X) + _squares(wind.y, p, Y) + _squares(wind.z, p, Z))


@pointwise
def _squares(wind: Field, p: Point, d: Direction) -> float:
    return at(wind, p) * at(wind, p) + at(wind, after(p, d)) * at(wind, after(p, d))
