"""A coarser run's history, as the source of a one-way nest."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from arpspy.analysis.history import read_history
from arpspy.analysis.interpolation import midpoints
from arpspy.analysis.run_settings import settings_of, sides_of
from arpspy.analysis.species import higher_moments, hydrometeors
from arpspy.config.options.boundaries import Side
from arpspy.config.options.land import ICE_SOIL, WATER_SOIL, WATER_VEGETATION, has_land_surface
from arpspy.errors import InputError
from arpspy.numerics.projection import map_of_history
from arpspy.preprocessing.preparation.sources.columns import (
    Array,
    DataSource,
    SourceColumns,
    WaterSurface,
)
from arpspy.preprocessing.preparation.sources.interpolation import (
    SNAP,
    AxisPositions,
    BicubicStencil,
    Indices,
)
from arpspy.preprocessing.preparation.sources.land_and_water import (
    SplitPlanes,
    land_at_points,
    water_at_points,
)
from arpspy.preprocessing.preparation.sources.netcdf import date_of
from arpspy.preprocessing.preparation.sources.source_grid import extent
from arpspy.thermodynamics.moist_air import exner_from_pressure

NEEDED = ("u", "v", "w", "ptprt", "pprt", "ptbar", "pbar")
BASE = ("ptbar", "pbar", "qvbar", "ubar", "vbar")
SOIL = {
    "tsfc": "tsfc",
    "tsoil": "tdeep",
    "wetsfc": "wetsfc",
    "wetdp": "wetdp",
    "wetcanp": "wetcanp",
    "snowdpth": "snowdpth",
}


class Parent(DataSource):
    """Fields are interpolated along the parent's levels, each from its own staggered points."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._owner = str(paths[0])
        histories = [read_history(path) for path in paths]
        self._first = first = histories[0]
        self._records: dict[datetime, tuple[Path, xr.Dataset, int]] = {}
        for path, history in zip(paths, histories, strict=True):
            _require_fields(path, history)
            if not _same_grid(history, first):
                raise InputError(f"{path}: is on another grid than {paths[0]}")
            clock = history["time"]
            for record, value in enumerate(clock.values):
                self._records[date_of(path, clock, float(value))] = path, history, record
        self.times = sorted(self._records)
        self._map = map_of_history(first)
        self.mapped = self._map is not None
        self.description = f"the parent run {self._owner}"
        self.notices = [f"{self._owner}: {text}" for text in _notices(first)]

    def columns(self, time: datetime, lat: ArrayLike, lon: ArrayLike) -> SourceColumns:
        x, y = self._map.position(lat, lon) if self._map else (lon, lat)
        return self.columns_at(time, x, y)

    def columns_at(self, time: datetime, x: ArrayLike, y: ArrayLike) -> SourceColumns:
        """In metres from the parent's south-west corner."""
        self.require_time(time, self._owner)
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        self._require_inside(x, y)
        fields = _Fields(*self._records[time], x, y)
        base = {name: fields(name) for name in BASE if name in fields.history}
        pressure = base["pbar"] + fields("pprt")
        u, v = fields("u"), fields("v")
        east, north = self._map.to_earth(u, v, x, y) if self._map else (u, v)
        soil, sea, land_fraction = fields.ground()
        return SourceColumns(
            height=fields("height"),
            pressure=pressure,
            temperature=(base["ptbar"] + fields("ptprt")) * exner_from_pressure(pressure),
            vapour=fields.water("qv") if "qv" in fields.history else np.zeros_like(pressure),
            east=east,
            north=north,
            ground_height=fields("terrain"),
            skin_temperature=fields("tsfc", bounded=True) if "tsfc" in fields.history else None,
            sea=sea,
            land_fraction=land_fraction,
            soil=soil,
            w=fields("w"),
            w_height=fields("zp"),
            wind_height={"u": fields.face_height("x"), "v": fields.face_height("y")},
            water={each.name: fields.water(each.name) for each in hydrometeors(fields.history)},
            moments={name: fields.water(name) for name in higher_moments(fields.history)},
            base=base,
        )

    def _require_inside(self, x: Array, y: Array) -> None:
        """A nest may be as large as its parent, so its boundary cells may lie outside."""
        faces = [self._first[f"{axis}_stag"].values for axis in "xy"]
        if all(
            len(edges) == 2
            or (np.abs(at - edges.mean()) <= (len(edges) / 2 + SNAP) * (edges[1] - edges[0])).all()
            for at, edges in zip((x, y), faces, strict=True)
        ):
            return
        nest, parent = self._extent(x, y), self._extent(*np.meshgrid(*faces))
        raise InputError(
            f"{self._owner}: the nest reaches outside its parent. "
            f"The nest spans {nest}, and the parent {parent}"
        )

    def _extent(self, x: Array, y: Array) -> str:
        metres = f"x = {x.min():.0f} to {x.max():.0f} m and y = {y.min():.0f} to {y.max():.0f} m"
        return f"{metres} ({extent(*self._map.lat_lon(x, y))})" if self._map else metres


