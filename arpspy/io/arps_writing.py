"""What a run and a conversion share in writing ARPS's files."""

import zlib
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from arpspy.config.arps_attributes import arps_attributes, arps_sizes
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.formats.arps_files.file import MAX_SOIL_LAYERS
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind, Sizes
from arpspy.formats.atomic_write import write_atomically
from arpspy.io.arps_content import SOIL_DEPTHS, ArpsContent

GZIP_LEVEL = 1  # higher levels gain little on floating-point fields
GZIP_WRAPPER = 16
BLOCK_BYTES = 1 << 22


def date_at(settings: Settings, seconds: float) -> datetime:
    return settings.start.date + timedelta(seconds=round(seconds))


def describe(
    content: ArpsContent, kind: Kind, code: ArpsFormat, seconds: float, changed: Mapping[str, Any]
) -> tuple[Sizes, dict[str, Any], dict[str, Any]]:
    """The sizes, attributes and variables of one file. `changed` overrules the settings."""
    settings, output = content.settings, content.settings.output
    of_history = kind in (Kind.HISTORY, Kind.GRID_BASE)
    roomy = of_history and code is ArpsFormat.NETCDF  # elsewhere ARPS writes only the types in use
    types = min(max(values_of(settings)["nstyp"], 1), MAX_SOIL_LAYERS) if roomy else 1
    variables: dict[str, Any] = dict(replace(content, soil_types=types).of(kind))
    attributes = arps_attributes(settings, kind)
    attributes |= {name: value for name, value in changed.items() if name in attributes}
    attributes |= {"nstyp": types, "nzsoil": len(SOIL_DEPTHS)}
    if of_history:  # flags that tell of the run, not of the file
        flags = {"LANDFLG": output.land, "TOTFLG": output.totals, "SNOWFLG": output.soil}
        flags |= {"PRCFLG": output.rain_rate, "RADFLG": output.radiation, "FLXFLG": output.fluxes}
        attributes |= {flag: int(raised) for flag, raised in flags.items()}
    if kind is Kind.HISTORY:
        variables["Time"] = seconds
    elif kind is Kind.BOUNDARY:
        variables["CTIME"] = date_at(settings, seconds)
    return arps_sizes(settings), attributes, variables


def compress(plain: Path, packed: Path) -> None:
    """The result holds neither a name nor a date, so equal files stay equal."""
    write_atomically(packed, _packed(plain))


def _packed(plain: Path) -> Iterator[bytes]:
    packer = zlib.compressobj(GZIP_LEVEL, wbits=GZIP_WRAPPER + zlib.MAX_WBITS)
    with plain.open("rb") as file:
        while block := file.read(BLOCK_BYTES):
            yield packer.compress(block)
    yield packer.flush()
