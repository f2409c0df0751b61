"""The keys that make a run use the prepared files, and where those files go."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from arpspy.config.options.land import has_land_surface
from arpspy.config.options.start import read_date
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.formats.arps_files.dates import date_stamp
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.preprocessing.preparation.boundary_times import BoundaryTimes, format_date

# The key that names each kind of file, the key of its format, and what follows RUN in its name
# where the input gives none. No run writes these names.
FILE_KEYS = {
    Kind.TERRAIN: ("terndta", "ternfmt", "_start.trndata"),
    Kind.SURFACE: ("sfcdtfl", "sfcfmt", "_start.sfcdata"),
    Kind.SOIL: ("soilinfl", "soilfmt", "_start.soilvar"),
    Kind.GRID_BASE: ("inigbf", "inifmt", "_start.grdbas"),
    Kind.HISTORY: ("inifile", "inifmt", "_start.initial"),
    Kind.BOUNDARY: ("exbcname", "exbcfmt", "_sides"),
}


@dataclass(frozen=True)
class NamelistKeys:
    settings: Settings
    given: Mapping[str, Any]  # the keys that the input or an override sets

    def name(self, kind: Kind) -> str:
        key, _, ending = FILE_KEYS[kind]
        return str(self.given.get(key, self.settings.job.prefix + ending)).strip()

    def format(self, kind: Kind) -> ArpsFormat:
        """NetCDF, unless the input asks for binary."""
        asked = self.given.get(FILE_KEYS[kind][1])
        return ArpsFormat.BINARY if asked == ArpsFormat.BINARY else ArpsFormat.NETCDF

    def path(self, folder: Path, kind: Kind, date: datetime | None = None) -> Path:
        # os.path, unlike pathlib, leaves an unknown user's name as it is.
        name = os.path.expanduser(self.name(kind))  # noqa: PTH111
        path = folder / (f"{name}.{date_stamp(date)}" if date else name)
        # Links are not followed: one that leads to another disk is the user's own doing.
        inner, outer = (Path(os.path.normpath(each.absolute())) for each in (path, folder))
        if outer not in inner.parents:
            raise InputError(
                f"{FILE_KEYS[kind][0]}: '{excerpt(name)}' is not a file in {outer}, where "
                "prepare writes; name one that is, or choose another folder with -o"
            )
        return path

    def for_fortran(self) -> dict[str, object]:
        """arpspy knows a format by its content, and the ground from the other files."""
        formats = {key: int(self.format(kind)) for kind, (_, key, _) in FILE_KEYS.items()}
        return {**formats, "terndta": self.name(Kind.TERRAIN), "nstyp": 1}

    def changes(self, schedules: BoundaryTimes, with_ground: bool) -> dict[str, object]:
        """The keys that must take other values than they have."""
        settings, start = self.settings, schedules.dates[0]
        wanted: dict[str, object] = {"initopt": 3, "lbcopt": 2, "tintvebd": schedules.interval}
        kinds = [Kind.HISTORY, Kind.GRID_BASE, Kind.BOUNDARY]
        if (origin := start - timedelta(seconds=settings.time.start)) != settings.start.date:
            wanted["initime"] = format_date(origin)
        if not _leads_to(settings.forcing.first_date_text, start, schedules.interval):
            wanted["tinitebd"] = format_date(start)
        values = values_of(settings)
        if settings.map and values["coriopt"]:
            wanted["coriotrm"] = 1  # the real pressure gradient balances the whole wind
        if with_ground and has_land_surface(settings):
            wanted |= {"sfcdat": 2, "soilinit": 2}
            kinds += [Kind.SURFACE, Kind.SOIL]
        wanted |= {FILE_KEYS[kind][0]: self.name(kind) for kind in kinds}
        return {key: value for key, value in wanted.items() if _bare(values[key]) != value}


def _bare(value: object) -> object:
    return value.strip() if isinstance(value, str) else value


def _leads_to(first: str, start: datetime, interval: int) -> bool:
    try:
        lead = (start - read_date(first)).total_seconds()
    except ValueError:
        return False
    return lead >= 0 and lead % interval == 0
