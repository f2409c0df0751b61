"""Pressure-level analyses, in any number of NetCDF and GRIB files."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import vertical
from arpspy.preprocessing.preparation.sources.catalogue import PressureLevels, require_within
from arpspy.preprocessing.preparation.sources.columns import (
    Array,
    DataSource,
    SourceColumns,
    WaterSurface,
)
from arpspy.preprocessing.preparation.sources.height_correction import REACH, corrected_heights
from arpspy.preprocessing.preparation.sources.interpolation import (
    MARGIN,
    BicubicStencil,
)
from arpspy.preprocessing.preparation.sources.inventory import MOIST_TOP, Inventory
from arpspy.preprocessing.preparation.sources.land_and_water import (
    land_at_points,
    split_analysis,
    water_at_points,
)
from arpspy.preprocessing.preparation.sources.quantities import QUANTITIES, TABLE
from arpspy.preprocessing.preparation.sources.source_grid import extent, place

AS_READ = (
    "ground_height", "surface_pressure", "sea_level_pressure", "skin_temperature",
    "land_fraction", "temperature_2m",
)  # fmt: skip


class Analysis(DataSource):
    def __init__(
        self, paths: Sequence[Path], names: Mapping[str, str], origin: datetime | None, moist: bool
    ) -> None:
        self._inventory = held = Inventory(paths, names, origin, moist)
        self._owner, self._catalogue, self._source_grid = held.owner, held.catalogue, held.mesh
        self.times, self.notices = held.times, held.notices
        self.description = f"the analysis {held.owner}"

    def columns(self, time: datetime, lat: ArrayLike, lon: ArrayLike) -> SourceColumns:
        self.require_time(time, self._owner)
        lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        needed = [] if self._catalogue.records("height", time) else self._inventory.anchor(time)
        stencil = BicubicStencil(
            *self._source_grid.locate(lat, lon, self._owner), REACH if needed else MARGIN
        )
        planes = self._planes(time, stencil)
        pressures = self._inventory.levels(time)
        air = self._air(time, stencil, pressures, planes)
        for key, values in (air | {key: planes[key] for key in needed}).items():
            self._require_values(key, time, values, stencil, lat, lon)
        temperature, vapour = air["temperature"], air[self._inventory.humidity]
        if needed:
            anchor = planes[needed[0]], planes["ground_height"] if needed[1:] else 0.0
            air["height"] = vertical.hydrostatic_heights(pressures, temperature, vapour, *anchor)
            if needed[1:]:
                spacing = self._source_grid.row_spacing(lat.ravel()[:1], lon.ravel()[:1])
                air["height"] = corrected_heights(
                    air["height"], pressures, planes["ground_height"], spacing
                )
            self._inventory.notice(
                f"heights are integrated hydrostatically from {' and '.join(needed)}"
            )
        height = stencil(air["height"])
        if (np.diff(height, axis=0) <= 0).any():
            raise InputError(f"{self._owner}: heights do not rise as pressure falls, at {time}")
        ground = self._ground(time, stencil, planes)
        soil, sea = self._land_and_water(time, stencil, planes, ground)
        east, north = self._turned(stencil(air["u"]), stencil(air["v"]), lat, lon)
        wind_10m: tuple[Array | None, Array | None] = None, None
        if "u_10m" in ground and "v_10m" in ground:
            wind_10m = self._turned(ground["u_10m"], ground["v_10m"], lat, lon)
        return SourceColumns(
            height=height,
            pressure=np.multiply.outer(pressures, np.ones(lat.shape)),
            temperature=stencil(temperature),
            vapour=stencil(vapour, bounded=True),
            east=east,
            north=north,
            vapour_2m=_screen_vapour(ground, self._inventory.saturation),
            east_10m=wind_10m[0],
            north_10m=wind_10m[1],
            soil=soil,
            sea=sea,
            **{key: ground.get(key) for key in AS_READ},  # type: ignore[arg-type]
        )

    def _turned(self, u: Array, v: Array, lat: Array, lon: Array) -> tuple[Array, Array]:
        return (
            self._source_grid.earth_relative(u, v, lat, lon)
            if self._inventory.along_grid
            else (u, v)
        )

    def _planes(self, time: datetime, stencil: BicubicStencil) -> dict[str, Array]:
        return {
            key: self._catalogue.read(key, time, stencil.rows, stencil.columns).values[0]
            for key in (quantity.key for quantity in TABLE if not quantity.aloft)
            if self._catalogue.records(key, time)
        }

    def _air(
        self, time: datetime, stencil: BicubicStencil, pressures: Array, planes: Mapping[str, Array]
    ) -> dict[str, Array]:
        """The window on common levels, with humidity as mixing ratio."""

        def read(key: str) -> PressureLevels:
            return self._catalogue.read(key, time, stencil.rows, stencil.columns)

        def filled(layers: PressureLevels, warming: bool = False) -> Array:
            surface = planes.get("surface_pressure")
            whole = vertical.filled_below_ground(layers, surface, warming=warming)
            return vertical.on_levels(whole, pressures)

        air = {key: filled(read(key), key == "temperature") for key in ("temperature", "u", "v")}
        key, vapour = self._inventory.humidity, np.zeros_like(air["temperature"])
        if self._catalogue.records(key, time):
            moist = self._without_empty_top(read(key), pressures)
            vapour = np.clip(filled(moist), 0, None)
            if key == "specific_humidity":
                vapour /= 1 - vapour
            elif key == "relative_humidity":
                vapour = vertical.mixing_ratio(
                    vapour, pressures[:, None, None], air["temperature"], self._inventory.saturation
                )
            vapour[pressures < moist.pressures[-1]] = vertical.STRATOSPHERIC_VAPOUR
        if not self._inventory.moist:  # vapour then serves only to integrate heights
            vapour = np.nan_to_num(vapour)
        air[self._inventory.humidity] = vapour
        if self._catalogue.records("height", time):
            layers = read("height")
            height = vertical.on_levels(layers, pressures)
            masked = np.isnan(height) & ~np.isnan(filled(layers))
            thickness = vertical.thicknesses(pressures, air["temperature"], vapour)
            air["height"] = vertical.heights_below_ground(height, thickness, masked)
        return air

    def _without_empty_top(self, humidity: PressureLevels, pressures: Array) -> PressureLevels:
        kept = (humidity.pressures >= MOIST_TOP) | ~np.isnan(humidity.values).all(axis=(1, 2))
        kept[0] = True
        top = humidity.pressures[kept][-1]
        if self._inventory.moist and top > max(MOIST_TOP, pressures[-1]):
            raise InputError(
                f"{self._owner}: {self._inventory.humidity} ends at {top / 100:g} hPa, "
                f"and is needed up to {max(MOIST_TOP, pressures[-1]) / 100:g} hPa"
            )
        if self._inventory.moist and top > pressures[-1]:
            self._inventory.notice(
                f"humidity ends at {top / 100:g} hPa; above, it is the stratosphere's"
            )
        return PressureLevels(humidity.values[kept], humidity.pressures[kept])

    def _ground(
        self, time: datetime, stencil: BicubicStencil, planes: Mapping[str, Array]
    ) -> dict[str, Array]:
        """Fields at the ground are optional, so one with a gap in the domain is left out."""
        ground = {}
        for key, plane in planes.items():
            if (quantity := QUANTITIES[key]).patchy:
                continue
            if not stencil.touches(np.isnan(plane)).any():
                ground[key] = stencil(plane, bounded=quantity.bounded)
            else:
                name = self._catalogue.records(key, time)[0].name
                self._inventory.notice(
                    f"{name} has missing values inside the domain, and is left out"
                )
        return ground

    def _land_and_water(
        self,
        time: datetime,
        stencil: BicubicStencil,
        planes: Mapping[str, Array],
        ground: Mapping[str, Array],
    ) -> tuple[dict[str, Array], WaterSurface | None]:
        def check(key: str, values: Array) -> None:
            record = self._catalogue.records(key, time)[0]
            require_within(values, QUANTITIES[key].limits, record, key)

        usable = {k: plane for k, plane in planes.items() if k in ground or QUANTITIES[k].patchy}
        if not usable:
            return {}, None
        split = split_analysis(usable, check)
        soil = land_at_points(stencil, split.land, usable.get("ground_height"))
        return soil, water_at_points(stencil, split)

    def _require_values(
        self,
        key: str,
        time: datetime,
        values: Array,
        stencil: BicubicStencil,
        lat: Array,
        lon: Array,
    ) -> None:
        missing = np.isnan(values.reshape(-1, *values.shape[-2:]).sum(axis=0))
        if not (affected := stencil.touches(missing)).any():
            return
        record = self._catalogue.records(key, time)[0]
        message = (
            f"{record.path}: {record.name} has missing values inside the domain at "
            f"{time:%Y-%m-%d %H:%M}, as near {place(lat, lon, affected)}. "
            f"The domain spans {extent(lat, lon)}"
        )
        if not missing.all():
            rows, columns = np.nonzero(~missing)
            where = stencil.rows[rows], stencil.columns[columns]
            message += f", and the values around it {self._source_grid.extent(where)}"
        raise InputError(message)


def _screen_vapour(ground: Mapping[str, Array], saturation: str) -> Array | None:
    if (specific := ground.get("specific_humidity_2m")) is not None:
        return np.maximum(specific / (1 - specific), 0)
    if (pressure := ground.get("surface_pressure")) is None:
        return None
    if "dewpoint_2m" in ground:
        return vertical.mixing_ratio(1.0, pressure, ground["dewpoint_2m"])
    if "relative_humidity_2m" in ground and "temperature_2m" in ground:
        relative = np.minimum(ground["relative_humidity_2m"], 1)
        over = "water" if saturation == "ecmwf" else saturation  # ECMWF blends only aloft
        return vertical.mixing_ratio(relative, pressure, ground["temperature_2m"], over)
    return None
