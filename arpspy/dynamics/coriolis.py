"""The forces that turn the wind and do no work: Coriolis's, −2Ω × v, and those of curvature."""

import math
from typing import NamedTuple

import numpy as np

from arpspy.config.options.domain import mapped
from arpspy.config.options.dynamics import Coriolis
from arpspy.config.settings import Settings
from arpspy.constants import EARTH_RADIUS, EARTH_ROTATION_RATE
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.stencil import (
    ADJACENT,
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
    at,
    before,
    cell_mean,
    face_mean,
    point,
)
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class ReferenceWind(NamedTuple):
    """The grid-relative winds that feel no force."""

    u: Coefficient  # for f: the base wind, which a pressure gradient balances, or else the ground's
    v: Coefficient
    ground_u: Coefficient
    ground_v: Coefficient


class LocalRotation(NamedTuple):
    """The Earth under each column, in the model's orientation."""

    spin: Vector  # planes of 2Ω
    factor_x: Field  # ∂m/∂x
    factor_y: Field
    roundness: Real  # 1/R, for the horizontal wind
    lift: Real  # and for w


def needs_local_coriolis(settings: Settings) -> bool:
    """Whether a run needs `LocalCoriolis`."""
    rotating = settings.rotation.coriolis != Coriolis.NONE
    return settings.rotation.local or _curved(settings) or (rotating and mapped(settings))


def _curved(settings: Settings) -> bool:
    place = settings.projection
    return mapped(settings) and place.uses_factor and place.curvature_terms


class FPlaneCoriolis:
    """On a plane tangent to the Earth at the domain's centre, with y to the north."""

    def __init__(self, context: Context) -> None:
        settings, grid = context.settings, context.grid
        latitude, twice_rate = math.radians(settings.projection.latitude), 2 * EARTH_ROTATION_RATE
        complete = settings.rotation.complete
        horizontal = grid.tile.turn(0.0, twice_rate * math.cos(latitude) * complete)
        self._spin = Vector(*map(grid.real, (*horizontal, twice_rate * math.sin(latitude))))
        self._calm, self._region = _calm(context), grid.tile.region

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        _turn(tendency.wind, levels.current.wind, self._spin, self._calm, self._region)


class LocalCoriolis:
    """With each column's own latitude and north, and the curvature of the map and the Earth."""

    def __init__(self, context: Context) -> None:
        settings, grid, tile = context.settings, context.grid, context.grid.tile
        *spin, upward = map(tile.spread, _spin(settings))
        along, across = tile.turn(*map(tile.spread, _factor_gradient(settings)))
        roundness = settings.rotation.local * settings.rotation.earth_curvature / EARTH_RADIUS
        self._globe = LocalRotation(
            Vector(*map(grid.plane, (*tile.turn(*spin), upward))),
            grid.plane(along),
            grid.plane(across),
            grid.real(roundness),
            grid.real(roundness * settings.rotation.complete),
        )
        self._mass, self._calm, self._region = context.mass[None], _calm(context), tile.region

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        wind = levels.current.wind
        _turn_locally(tendency.wind, wind, self._mass, self._globe, self._calm, self._region)


def _calm(context: Context) -> ReferenceWind:
    ground, base = context.ground_wind, (context.base.u, context.base.v)
    balanced = ground if context.settings.rotation.acts_on_total_wind else base
    return ReferenceWind(*balanced, *ground)


def _spin(settings: Settings) -> list[Field]:
    """2Ω along x, y and z, at the cells (y, x) of the whole domain."""
    rotation, domain, chart = settings.rotation, settings.domain, settings.map
    x, y = np.broadcast_arrays(*domain.centres)
    latitude = np.full(x.shape, math.radians(settings.projection.latitude))
    if rotation.local and chart:
        latitude = np.radians(chart.lat_lon(x, y)[0])
    elif rotation.local:  # a β plane
        latitude += (y - domain.length_y / 2) / EARTH_RADIUS
    twice_rate = 2 * EARTH_ROTATION_RATE * (rotation.coriolis != Coriolis.NONE)
    northward = twice_rate * np.cos(latitude) * rotation.complete
    level = chart.to_grid(0.0, northward, x, y) if chart else (0 * northward, northward)
    return [*level, twice_rate * np.sin(latitude)]


def _factor_gradient(settings: Settings) -> list[Field]:
    """∂m/∂x and ∂m/∂y at those cells. Like all else, m is uniform along an unused direction."""
    domain, chart = settings.domain, settings.map
    x, y = np.broadcast_arrays(*domain.centres)
    if not (chart and _curved(settings)):
        return [np.zeros(x.shape)] * 2
    dx, dy = domain.dx / 2 * (domain.cells_x > 1), domain.dy / 2 * (domain.cells_y > 1)
    return [
        (chart.factor(x + dx, y) - chart.factor(x - dx, y)) / domain.dx,
        (chart.factor(x, y + dy) - chart.factor(x, y - dy)) / domain.dy,
    ]


@kernel(reach=ADJACENT)
def _turn(
    tendency: Vector, wind: Vector, spin: Vector, calm: ReferenceWind, region: Region
) -> None:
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


@kernel(reach=ADJACENT)
def _turn_locally(
    tendency: Vector,
    wind: Vector,
    mass: Coefficient,
    globe: LocalRotation,
    calm: ReferenceWind,
    region: Region,
) -> None:
    """Each cell's force is at right angles to its mean wind, and is shared between its faces.

    So the work, summed over the domain with the faces' masses, is zero (Arakawa and Lamb 1977).
    """
    u_tendency, v_tendency, w_tendency = tendency
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                here = _force(wind, mass, globe, calm, p)
                west = _force(wind, mass, globe, calm, before(p, X))
                south = _force(wind, mass, globe, calm, before(p, Y))
                below = _force(wind, mass, globe, calm, before(p, Z))
                u_tendency[p] += HALF * (here[0] + west[0]) / face_mean(mass, p, X)
                v_tendency[p] += HALF * (here[1] + south[1]) / face_mean(mass, p, Y)
                w_tendency[p] += HALF * (here[2] + below[2]) / face_mean(mass, p, Z)


@pointwise
def _force(
    wind: Vector, mass: Coefficient, globe: LocalRotation, calm: ReferenceWind, p: Point
) -> tuple[Real, Real, Real]:
    """On the air of one cell. G = u ∂m/∂y − v ∂m/∂x is the rate at which the map's axes turn."""
    u, v, w = cell_mean(wind.x, p, X), cell_mean(wind.y, p, Y), cell_mean(wind.z, p, Z)
    f, spin_x, spin_y = at(globe.spin.z, p), at(globe.spin.x, p), at(globe.spin.y, p)
    f_u, f_v = f * (u - cell_mean(calm.u, p, X)), f * (v - cell_mean(calm.v, p, Y))
    u, v = u - at(calm.ground_u, p), v - at(calm.ground_v, p)
    turning = u * at(globe.factor_y, p) - v * at(globe.factor_x, p)
    return (
        at(mass, p) * (f_v + turning * v - (spin_y + globe.roundness * u) * w),
        at(mass, p) * ((spin_x - globe.roundness * v) * w - f_u - turning * u),
        at(mass, p) * (spin_y * u - spin_x * v + globe.lift * (u * u + v * v)),
    )
