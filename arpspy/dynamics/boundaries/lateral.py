"""The lateral boundaries: walls that stop the flow, and open sides that let it and waves out.

An open side owns a ring of prognostic cells outside the physical edge. There every field is
advected upstream on outflow, and drawn toward the base state on inflow. The normal wind on the
ring's outer face obeys a wave equation instead of its own (`wave_exit`).
"""

from arpspy.config.options.boundaries import OpenWind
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
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State

NORMAL_WIND = {X: "u", Y: "v"}
PlaneIndex = tuple[int | slice, ...]


class LateralBoundaries(SmallStepTerm):
    def __init__(self, context: Context) -> None:
        grid = context.grid
        self._walls: list[tuple[str, PlaneIndex]] = []
        self._level_sides: list[
            tuple[str, PlaneIndex, PlaneIndex, Real]
        ] = []  # those with zero gradient
        diffusivity, _ = context.settings.damping_diffusivities
        self._rings: list[OpenAdvection] = []
        self._exits: list[RadiationCondition] = []
        copied = context.settings.boundaries.open_wind == OpenWind.ZERO_GRADIENT
        speed = fixed_speed(context)  # every tile takes part, with an open side or not
        for normal, name in NORMAL_WIND.items():
            for edge, face, sign in grid.tile.axis(normal).ends:
                if edge is Edge.WALL:
                    self._walls.append((name, plane_index(normal, face)))
                elif edge is Edge.ZERO_GRADIENT:
                    # It feels no pressure, only the damping of its mirrored divergence.
                    faces = plane_index(normal, face), plane_index(normal, face - sign)
                    area = (grid.dx if normal == X else grid.dy) ** 2
                    share = grid.real(2 * diffusivity * context.settings.small_step / area)
                    self._level_sides.append((name, *faces, share))
                elif edge is Edge.OPEN and not context.settings.forcing.external:
                    self._rings.append(OpenAdvection(context, normal, sign))
                    if copied:
                        faces = plane_index(normal, face + sign), plane_index(normal, face)
                        self._level_sides.append((name, *faces, grid.real(1)))
                    else:
                        outer_faces = _strip(grid, normal, sign, face + sign)
                        self._exits.append(RadiationCondition(context, name, outer_faces, speed))

    def close_walls(self, state: State) -> None:
        for name, faces in self._walls:
            state[name][faces] = 0

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for ring in self._rings:
            ring.advect(tendency, levels)

    @recordable
    def start(self, small_step: SmallStep) -> None:
        """Replace whatever tendency the wind through the sides has been given."""
        tendency, levels = small_step.forcing, small_step.time_levels
        for side in self._exits:
            side.set_tendency(tendency, levels)
        if self._walls:
            host_call(self.close_walls, tendency)

    @recordable
    def before_solve(self, small_step: SmallStep) -> None:
        tendency, state = small_step.forcing, small_step.state
        if self._level_sides:
            host_call(self._level, state)
        for side in self._exits:
            side.renew_tendency(tendency, state)

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        for side in self._exits:
            side.measure_speed(new, levels)

    def _level(self, state: State) -> None:
        for name, faces, inner_faces, share in self._level_sides:
            state[name][faces] += share * (state[name][inner_faces] - state[name][faces])


def plane_index(normal: Direction, index: int) -> PlaneIndex:
    return tuple(index if along else slice(None) for along in normal)


def _strip(grid: Grid, normal: Direction, sign: int, index: int) -> BoundaryFaces:
    region, columns = grid.tile.region, grid.tile.x.prognostic(faces=True)
    across = region._replace(south=index, north=index + 1, width=columns.stop - columns.start)
    return BoundaryFaces(
        across if normal == Y else region._replace(width=1),
        columns.start if normal == Y else index,
        (sign * normal[0], 0, sign * normal[2]),
        grid.real(sign),
        grid.real(1 / (grid.dx if normal == X else grid.dy)),
    )
