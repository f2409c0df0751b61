"""The Coriolis force, −2Ω × v, and the curvature terms of the map and of the Earth."""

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
from arpspy.state.budget_terms import OF_MOMENTUM, WORK, Term
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class ReferenceWind(NamedTuple):
    """The grid-relative winds at which the force is zero."""

    u: Coefficient  # for f: the base wind, which a pressure gradient balances, or else the ground's
    v: Coefficient
    ground_u: Coefficient
    ground_v: Coefficient


class LocalRotation(NamedTuple):
    """The Earth under each column, in the model's orientation."""

    two_omega: Vector  # planes of 2Ω
    factor_x: Field  # ∂m/∂x
    factor_y: Field
    curvature: Real  # 1/R, for the horizontal wind
    vertical_curvature: Real  # and for w


def needs_local_coriolis(settings: Settings) -> bool:
    """Whether a run needs `LocalCoriolis`."""
    rotating = settings.rotation.coriolis != Coriolis.NONE
    return (
        settings.rotation.local or _has_curvature_terms(settings) or (rotating and mapped(settings))
    )


def _has_curvature_terms(settings: Settings) -> bool:
    place = settings.projection
    return mapped(settings) and place.uses_factor and place.curvature_terms


class FPlaneCoriolis(Process):
    """On a plane tangent to the Earth at the domain's centre, with y to the north."""

    phase = Phase.DYNAMICS
    budget_term = Term("coriolis", "the Coriolis force", WORK, OF_MOMENTUM)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.rotation.coriolis != Coriolis.NONE and not needs_local_coriolis(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, grid = context.settings, context.grid
        latitude, twice_rate = math.radians(settings.projection.latitude), 2 * EARTH_ROTATION_RATE
        complete = settings.rotation.complete
        horizontal = grid.tile.rotate_vector(0.0, twice_rate * math.cos(latitude) * complete)
        self._two_omega = Vector(*map(grid.real, (*horizontal, twice_rate * math.sin(latitude))))
        self._reference, self._region = _reference_wind(context), grid.tile.region

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        _f_plane_tendency(
            tendency.wind, levels.current.wind, self._two_omega, self._reference, self._region
        )


class LocalCoriolis(Process):
    """With each column's own latitude and north, and the curvature of the map and the Earth."""

    phase = Phase.DYNAMICS
    budget_term = Term("coriolis", "the Coriolis force and curvature", WORK, OF_MOMENTUM)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return needs_local_coriolis(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        settings, grid, tile = context.settings, context.grid, context.grid.tile
        *two_omega, upward = map(tile.spread, _two_omega(settings))
        along, across = tile.rotate_vector(*map(tile.spread, _factor_gradient(settings)))
        curvature = settings.rotation.local * settings.rotation.earth_curvature / EARTH_RADIUS
        self._earth = LocalRotation(
            Vector(*map(grid.plane, (*tile.rotate_vector(*two_omega), upward))),
            grid.plane(along),
            grid.plane(across),
            grid.real(curvature),
            grid.real(curvature * settings.rotation.complete),
        )
        self._mass, self._region = context.mass[None], tile.region
        self._reference = _reference_wind(context)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        wind = levels.current.wind
        _local_tendency(tendency.wind, wind, self._mass, self._earth, self._reference, self._region)


def _reference_wind(context: Context) -> ReferenceWind:
    ground, base = context.ground_wind, (context.base.u, context.base.v)
    balanced = ground if context.settings.rotation.acts_on_total_wind else base
    return ReferenceWind(*balanced, *ground)


def _two_omega(settings: Settings) -> list[Field]:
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
    if not (chart and _has_curvature_terms(settings)):
        return [np.zeros(x.shape)] * 2
    dx, dy = domain.dx / 2 * (domain.cells_x > 1), domain.dy / 2 * (domain.cells_y > 1)
    return [
        (chart.factor(x + dx, y) - chart.factor(x - dx, y)) / domain.dx,
        (chart.factor(x, y + dy) - chart.factor(x, y - dy)) / domain.dy,
    ]


@kernel(reach=ADJACENT)
def _f_plane_tendency(
    tendency: Vector, wind: Vector, two_omega: Vector, reference: ReferenceWind, region: Region
) -> None:
    """∂v/∂t = −2Ω × (v − v_reference), on u, v and w points, with four-point means."""
    u_tendency, v_tendency, w_tendency = tendency
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                v = _mean_to(wind.y, p, Y, X) - _mean_to(reference.v, p, Y, X)
                u_tendency[p] += two_omega.z * v - two_omega.y * _mean_to(wind.z, p, Z, X)
                u = _mean_to(wind.x, p, X, Y) - _mean_to(reference.u, p, X, Y)
                v_tendency[p] += two_omega.x * _mean_to(wind.z, p, Z, Y) - two_omega.z * u
                u = _mean_to(wind.x, p, X, Z) - at(reference.ground_u, p)
                v = _mean_to(wind.y, p, Y, Z) - at(reference.ground_v, p)
                w_tendency[p] += two_omega.y * u - two_omega.x * v


@pointwise
def _mean_to(component: Coefficient, p: Point, source: Direction, target: Direction) -> Real:
    """The four-point mean that takes a component from its own faces to another's."""
    behind = before(p, target)
    return HALF * (cell_mean(component, p, source) + cell_mean(component, behind, source))


@kernel(reach=ADJACENT)
def _local_tendency(
    tendency: Vector,
    wind: Vector,
    mass: Coefficient,
    earth: LocalRotation,
    reference: ReferenceWind,
    region: Region,
) -> None:
    """∂v/∂t = −2Ω × v + curvature terms, computed at cell centres and averaged to the faces.

    Each cell's force is at right angles to its mean wind. So the work, summed over the domain with
    the faces' masses, is zero (Arakawa and Lamb 1977).
    """
    u_tendency, v_tendency, w_tendency = tendency
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                here = _force(wind, mass, earth, reference, p)
                west = _force(wind, mass, earth, reference, before(p, X))
                south = _force(wind, mass, earth, reference, before(p, Y))
                below = _force(wind, mass, earth, reference, before(p, Z))
                u_tendency[p] += HALF * (here[0] + west[0]) / face_mean(mass, p, X)
                v_tendency[p] += HALF * (here[1] + south[1]) / face_mean(mass, p, Y)
                w_tendency[p] += HALF * (here[2] + below[2]) / face_mean(mass, p, Z)


@pointwise
def _force(
    wind: Vector, mass: Coefficient, earth: LocalRotation, reference: ReferenceWind, p: Point
) -> tuple[Real, Real, Real]:
    """On the air of one cell. G = u ∂m/∂y − v ∂m/∂x is the rate at which the map's axes turn."""
    u, v, w = cell_mean(wind.x, p, X), cell_mean(wind.y, p, Y), cell_mean(wind.z, p, Z)
    f, spin_x, spin_y = at(earth.two_omega.z, p), at(earth.two_omega.x, p), at(earth.two_omega.y, p)
    f_u, f_v = f * (u - cell_mean(reference.u, p, X)), f * (v - cell_mean(reference.v, p, Y))
    u, v = u - at(reference.ground_u, p), v - at(reference.ground_v, p)
    map_rotation = u * at(earth.factor_y, p) - v * at(earth.factor_x, p)
    return (
        at(mass, p) * (f_v + map_rotation * v - (spin_y + earth.curvature * u) * w),
        at(mass, p) * ((spin_x - earth.curvature * v) * w - f_u - map_rotation * u),
        at(mass, p) * (spin_y * u - spin_x * v + earth.vertical_curvature * (u * u + v * v)),
    )
