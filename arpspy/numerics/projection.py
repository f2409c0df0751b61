"""The conformal map on which a grid lies, on a spherical Earth.

x and y are a run's own coordinates: metres on the map, from the south-west corner of the physical
domain. Latitudes and longitudes are in degrees. All arguments broadcast against each other.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arpspy.constants import EARTH_RADIUS

Array: TypeAlias = NDArray[np.float64]
Pair: TypeAlias = tuple[float, float]

GRID_MAPPING = "crs"  # the variable of a history that holds the CF attributes
CENTRES = ("y", "x")
# By the dimensions of some points: how the names of their `lat` and `lon` end, and what they are.
PLACES = {
    CENTRES: ("", "cell centres"),
    ("y", "x_stag"): ("_u", "u points"),
    ("y_stag", "x"): ("_v", "v points"),
}
POLAR, LAMBERT, MERCATOR = "polar_stereographic", "lambert_conformal_conic", "mercator"
TANGENT_GAP = 0.01  # degrees: true latitudes nearer than this make a tangent cone
PROJ_NAMES = {POLAR: "stere", LAMBERT: "lcc", MERCATOR: "merc"}
PROJ_KEYS = {
    "earth_radius": "R",
    "false_easting": "x_0",
    "false_northing": "y_0",
    "latitude_of_projection_origin": "lat_0",
    "longitude_of_central_meridian": "lon_0",
    "longitude_of_projection_origin": "lon_0",
    "straight_vertical_longitude_from_pole": "lon_0",
    "scale_factor_at_projection_origin": "k_0",
}


@dataclass(frozen=True)
class MapGrid:
    mapping: Mapping[str, Any]  # a CF grid mapping, whose false origin is the domain's corner
    scaled: bool = True  # whether the run allows for the map factor

    def lat_lon(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Longitudes lie between −180 and 180."""
        longitude, latitude = self._proj(*_alike(x, y), inverse=True)
        return np.asarray(latitude), np.asarray(longitude)

    def position(self, latitude: ArrayLike, longitude: ArrayLike) -> tuple[Array, Array]:
        """x and y, which are infinite for a place that the map cannot show."""
        x, y = self._proj(*_alike(longitude, latitude))
        return np.asarray(x), np.asarray(y)

    def factor(self, x: ArrayLike, y: ArrayLike) -> Array:
        """m, a length on the map over that on the ground."""
        if not self.scaled:
            return np.ones(np.broadcast(x, y).shape)
        return np.asarray(self._distortion(x, y).parallel_scale)

    def north(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The angle from the grid's y axis to true north, anticlockwise, in radians."""
        return np.radians(self._distortion(x, y).meridian_convergence)

    def to_grid(self, east: Any, north: Any, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """A vector's components along x and y, from those to the east and north."""
        return turned(east, north, self.north(x, y))

    def to_earth(self, u: Any, v: Any, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """A vector's components to the east and north, from those along x and y."""
        return turned(u, v, -self.north(x, y))

    def variables(self, axes: Mapping[Any, Any]) -> dict[str, tuple[tuple[str, ...], Any, Any]]:
        """A history's account of its map, as dimensions, values and attributes by name."""

        def points(dimensions: tuple[str, str]) -> list[Array]:
            y, x = (np.asarray(axes[name]) for name in dimensions)
            return [x[None, :], y[:, None]]

        found: dict[str, tuple[tuple[str, ...], Any, Any]] = {
            GRID_MAPPING: ((), np.zeros((), np.int32), dict(self.mapping))
        }
        for dimensions, (ending, where) in PLACES.items():
            latitude, longitude = self.lat_lon(*points(dimensions))
            found[f"lat{ending}"] = dimensions, latitude, _angle("latitude", "north", where)
            found[f"lon{ending}"] = dimensions, longitude, _angle("longitude", "east", where)
        factor = {"units": "1", "long_name": "map factor: length on the map over true length"}
        found["map_factor"] = CENTRES, self.factor(*points(CENTRES)), factor | georeference(CENTRES)
        return found

    @property
    def _proj(self) -> Any:
        name = self.mapping["grid_mapping_name"]
        numbers = {PROJ_KEYS[key]: self.mapping[key] for key in PROJ_KEYS if key in self.mapping}
        parallels = np.atleast_1d(self.mapping.get("standard_parallel", ()))
        keys = ("lat_1", "lat_2") if name == LAMBERT else ("lat_ts",)
        numbers |= dict(zip(keys, parallels, strict=False))
        terms = (f"+{key}={float(value)!r}" for key, value in numbers.items())
        return _projector(f"+proj={PROJ_NAMES[name]} {' '.join(terms)}")

    def _distortion(self, x: ArrayLike, y: ArrayLike) -> Any:
        return self._proj.get_factors(*self.lat_lon(x, y)[::-1])


def place_map(
    kind: int, true_latitudes: Pair, true_longitude: float, centre: Pair, lengths: Pair,
    scaled: bool = True,
) -> MapGrid:  # fmt: skip
    """The map of `mapproj` = ±1, ±2 or ±3, for a domain with that latitude and longitude at its
    centre and those lengths in x and y."""
    first, second = true_latitudes
    mapping: dict[str, Any]
    if abs(kind) == 1:
        mapping = {
            "grid_mapping_name": POLAR,
            "latitude_of_projection_origin": 90.0 * kind,
            "straight_vertical_longitude_from_pole": _wrapped(true_longitude),
            "scale_factor_at_projection_origin": (1 + math.sin(math.radians(kind * first))) / 2,
        }
    elif abs(kind) == 2:  # the true latitudes say which pole the cone points to
        mapping = {
            "grid_mapping_name": LAMBERT,
            "standard_parallel": first if abs(first - second) < TANGENT_GAP else (first, second),
            "latitude_of_projection_origin": first,
            "longitude_of_central_meridian": _wrapped(true_longitude),
        }
    else:  # every meridian is parallel to y, and this one keeps the seam farthest away
        mapping = {
            "grid_mapping_name": MERCATOR,
            "standard_parallel": first,
            "longitude_of_projection_origin": _wrapped(centre[1]),
        }
    mapping["earth_radius"] = EARTH_RADIUS
    x, y = MapGrid(mapping).position(*centre)
    corner = {
        "false_easting": lengths[0] / 2 - float(x),
        "false_northing": lengths[1] / 2 - float(y),
    }
    return MapGrid(mapping | corner, scaled)


def map_of_history(history: Any) -> MapGrid | None:
    """The map of an open history, if it has one."""
    if GRID_MAPPING not in history.variables:
        return None
    scaled = "map_factor" in history.variables and bool((history["map_factor"] != 1).any())
    return MapGrid(dict(history[GRID_MAPPING].attrs), scaled)


def georeference(dimensions: tuple[str, ...]) -> dict[str, str]:
    """The CF attributes that put a variable on the map."""
    ending, _ = PLACES[dimensions[-2], dimensions[-1]]
    return {"grid_mapping": GRID_MAPPING, "coordinates": f"lat{ending} lon{ending}"}


def turned(x: Any, y: Any, angle: Any) -> tuple[Any, Any]:
    """A vector turned anticlockwise."""
    cosine, sine = np.cos(angle), np.sin(angle)
    return x * cosine - y * sine, x * sine + y * cosine


@lru_cache(maxsize=16)
def _projector(definition: str) -> Any:
    import pyproj  # late: a run with no map does without it

    return pyproj.Proj(definition)


def _alike(first: ArrayLike, second: ArrayLike) -> list[Array]:
    return [np.array(values, np.float64) for values in np.broadcast_arrays(first, second)]


def _wrapped(longitude: float) -> float:
    return math.remainder(longitude, 360.0)


def _angle(name: str, towards: str, where: str) -> dict[str, str]:
    return {"units": f"degrees_{towards}", "long_name": f"{name} of {where}", "standard_name": name}
