"""Lateral boundary conditions: rigid walls, zero gradient, and open (radiating) sides.

An open side has one line of boundary cells, which are prognostic, outside the physical edge. There
every field is advected upstream on outflow, and relaxed toward the base state on inflow
(`open_advection`). The normal wind on their outer faces obeys a radiation condition, of Klemp and
Wilhelmson or of Orlanski (`radiation_condition`).
"""

from arpspy.config.options.boundaries import OpenWind, uses_orlanski_speed
from arpspy.dynamics.acoustic.terms import SmallStep, SmallStepTerm
from arpspy.dynamics.boundaries.open_advection import OpenAdvection
from arpspy.dynamics.boundaries.radiation_condition import (
    BoundaryFaces,
    RadiationCondition,
    fixed_speed,
)
from arpspy.grid.axis import Edge
from arpspy.grid.grid import Grid
from arpspy.jit import host_call, recordable
from arpspy.numerics.stencil import Direction, Real, X, Y
from arpspy.state.context import Context
from arpspy.state.fields import Volume
from arpspy.state.process import Phase
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

NORMAL_WIND = {X: "u", Y: "v"}
PlaneIndex = tuple[int | slice, ...]


class LateralBoundaries(SmallStepTerm):
    phase = Phase.DYNAMICS
    fields = (
        Volume(
            "exit_speed",
            "m s-1",
            "phase speed at each open side, held one point beyond its outer face",
            persistent=True,
            history_name="",
            exists=uses_orlanski_speed,
        ),
    )

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid = context.grid
        self._walls: list[tuple[str, PlaneIndex]] = []
        self._zero_gradient_sides: list[tuple[str, PlaneIndex, PlaneIndex, Real]] = []
        diffusivity, _ = context.settings.damping_diffusivities
        self._open_advection: list[OpenAdvection] = []
        self._radiating_sides: list[RadiationCondition] = []
        copied = context.settings.boundaries.open_wind == OpenWind.ZERO_GRADIENT
        speed = fixed_speed(context)  # every tile takes part, with an open side or not
        for normal, name in NORMAL_WIND.items():
            for edge, face, sign in grid.tile.axis(normal).ends:
                if edge is Edge.WALL:
                    self._walls.append((name, plane_index(normal, face)))
                elif edge is Edge.ZERO_GRADIENT:
                    # No pressure gradient acts here, only divergence damping.
                    faces = plane_index(normal, face), plane_index(normal, face - sign)
                    area = (grid.dx if normal == X else grid.dy) ** 2
                    fraction = grid.real(2 * diffusivity * context.settings.small_step / area)
                    self._zero_gradient_sides.append((name, *faces, fraction))
                elif edge is Edge.OPEN and not context.settings.forcing.external:
                    self._open_advection.append(OpenAdvection(context, normal, sign))
                    if copied:
                        faces = plane_index(normal, face + sign), plane_index(normal, face)
                        self._zero_gradient_sides.append((name, *faces, grid.real(1)))
                    else:
                        outer_faces = _boundary_faces(grid, normal, sign, face + sign)
                        self._radiating_sides.append(
                            RadiationCondition(context, name, outer_faces, speed)
                        )

    def zero_wall_normal_wind(self, state: State) -> None:
        for name, faces in self._walls:
            state[name][faces] = 0

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for side in self._open_advection:
            side.advect(tendency, levels)

    @recordable
    def start(self, small_step: SmallStep) -> None:
        """Replace whatever tendency the wind through the sides has been given."""
        tendency, levels = small_step.forcing, small_step.time_levels
        for side in self._radiating_sides:
            side.set_tendency(tendency, levels)
        if self._walls:
            host_call(self.zero_wall_normal_wind, tendency)

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        tendency, state = small_step.forcing, small_step.state
        if self._zero_gradient_sides:
            host_call(self._apply_zero_gradient, state)
        for side in self._radiating_sides:
            side.update_tendency(tendency, state)

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        for side in self._radiating_sides:
            side.measure_speed(new, levels)

    def _apply_zero_gradient(self, state: State) -> None:
        for name, faces, inner_faces, fraction in self._zero_gradient_sides:
            state[name][faces] += fraction * (state[name][inner_faces] - state[name][faces])


def plane_index(normal: Direction, index: int) -> PlaneIndex:
    return tuple(index if along else slice(None) for along in normal)


def _boundary_faces(grid: Grid, normal: Direction, sign: int, index: int) -> BoundaryFaces:
    region, columns = grid.tile.region, grid.tile.x.prognostic()
    across = region._replace(south=index, north=index + 1, width=columns.stop - columns.start)
    return BoundaryFaces(
        across if normal == Y else region._replace(width=1),
        columns.start if normal == Y else index,
        (sign * normal[0], 0, sign * normal[2]),
        grid.real(sign),
        grid.real(1 / (grid.dx if normal == X else grid.dy)),
    )
