"""The lateral boundaries: walls that stop the flow, and open sides that let it and waves out.

An open side owns a ring of predicted cells outside the physical edge. There every field is
advected upstream on outflow, and drawn toward the base state on inflow. The normal wind on the
ring's outer face obeys a wave equation instead of its own (`wave_exit`).
"""

from arpspy.config.options.boundaries import OpenWind
from arpspy.dynamics.ring import Ring
from arpspy.dynamics.small_step import SmallStepTerm, Sweep
from arpspy.dynamics.wave_exit import Strip, WaveExit, fixed_speed
from arpspy.grid.axis import Edge
from arpspy.grid.context import Context, Instant
from arpspy.grid.grid import Grid
from arpspy.grid.state import State
from arpspy.jit import in_turn, steady
from arpspy.stencil import Direction, Real, X, Y

NORMAL_WIND = {X: "u", Y: "v"}
Sheet = tuple[int | slice, ...]


class Sides(SmallStepTerm):
    def __init__(self, context: Context) -> None:
        grid = context.grid
        self._walls: list[tuple[str, Sheet]] = []
        self._level_sides: list[tuple[str, Sheet, Sheet, Real]] = []  # those with zero gradient
        diffusivity, _ = context.settings.damping_diffusivities
        self._rings: list[Ring] = []
        self._exits: list[WaveExit] = []
        copied = context.settings.boundaries.open_wind == OpenWind.ZERO_GRADIENT
        speed = fixed_speed(context)  # every tile takes part, with an open side or not
        for normal, name in NORMAL_WIND.items():
            for edge, face, sign in grid.tile.axis(normal).ends:
                if edge is Edge.WALL:
                    self._walls.append((name, sheet(normal, face)))
                elif edge is Edge.ZERO_GRADIENT:
                    # It feels no pressure, only the damping of its mirrored divergence.
                    faces = sheet(normal, face), sheet(normal, face - sign)
                    area = (grid.dx if normal == X else grid.dy) ** 2
                    share = grid.real(2 * diffusivity * context.settings.small_step / area)
                    self._level_sides.append((name, *faces, share))
                elif edge is Edge.OPEN and not context.settings.forcing.external:
                    self._rings.append(Ring(context, normal, sign))
                    if copied:
                        faces = sheet(normal, face + sign), sheet(normal, face)
                        self._level_sides.append((name, *faces, grid.real(1)))
                    else:
                        outer_faces = _strip(grid, normal, sign, face + sign)
                        self._exits.append(WaveExit(context, name, outer_faces, speed))

    def close_walls(self, state: State) -> None:
        for name, faces in self._walls:
            state[name][faces] = 0

    @steady
    def add_tendency(self, tendency: State, instant: Instant) -> None:
        for ring in self._rings:
            ring.advect(tendency, instant)

    @steady
    def start(self, sweep: Sweep) -> None:
        """Replace whatever tendency the wind through the sides has been given."""
        tendency, instant = sweep.forcing, sweep.instant
        for side in self._exits:
            side.set_tendency(tendency, instant)
        if self._walls:
            in_turn(self.close_walls, tendency)

    @steady
    def before_solve(self, sweep: Sweep) -> None:
        tendency, state = sweep.forcing, sweep.state
        if self._level_sides:
            in_turn(self._level, state)
        for side in self._exits:
            side.renew_tendency(tendency, state)

    @steady
    def adjust(self, new: State, instant: Instant) -> None:
        for side in self._exits:
            side.measure_speed(new, instant)

    def _level(self, state: State) -> None:
        for name, faces, inner_faces, share in self._level_sides:
            state[name][faces] += share * (state[name][inner_faces] - state[name][faces])


def sheet(normal: Direction, index: int) -> Sheet:
    return tuple(index if along else slice(None) for along in normal)


def _strip(grid: Grid, normal: Direction, sign: int, index: int) -> Strip:
    region, columns = grid.tile.region, grid.tile.x.predicted(faces=True)
    across = region._replace(south=index, north=index + 1, width=columns.stop - columns.start)
    return Strip(
        across if normal == Y else region._replace(width=1),
        columns.start if normal == Y else index,
        (sign * normal[0], 0, sign * normal[2]),
        grid.real(sign),
        grid.real(1 / (grid.dx if normal == X else grid.dy)),
    )
