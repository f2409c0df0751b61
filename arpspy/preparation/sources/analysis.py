"""Pressure-level analyses, in any number of NetCDF and GRIB files."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from arpspy.errors import InputError
from arpspy.preparation.sources import vertical
from arpspy.preparation.sources.catalogue import Catalogue, Layers, conversion_of, listing
from arpspy.preparation.sources.columns import Array, Columns, Source
from arpspy.preparation.sources.files import records_of
from arpspy.preparation.sources.interpolation import Stencil, nearest_filled
from arpspy.preparation.sources.mesh import extent, place
from arpspy.preparation.sources.quantities import HUMIDITIES, QUANTITIES, SOIL, TABLE
from arpspy.preparation.sources.records import Record

MOIST_TOP = 3e4  # Pa: humidity may be lacking above this level
AS_READ = (
    "ground_height", "surface_pressure", "sea_level_pressure", "skin_temperature",
    "sea_temperature", "land_fraction", "temperature_2m",
)  # fmt: skip


class Analysis(Source):
    def __init__(self, paths: Sequence[Path], names: Mapping[str, str]) -> None:
        records = [record for path in paths for record in records_of(path)]
        self._owner = str(paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
        self._catalogue = catalogue = Catalogue(records, names, self._owner)
        self.notices = []
        self.times = sorted({time for key in ("temperature", "u") for time in catalogue.times(key)})
        self._humidity = self._choose_humidity(names)
        self._require_variables(records)
        first = catalogue.records("temperature")[0]
        self._mesh = first.mesh
        self._require_consistency(first)
        self._along_grid = self._winds_follow_grid(names.get("winds"))
        usual = "water" if self._mesh.crs else "mixed"  # as regional and global models have it
        self._mixed_phase = names.get("saturation", usual) == "mixed"
        if self._humidity == "relative_humidity" and "saturation" not in names:
            over, other = ("ice in cold air", "water") if self._mixed_phase else ("water", "mixed")
            self._notice(f"relative humidity is taken over {over}; if not, name saturation={other}")
        self.description = f"the analysis {self._owner}"

    def columns(self, time: datetime, lat: ArrayLike, lon: ArrayLike) -> Columns:
        self.require_time(time, self._owner)
        lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
        stencil = Stencil(*self._mesh.locate(lat, lon, self._owner))
        planes = self._planes(time, stencil)
        pressures = self._levels(time)
        air = self._air(time, stencil, pressures, planes)
        needed = [] if "height" in air else self._anchor(time)
        for key, values in (air | {key: planes[key] for key in needed}).items():
            self._require_values(key, time, values, stencil, lat, lon)
        temperature, vapour = air["temperature"], air[self._humidity]
        if needed:
            anchor = planes[needed[0]], planes["ground_height"] if needed[1:] else 0.0
            air["height"] = vertical.hydrostatic_heights(pressures, temperature, vapour, *anchor)
            self._notice(f"heights are integrated hydrostatically from {' and '.join(needed)}")
        height = stencil(air["height"])
        if (np.diff(height, axis=0) <= 0).any():
            raise InputError(f"{self._owner}: heights do not rise as pressure falls, at {time}")
        ground = self._ground(time, stencil, planes)
        east, north = self._turned(stencil(air["u"]), stencil(air["v"]), lat, lon)
        wind_10m: tuple[Array | None, Array | None] = None, None
        if "u_10m" in ground and "v_10m" in ground:
            wind_10m = self._turned(ground["u_10m"], ground["v_10m"], lat, lon)
        return Columns(
            height=height,
            pressure=np.multiply.outer(pressures, np.ones(lat.shape)),
            temperature=stencil(temperature),
            vapour=stencil(vapour, bounded=True),
            east=east,
            north=north,
            vapour_2m=_screen_vapour(ground),
            east_10m=wind_10m[0],
            north_10m=wind_10m[1],
            soil={key: ground[key] for key in SOIL if key in ground},
            **{key: ground.get(key) for key in AS_READ},  # type: ignore[arg-type]
        )

    def _notice(self, text: str) -> None:
        if (notice := f"{self._owner}: {text}") not in self.notices:
            self.notices.append(notice)

    def _choose_humidity(self, names: Mapping[str, str]) -> str:
        """One that was named, else the one that is most often there, else the most direct."""

        def merit(key: str) -> tuple[bool, int]:
            moist = (p for each in self._catalogue.records(key) for p in each.pressures)
            return key in names, sum(pressure >= MOIST_TOP for pressure in moist)

        return max(HUMIDITIES, key=merit)

    def _anchor(self, time: datetime) -> list[str]:
        """The pressure and height from which heights can be integrated; empty if there are none."""
        for keys in (["surface_pressure", "ground_height"], ["sea_level_pressure"]):
            if all(self._catalogue.records(key, time) for key in keys):
                return keys
        return []

    def _require_variables(self, records: Sequence[Record]) -> None:
        problems = []
        for key in ("temperature", "u", "v", self._humidity, "height"):
            lacking = [time for time in self.times if not self._catalogue.records(key, time)]
            if key == "height":
                lacking = [time for time in lacking if not self._anchor(time)]
            found = self._catalogue.records(key)
            if found and not self._catalogue.times(key):
                problems.append(f"{found[0].path}: {found[0].name} has no time coordinate")
            elif found and lacking:
                problems.append(f"{self._owner}: there is no {key} at {lacking[0]:%Y-%m-%d %H:%M}")
            elif not found and (lacking or key != "height"):
                what = " or ".join(HUMIDITIES) if key in HUMIDITIES else key
                other = ", nor surface_pressure and ground_height to integrate it from"
                problems.append(
                    f"{self._owner}: there is no {what} on pressure levels"
                    f"{other if key == 'height' else ''}. Name it as {key}=VARIABLE or "
                    f"{key}=VARIABLE:UNIT. On pressure levels there are: "
                    + listing([record for record in records if record.pressures])
                )
        if problems:
            raise InputError(*problems)

    def _require_consistency(self, first: Record) -> None:
        meshes = {first.mesh}
        for key in QUANTITIES.keys() - (set(HUMIDITIES) - {self._humidity}):
            for record in self._catalogue.records(key):
                conversion_of(record, QUANTITIES[key].units, key)
                if record.mesh not in meshes and not record.mesh.matches(first.mesh):
                    raise InputError(
                        f"{record.path}: {record.name} is not on the grid of {first.name} in "
                        f"{first.path}: it has {_grid(record)}, against {_grid(first)}"
                    )
                meshes.add(record.mesh)
        for time in self.times:
            if len(self._levels(time)) < 2:
                raise InputError(
                    f"{self._owner}: at {time:%Y-%m-%d %H:%M}, temperature, wind and height share "
                    "fewer than two pressure levels"
                )

    def _winds_follow_grid(self, word: str | None) -> bool:
        said = self._catalogue.records("u")[0].along_grid
        if word or self._mesh.crs is None:
            return word == "grid"
        if said is None:
            self._notice("winds are taken to lie along the file's grid; if not, name winds=earth")
        return said is not False

    def _turned(self, u: Array, v: Array, lat: Array, lon: Array) -> tuple[Array, Array]:
        return self._mesh.earth_relative(u, v, lat, lon) if self._along_grid else (u, v)

    def _levels(self, time: datetime) -> Array:
        """Those that have both temperature and height, within the range of the wind's."""
        temperature, height, u, v = (
            {
                pressure
                for record in self._catalogue.records(key, time)
                for pressure in record.pressures
            }
            for key in ("temperature", "height", "u", "v")
        )
        top, bottom = max(min(u), min(v)), min(max(u), max(v))
        shared = temperature & (height or temperature)
        return np.array(sorted((p for p in shared if top <= p <= bottom), reverse=True))

    def _planes(self, time: datetime, stencil: Stencil) -> dict[str, Array]:
        return {
            key: self._catalogue.read(key, time, stencil.rows, stencil.columns).values[0]
            for key in (quantity.key for quantity in TABLE if not quantity.aloft)
            if self._catalogue.records(key, time)
        }

    def _air(
        self, time: datetime, stencil: Stencil, pressures: Array, planes: Mapping[str, Array]
    ) -> dict[str, Array]:
        """The window on common levels, with humidity as mixing ratio."""

        def read(key: str) -> Layers:
            return self._catalogue.read(key, time, stencil.rows, stencil.columns)

        def filled(layers: Layers, warming: bool = False) -> Array:
            surface = planes.get("surface_pressure")
            whole = vertical.filled_below_ground(layers, surface, warming=warming)
            return vertical.on_levels(whole, pressures)

        air = {key: filled(read(key), key == "temperature") for key in ("temperature", "u", "v")}
        moist = self._without_empty_top(read(self._humidity), pressures)
        vapour = np.clip(filled(moist), 0, None)
        if self._humidity == "specific_humidity":
            vapour /= 1 - vapour
        elif self._humidity == "relative_humidity":
            vapour = vertical.mixing_ratio(
                vapour, pressures[:, None, None], air["temperature"], mixed_phase=self._mixed_phase
            )
        vapour[pressures < moist.pressures[-1]] = vertical.STRATOSPHERIC_VAPOUR
        air[self._humidity] = vapour
        if self._catalogue.records("height", time):
            layers = read("height")
            height = vertical.on_levels(layers, pressures)
            masked = np.isnan(height) & ~np.isnan(filled(layers))
            thickness = vertical.thicknesses(pressures, air["temperature"], vapour)
            air["height"] = vertical.heights_below_ground(height, thickness, masked)
        return air

    def _without_empty_top(self, humidity: Layers, pressures: Array) -> Layers:
        kept = (humidity.pressures >= MOIST_TOP) | ~np.isnan(humidity.values).all(axis=(1, 2))
        kept[0] = True
        top = humidity.pressures[kept][-1]
        if top > max(MOIST_TOP, pressures[-1]):
            raise InputError(
                f"{self._owner}: {self._humidity} ends at {top / 100:g} hPa, and is needed up to "
                f"{max(MOIST_TOP, pressures[-1]) / 100:g} hPa"
            )
        if top > pressures[-1]:
            self._notice(f"humidity ends at {top / 100:g} hPa; above, it is the stratosphere's")
        return Layers(humidity.values[kept], humidity.pressures[kept])

    def _ground(
        self, time: datetime, stencil: Stencil, planes: Mapping[str, Array]
    ) -> dict[str, Array]:
        """Fields at the ground are optional, so one with a gap in the domain is left out."""
        ground = {}
        for key, plane in planes.items():
            quantity, missing = QUANTITIES[key], np.isnan(plane)
            if quantity.patchy and not missing.all():
                ground[key] = stencil(nearest_filled(plane), bounded=quantity.bounded)
            elif not stencil.touches(missing).any():
                ground[key] = stencil(plane, bounded=quantity.bounded)
            elif not quantity.patchy:
                name = self._catalogue.records(key, time)[0].name
                self._notice(f"{name} has missing values inside the domain, and is left out")
        return ground

    def _require_values(
        self, key: str, time: datetime, values: Array, stencil: Stencil, lat: Array, lon: Array
    ) -> None:
        missing = np.isnan(values).reshape(-1, *values.shape[-2:]).any(axis=0)
        if not (spoilt := stencil.touches(missing)).any():
            return
        record = self._catalogue.records(key, time)[0]
        message = (
            f"{record.path}: {record.name} has missing values inside the domain at "
            f"{time:%Y-%m-%d %H:%M}, as near {place(lat, lon, spoilt)}. "
            f"The domain spans {extent(lat, lon)}"
        )
        if not missing.all():
            rows, columns = np.nonzero(~missing)
            where = stencil.rows[rows], stencil.columns[columns]
            message += f", and the values around it {self._mesh.extent(where)}"
        raise InputError(message)


def _grid(record: Record) -> str:
    return f"{len(record.mesh.x)} × {len(record.mesh.y)} points over {record.mesh.extent()}"


def _screen_vapour(ground: Mapping[str, Array]) -> Array | None:
    if (pressure := ground.get("surface_pressure")) is None:
        return None
    if "dewpoint_2m" in ground:
        return vertical.mixing_ratio(1.0, pressure, ground["dewpoint_2m"])
    if "relative_humidity_2m" in ground and "temperature_2m" in ground:
        relative = np.minimum(ground["relative_humidity_2m"], 1)
        return vertical.mixing_ratio(relative, pressure, ground["temperature_2m"])
    return None
