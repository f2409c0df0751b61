"""Which files in ARPS's layouts the keys of a run ask for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from arpspy.config.options.arps_output import SPLIT
from arpspy.config.options.land import has_land_surface
from arpspy.config.settings import Settings
from arpspy.formats.arps_files.dates import date_stamp
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.io import arps_names as names
from arpspy.io.arps_writing import date_at

KEYS = {
    "terndmp": Kind.TERRAIN, "sfcdmp": Kind.SURFACE, "soildmp": Kind.SOIL, "exbcdmp": Kind.BOUNDARY,
}  # fmt: skip
ONCE = (Kind.GRID_BASE, Kind.TERRAIN, Kind.SURFACE)


class DueFile(NamedTuple):
    kind: Kind
    format: ArpsFormat
    name: str
    series: str  # a pattern of the ends of the names that go with this one


def wanted_files(settings: Settings, seconds: float) -> Iterator[DueFile]:
    """Those that the keys ask for at a time of history."""
    run, asked, output = settings.job.prefix, settings.arps_output, settings.output
    if output.writes_arps_history:
        code = ArpsFormat(output.history_format)
        series = rf"{names.ENDINGS[code]}(\d{{6,}}|{names.GRID_BASE})"
        if asked.base < SPLIT:
            yield DueFile(Kind.GRID_BASE, code, names.history_name(run, code, None), series)
        yield DueFile(Kind.HISTORY, code, names.history_name(run, code, seconds), series)
    for key, number in asked.dumps.items():
        kind = KEYS[key]
        if {Kind.SOIL: has_land_surface(settings), Kind.BOUNDARY: output.writes_history}.get(
            kind, True
        ):
            ending = {
                Kind.TERRAIN: "trndata",
                Kind.SURFACE: "sfcdata",
                Kind.SOIL: f"soilvar.{names.stamp(seconds)}",
                Kind.BOUNDARY: date_stamp(date_at(settings, seconds)),
            }[kind]
            code = ArpsFormat.BINARY if number == ArpsFormat.BINARY else ArpsFormat.NETCDF
            yield DueFile(kind, code, f"{run}.{ending}", re.sub(r"\d+", r"\\d{6,}", ending))