class _Fields:
    """One record, at some points."""

    def __init__(self, path: Path, history: xr.Dataset, record: int, x: Array, y: Array) -> None:
        self._path, self.history, self._record = path, history, record
        self._stencils = {
            (along_y, along_x): BicubicStencil(self._span(along_y, y), self._span(along_x, x))
            for along_y, along_x in (("y", "x"), ("y", "x_stag"), ("y_stag", "x"))
        }

    def __call__(self, name: str, bounded: bool = False) -> Array:
        along_y, along_x = map(str, self.history[name].dims[-2:])
        stencil = self._stencils[along_y, along_x]
        return stencil(self._read(name, stencil.rows, stencil.columns), bounded=bounded)

    def water(self, name: str) -> Array:
        return np.maximum(self(name, bounded=True), 0)

    def face_height(self, axis: str) -> Array:
        """That of u or v: the mean of the two cells beside each face, as the model has it."""
        stencil = self._stencils[("y", "x_stag") if axis == "x" else ("y_stag", "x")]
        faces, cells = stencil.columns if axis == "x" else stencil.rows, self.history.sizes[axis]
        beside = np.append(faces[0] - 1, faces)
        beside = beside % cells if self._periodic(axis) else np.clip(beside, 0, cells - 1)
        window = (stencil.rows, beside) if axis == "x" else (beside, stencil.columns)
        heights = midpoints(self._read("height", *window), 2 if axis == "x" else 1)
        return stencil(np.asarray(heights, float))

    def ground(self) -> tuple[dict[str, Array], WaterSurface | None, Array | None]:
        """The soil, the water and the share of land. Water and land are not mixed."""
        stencil = self._stencils["y", "x"]
        window = stencil.rows, stencil.columns
        held = {
            key: self._read(name, *window) for key, name in SOIL.items() if name in self.history
        }
        if "soiltyp" not in self.history:
            return {key: stencil(plane, bounded=True) for key, plane in held.items()}, None, None
        kind = self._read("soiltyp", *window)
        ice = np.zeros(kind.shape, bool)
        if "vegtyp" in self.history:  # floating ice, unlike a glacier, has the vegetation of water
            ice = (kind == ICE_SOIL) & (self._read("vegtyp", *window) == WATER_VEGETATION)
        water = ice | (kind == WATER_SOIL)
        split = SplitPlanes(
            {key: np.where(water, np.nan, plane) for key, plane in held.items()},
            np.where(water, held.get("tsfc", np.nan), np.nan),
            np.where(water, ice, np.nan),
        )
        soil = land_at_points(stencil, split.land, self._read("terrain", *window))
        return soil, water_at_points(stencil, split), stencil(1.0 - water, bounded=True)

    def _periodic(self, axis: str) -> bool:
        return Side.PERIODIC in sides_of(self.history, axis)

    def _span(self, dimension: str, positions: Array) -> AxisPositions:
        axis, start = dimension[0], float(self.history[dimension][0])
        faces = self.history[f"{axis}_stag"].values
        places = (positions - start) * (len(faces) - 1) / float(faces[-1] - faces[0])
        if self._periodic(axis):
            return AxisPositions(
                places if len(faces) > 2 else 0 * places, len(faces) - 1, periodic=True
            )
        return AxisPositions(places, self.history.sizes[dimension])

    def _read(self, name: str, rows: Indices, columns: Indices) -> Array:
        variable = self.history.variables[name].isel(time=self._record, missing_dims="ignore")
        block = variable[..., rows.min() : rows.max() + 1, columns.min() : columns.max() + 1].values
        if not np.isfinite(block).all():
            seconds = float(self.history["time"][self._record])
            raise InputError(f"{self._path}: {name} is not finite at {seconds:g} s")
        return block[..., rows - rows.min(), :][..., columns - columns.min()].astype(float)


def _require_fields(path: Path, history: xr.Dataset) -> None:
    settings = settings_of(history)
    moist = (
        settings.microphysics.moist if settings else "qvbar" in history and history["qvbar"].any()
    )
    if lacking := [name for name in NEEDED + ("qv",) * bool(moist) if name not in history]:
        raise InputError(
            f"{path}: a nest needs {', '.join(lacking)}, which the history lacks; "
            "run the parent with varout = 1 and mstout = 1"
        )


def _same_grid(history: xr.Dataset, first: xr.Dataset) -> bool:
    placed = [name for name in ("x", "y", "zp", "lat", "lon") if name in first.variables]
    return history is first or all(
        name in history.variables and np.array_equal(history[name], first[name]) for name in placed
    )


def _notices(history: xr.Dataset) -> list[str]:
    settings, found = settings_of(history), []
    if settings and has_land_surface(settings) and not ("tsfc" in history and "soiltyp" in history):
        found.append(
            "the nest lacks the parent's soil or coast, which need sfcout = 1, landout = 1"
        )
    if settings and (settings.frame.follows or any(settings.frame.velocity)):
        found.append("the grid moves, so the nest moves with it, and its winds are relative to it")
    return found
