"""The variables, times and levels in a set of analysis files, checked before any is read."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

import numpy as np

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.calendars import on_gregorian_calendar
from arpspy.preprocessing.preparation.sources.catalogue import Catalogue, conversion_of, listing
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.files import records_of
from arpspy.preprocessing.preparation.sources.quantities import HUMIDITIES, QUANTITIES
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.saturation import SATURATIONS, saturation_of

MOIST_TOP = 3e4  # Pa: humidity may be lacking above this level


class Inventory:
    def __init__(
        self, paths: Sequence[Path], names: Mapping[str, str], origin: datetime | None, moist: bool
    ) -> None:
        records = [record for path in paths for record in records_of(path)]
        records, shifts = on_gregorian_calendar(records, origin)
        self.owner = str(paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
        self.catalogue = catalogue = Catalogue(records, names, self.owner)
        self.notices = [f"{self.owner}: {text}" for text in shifts]
        self.notices += dict.fromkeys(catalogue.notices)
        self.times = sorted({time for key in ("temperature", "u") for time in catalogue.times(key)})
        self.moist, self.humidity = moist, self._choose_humidity(names)
        self._require_variables(records)
        first = catalogue.records("temperature")[0]
        self.mesh = first.mesh
        self._require_consistency(first)
        self.along_grid = self._winds_follow_grid(names.get("winds"))
        self.saturation = self._choose_saturation(names.get("saturation", ""))

    def _choose_saturation(self, word: str) -> str:
        catalogue = self.catalogue
        humidity = [*catalogue.records("relative_humidity"), *catalogue.records("temperature")][0]
        chosen = saturation_of(humidity, next(iter(catalogue.records("height")), None), word)
        if self.humidity == "relative_humidity" and self.moist and not word:
            others = " or ".join(key for key in SATURATIONS if key != chosen)
            self.notice(
                f"relative humidity is taken {SATURATIONS[chosen].description}; "
                f"if not, name saturation={others}"
            )
        return chosen

    def notice(self, text: str) -> None:
        if (notice := f"{self.owner}: {text}") not in self.notices:
            self.notices.append(notice)

    def _choose_humidity(self, names: Mapping[str, str]) -> str:
        """One that was named, else the one that is most often there, else the most direct."""

        def merit(key: str) -> tuple[bool, int]:
            moist = (p for each in self.catalogue.records(key) for p in each.pressures)
            return key in names, sum(pressure >= MOIST_TOP for pressure in moist)

        return max(HUMIDITIES, key=merit)

    def anchor(self, time: datetime) -> list[str]:
        """The pressure and height from which heights can be integrated; empty if there are none."""
        for keys in (["surface_pressure", "ground_height"], ["sea_level_pressure"]):
            if all(self.catalogue.records(key, time) for key in keys):
                return keys
        return []

    def _require_variables(self, records: Sequence[VariableRecord]) -> None:
        problems = []
        for key in ("temperature", "u", "v", *[self.humidity] * self.moist, "height"):
            lacking = [time for time in self.times if not self.catalogue.records(key, time)]
            if key == "height":
                lacking = [time for time in lacking if not self.anchor(time)]
            found = self.catalogue.records(key)
            if found and not self.catalogue.times(key):
                problems.append(f"{found[0].path}: {found[0].name} has no time coordinate")
            elif found and lacking:
                problems.append(f"{self.owner}: there is no {key} at {lacking[0]:%Y-%m-%d %H:%M}")
            elif not found and (lacking or key != "height"):
                what = " or ".join(HUMIDITIES) if key in HUMIDITIES else key
                other = ", nor surface_pressure and ground_height to integrate it from"
                problems.append(
                    f"{self.owner}: there is no {what} on pressure levels"
                    f"{other if key == 'height' else ''}. Name it as {key}=VARIABLE or "
                    f"{key}=VARIABLE:UNIT. On pressure levels there are: "
                    + listing([record for record in records if record.pressures])
                )
        if problems:
            raise InputError(*problems)

    def _require_consistency(self, first: VariableRecord) -> None:
        grids = {first.mesh}
        for key in QUANTITIES.keys() - (set(HUMIDITIES) - {self.humidity}):
            for record in self.catalogue.records(key):
                conversion_of(record, QUANTITIES[key].units, key)
                if record.mesh not in grids and not record.mesh.matches(first.mesh):
                    raise InputError(
                        f"{record.path}: {record.name} is not on the grid of {first.name} in "
                        f"{first.path}: it has {_grid(record)}, against {_grid(first)}"
                    )
                grids.add(record.mesh)
        for time in self.times:
            if len(self.levels(time)) < 2:
                raise InputError(
                    f"{self.owner}: at {time:%Y-%m-%d %H:%M}, temperature, wind and height share "
                    "fewer than two pressure levels"
                )

    def _winds_follow_grid(self, word: str | None) -> bool:
        said = self.catalogue.records("u")[0].along_grid
        if word or self.mesh.crs is None:
            return word == "grid"
        if said is None:
            self.notice("winds are taken to lie along the file's grid; if not, name winds=earth")
        return said is not False

    def levels(self, time: datetime) -> Array:
        """Those that have both temperature and height, within the range of the wind's."""
        temperature, height, u, v = (
            {
                pressure
                for record in self.catalogue.records(key, time)
                for pressure in record.pressures
            }
            for key in ("temperature", "height", "u", "v")
        )
        top, bottom = max(min(u), min(v)), min(max(u), max(v))
        shared = temperature & (height or temperature)
        return np.array(sorted((p for p in shared if top <= p <= bottom), reverse=True))


def _grid(record: VariableRecord) -> str:
    return f"{len(record.mesh.x)} × {len(record.mesh.y)} points over {record.mesh.extent()}"
