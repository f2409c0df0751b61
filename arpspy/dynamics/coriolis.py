"""The Coriolis force, −2Ω × v, on a plane tangent to the Earth at the domain's centre."""

import math
from typing import NamedTuple

from arpspy.config.options.dynamics import Coriolis
from arpspy.constants import EARTH_ROTATION_RATE
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.jit import kernel, pointwise
from arpspy.stencil import (
    HALF,
    Coefficient,
    Direction,
    Point,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    at,
    before,
    cell_mean,
    point,
)


class Calm(NamedTuple):
    """The grid-relative winds that feel no force."""

    u: Coefficient  # for f: the base wind, which a pressure gradient balances, or else the ground's
    v: Coefficient
    ground_u: Coefficient
    ground_v: Coefficient


class Rotation:
    def __init__(self, context: Context) -> None:
        settings, grid = context.settings, context.grid
        latitude, twice_rate = math.radians(settings.projection.latitude), 2 * EARTH_ROTATION_RATE
        complete = settings.rotation.coriolis == Coriolis.COMPLETE
        horizontal = grid.tile.turn(0.0, twice_rate * math.cos(latitude) * complete)
        self._spin = Vector(*map(grid.real, (*horizontal, twice_rate * math.sin(latitude))))
        ground, base = context.ground_wind, (context.base.u, context.base.v)
        balanced = ground if settings.rotation.acts_on_total_wind else base
        self._calm = Calm(*balanced, *ground)
        self._region = grid.tile.region

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        _turn(tendency.wind, instant.current.wind, self._spin, self._calm, self._region)


@kernel
def _turn(tendency: Vector, wind: Vector, spin: Vector, calm: Calm, region: Region) -> None:
    u_tendency, v_tendency, w_tendency = tendency
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                v = _moved(wind.y, p, Y, X) - _moved(calm.v, p, Y, X)
                u_tendency[p] += spin.z * v - spin.y * _moved(wind.z, p, Z, X)
                u = _moved(wind.x, p, X, Y) - _moved(calm.u, p, X, Y)
                v_tendency[p] += spin.x * _moved(wind.z, p, Z, Y) - spin.z * u
                u = _moved(wind.x, p, X, Z) - at(calm.ground_u, p)
                v = _moved(wind.y, p, Y, Z) - at(calm.ground_v, p)
                w_tendency[p] += spin.y * u - spin.x * v


@pointwise
def _moved(component: Coefficient, p: Point, source: Direction, target: Direction) -> Real:
    """The four-point mean that takes a component from its own faces to another's."""
    behind = before(p, target)
    return HALF * (cell_mean(component, p, source) + cell_mean(component, behind, source))
