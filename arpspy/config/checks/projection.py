"""Checks that a map exists, and that the domain keeps clear of the places where it fails."""

from dataclasses import replace

import numpy as np

from arpspy.config.options.domain import Map
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.constants import EARTH_RADIUS
from arpspy.numerics.projection import TANGENT_GAP, MapGrid

MAX_MAP_FACTOR = 10.0
POLE_GAP = 1.0e-6  # degrees
PERIMETER_POINTS = 101  # along each side
PLACING = "ctrlat mapproj trulat1 trulat2 nx ny dx dy"


def check_map(settings: Settings) -> Findings:
    if settings.projection.kind in (Map.NONE, Map.LATITUDE_LONGITUDE, Map.FLAT_EARTH):
        return
    faults = list(_true_latitudes(settings))
    place = settings.projection
    if abs(place.latitude) > 90 - POLE_GAP and place.kind != np.sign(place.latitude):
        faults += _pole(int(np.sign(place.latitude)))
    yield from faults
    if not faults and (map_grid := settings.map):
        yield from _extent(settings, replace(map_grid, scaled=True))


def _true_latitudes(settings: Settings) -> Findings:
    place = settings.projection
    first, second = place.true_latitude, place.second_true_latitude
    if abs(place.kind) == Map.POLAR_STEREOGRAPHIC:
        if first * place.kind < -90 + TANGENT_GAP:
            yield "trulat1 mapproj", f"{first:g} is the pole opposite the one that mapproj names"
        return
    cone = abs(place.kind) == Map.LAMBERT
    for key, latitude in (("trulat1", first), ("trulat2", second))[: 1 + cone]:
        if abs(latitude) > 90 - TANGENT_GAP:
            yield (
                f"{key} mapproj",
                "only a polar stereographic map, mapproj = ±1, is true at a pole",
            )
    if cone and abs(first + second) < TANGENT_GAP:
        message = f"{first:g} and trulat2 = {second:g} make a cylinder, not a cone; use mapproj = 3"
        yield "trulat1 trulat2 mapproj", message


def _pole(sign: int) -> Findings:
    pole = "north" if sign > 0 else "south"
    message = f"the domain holds the {pole} pole, where this map's factor is infinite"
    yield PLACING, f"{message}; mapproj = {sign} can show it"


def _extent(settings: Settings, map_grid: MapGrid) -> Findings:
    """The domain includes its boundary cells."""
    domain, place = settings.domain, settings.projection
    west, east = -domain.dx, domain.length_x + domain.dx
    south, north = -domain.dy, domain.length_y + domain.dy
    steps = np.linspace(0, 4, 4 * PERIMETER_POINTS - 3)
    x = np.interp(steps, range(5), (west, east, east, west, west))
    y = np.interp(steps, range(5), (south, south, north, north, south))
    for sign in (1, -1):
        pole_x, pole_y = map_grid.position(90.0 * sign, place.longitude)
        if west <= pole_x <= east and south <= pole_y <= north and place.kind != sign:
            yield from _pole(sign)
            return
    latitude, longitude = map_grid.lat_lon(x, y)
    if abs(place.kind) == Map.LAMBERT:
        # A point in the gap of the unrolled cone does not come back.
        back_x, back_y = map_grid.position(latitude, longitude)
        torn = not (np.hypot(back_x - x, back_y - y) < 1.0).all()
        torn |= np.abs(np.diff((longitude - place.true_longitude + 180) % 360)).max() > 180
        if torn:
            message = "the domain crosses the cut in the cone, 180° from trulon; put trulon near"
            yield f"trulon ctrlon {PLACING}", f"{message} ctrlon = {place.longitude:g}"
            return
    if not (factor := map_grid.factor(x, y).max()) <= MAX_MAP_FACTOR:
        message = f"the domain nears a pole at which the map fails: the map factor is {factor:.3g}"
        yield PLACING, f"{message}, and the most is {MAX_MAP_FACTOR:g}"
    elif abs(place.kind) == Map.MERCATOR and domain.length_x > _circumference(place.true_latitude):
        yield "nx dx mapproj", "the domain reaches more than once round the Earth"


def _circumference(true_latitude: float) -> float:
    """Of a Mercator map, with a small margin for a channel that goes exactly once round."""
    return 2.001 * np.pi * EARTH_RADIUS * np.cos(np.radians(true_latitude))
