"""The interface of a data source: vertical columns of the atmosphere at given points."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arpspy.errors import InputError

Array = NDArray[np.float64]


class WaterSurface(NamedTuple):
    """Seas, lakes and their ice, carried inland from the nearest that the source has."""

    temperature: Array  # the mean over ice and open water; NaN where nothing tells
    ice_fraction: Array
    resolved: NDArray[np.bool_]  # whether the temperature is from the point's own cell


@dataclass(frozen=True)
class SourceColumns:
    """The atmosphere above some points, on the source's own levels, in SI units.

    Fields in the air are (level, *points), lowest first, and heights increase strictly. Levels
    below the source's ground are present, but are only someone's extrapolation. Fields at the
    ground are (*points), or None where the source lacks them.
    """

    height: Array
    pressure: Array
    temperature: Array
    vapour: Array  # mixing ratio
    east: Array  # relative to the earth, or along x for a parent that has no map
    north: Array

    ground_height: Array | None = None
    surface_pressure: Array | None = None
    sea_level_pressure: Array | None = None
    skin_temperature: Array | None = None
    sea: WaterSurface | None = None
    land_fraction: Array | None = None
    temperature_2m: Array | None = None
    vapour_2m: Array | None = None
    east_10m: Array | None = None
    north_10m: Array | None = None
    # By ARPS's names: tsfc, tsoil, wetsfc, wetdp, wetcanp and snowdpth. NaN where nothing tells.
    soil: Mapping[str, Array] = field(default_factory=dict)

    # Only a parent run gives the rest. w has levels of its own, one more than the others have.
    w: Array | None = None
    w_height: Array | None = None
    # The heights of "u" and "v", which on its faces a parent holds midway between its cells'.
    wind_height: Mapping[str, Array] = field(default_factory=dict)
    # The mixing ratios of hydrometeors, by their names in the parent's history.
    water: Mapping[str, Array] = field(default_factory=dict)
    moments: Mapping[str, Array] = field(default_factory=dict)  # their higher ones, per m³
    # By ARPS's names: ptbar, pbar, qvbar, ubar and vbar, at `height`. The wind is along the grid.
    base: Mapping[str, Array] = field(default_factory=dict)


class DataSource(ABC):
    """The atmosphere at a series of times. `notices` grows as columns are read."""

    times: list[datetime]
    description: str
    notices: list[str]
    mapped: bool = True  # false for a parent with no map, which takes y and x for lat and lon

    @abstractmethod
    def columns(self, time: datetime, lat: ArrayLike, lon: ArrayLike) -> SourceColumns:
        """The columns at one of `times`, above points of any shape."""

    def require_time(self, time: datetime, owner: str) -> None:
        if time not in self.times:
            raise InputError(
                f"{owner}: there is nothing at {time}; the {len(self.times)} times run from "
                f"{self.times[0]} to {self.times[-1]}"
            )
