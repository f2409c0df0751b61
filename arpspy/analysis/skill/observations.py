"""The options and the result that all readers of observations share."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from arpspy.analysis.derived import DERIVED
from arpspy.analysis.interpolation import Array
from arpspy.analysis.skill.quality_control import field_values, is_code
from arpspy.analysis.snapshot import missing_fields, spelling_in
from arpspy.errors import InputError
from arpspy.numerics.projection import map_of_history

Mask = NDArray[np.bool_]

FAR = 1.0e9  # m: stands for a place that a map cannot show
ALIASES = {
    "temperature": "t temp air_temperature tair",
    "pt": "theta θ potential_temperature air_potential_temperature",
    "p": "pressure pres air_pressure",
    "relative_humidity": "rh",
    "qv": "mixing_ratio humidity_mixing_ratio",
    "u": "u_wind x_wind eastward_wind",
    "v": "v_wind y_wind northward_wind",
    "w": "upward_air_velocity",
    "speed": "wind_speed windspeed wspd",
    "direction": "wind_direction wind_from_direction wdir",
    "rain": "rainfall precipitation precip",
    "reflectivity": "dbz",
}


class ReadOptions(NamedTuple):
    """The user's options for reading a file of observations. See `score`."""

    fields: Mapping[str, str]  # each chosen field, and its name in the file if that differs
    units: Mapping[str, str]
    missing: tuple[str, ...]
    decimal: str | None
    dates: str | None
    time: float | None
    height: float | None
    events_only: bool

    def field_named(self, history: xr.Dataset, name: str) -> str | None:
        """The field that a column or variable of this name observes, chosen or not."""
        name = plain_name(name)
        for field, source in self.fields.items():
            if name == plain_name(source):
                return field
        field = next((f for f, others in ALIASES.items() if name in others.split()), name)
        field = spelling_in(history, field)
        if self.fields.get(field):
            return None
        stored = field in history.data_vars and "time" in history[field].dims
        derived = field in DERIVED and not missing_fields(history, field)
        return field if stored or derived or field == "direction" else None

    def in_run_units(
        self, history: xr.Dataset, field: str, values: Array, unit: str, where: str
    ) -> Array:
        codes = [code for code in self.missing if re.fullmatch(r"[-+]?\d+(\.\d*)?(e.?\d+)?", code)]
        values = np.where(is_code(values, tuple(map(float, codes))), np.nan, values)
        if self.events_only:
            return field_values(values, "", history, "", where)
        unit = self.units.get(field, unit)
        return field_values(values, unit, history, field, where)


class Locations(NamedTuple):
    """In metres. A height is NaN where none is given, which means the lowest level."""

    x: Array
    y: Array
    height: Array
    above_ground: bool = False  # else above sea level
    earth_winds: bool = False  # whether u and v are eastward and northward, not along x and y


class Batch(NamedTuple):
    """Observations of some fields at the same places. Times are the run's seconds."""

    places: Locations
    time: Array
    values: Mapping[str, Array]  # in the run's units; NaN where missing
    reported: Mapping[str, Mask] | None = None  # where a table has an entry, if not everywhere
    station: NDArray[np.object_] | None = None


class Observations(NamedTuple):
    kind: str  # "stations", "grid" or "run"
    fields: list[str]
    batches: Callable[[], Iterator[Batch]]
    notes: list[str]


def on_the_map(
    path: Path, history: xr.Dataset, latitude: Array, longitude: Array
) -> tuple[Array, Array]:
    """x and y of places that are given in degrees. A missing one stays missing."""
    if (projection := map_of_history(history)) is None:
        need = "give positions as x and y, from the domain's south-west corner"
        raise InputError(f"{path}: the run has no map for latitudes and longitudes; {need}")
    for name, values, most in (("latitude", latitude, 90), ("longitude", longitude, 360)):
        if (wrong := values[np.abs(values) > most]).size:
            raise InputError(f"{path}: {wrong[0]:g} is not a {name} in degrees")
    known = np.isfinite(latitude + longitude)
    x, y = (np.clip(each, -FAR, FAR) for each in projection.position(latitude, longitude))
    return np.where(known, x, np.nan), np.where(known, y, np.nan)


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]+", "_", name.casefold()).strip("_")
