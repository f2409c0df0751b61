"""Lists the messages of a GRIB file. Nothing is written beside it."""

import re
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import grib_tables as tables
from arpspy.preprocessing.preparation.sources.columns import Array
from arpspy.preprocessing.preparation.sources.records import VariableRecord
from arpspy.preprocessing.preparation.sources.source_grid import SourceGrid

ISOBARIC = ("isobaricInhPa", "isobaricInPa")
PLANES = ("surface", "meanSea", "heightAboveGround", *tables.SOIL_DEPTHS, *tables.SOIL_NUMBERS)
GEOGRAPHIC, PROJECTED = ("regular_ll", "regular_gg"), ("lambert", "polar_stereographic")
MISSING = 1e30
NCEP_RADIUS = 6371200.0  # m: that of its GRIB 1 grids, where the format's own is 6367470 m


def grib_records(path: Path) -> list[VariableRecord]:
    stream, failures = _open(path)
    grids: dict[str, SourceGrid] = {}
    records = []
    try:
        for address, message in stream.items():
            kind = message["typeOfLevel"]
            if kind not in (*ISOBARIC, *PLANES) or message["stepType"] != "instant":
                continue
            if (grid := message["md5GridSection"]) not in grids:
                grids[grid] = _source_grid(path, message)
            level = message["level:float"]
            stamp = f"{message['validityDate']:08d}{message['validityTime']:04d}"
            (name, unit), producer = tables.name_and_unit(message), tables.producer(message)
            record = VariableRecord(
                path=path,
                name=name,
                standard_name="",
                unit=unit,
                time=datetime.strptime(stamp, "%Y%m%d%H%M"),
                pressures=(tables.pressure(message),) if kind in ISOBARIC else (),
                above_ground=level if kind == "heightAboveGround" else None,
                # NARR's winds are relative to the earth, whatever the flag says.
                along_grid=bool(message.get("uvRelativeToGrid", 0)) and producer != "NARR",
                mesh=grids[grid],
                reader=partial(_read, path, address),
                depth=tables.soil_layer(message),
                producer=producer,
            )
            records.append(record)
    except failures as error:
        raise InputError(f"{path}: the GRIB file is truncated or damaged: {error}") from error
    if not records:
        raise InputError(f"{path}: no message is on a pressure level or at the ground")
    return records


def _open(path: Path) -> tuple[Any, tuple[type[Exception], ...]]:
    """The messages, and the ways in which reading them can fail.

    cfgrib's stream finds both fields of a message that holds two, as NCEP's winds do.
    """
    try:
        from cfgrib.messages import FileStream
        from eccodes import CodesInternalError
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"{path}: reading GRIB needs cfgrib and ecCodes; install arpspy's [grib] extra"
        ) from error
    return FileStream(str(path), errors="raise"), (
        CodesInternalError,
        EOFError,
        KeyError,
        ValueError,
    )


def _source_grid(path: Path, message: Any) -> SourceGrid:
    kind = message["gridType"]
    if kind not in GEOGRAPHIC + PROJECTED:
        raise InputError(
            f"{path}: the grid is {kind}, and not one of {', '.join(GEOGRAPHIC + PROJECTED)}"
        )
    if message["jPointsAreConsecutive"] or message.get("alternativeRowScanning", 0):
        raise InputError(f"{path}: the points are not stored row by row in one direction")
    columns, rows = message["Ni"], message["Nj"]
    if kind in GEOGRAPHIC:
        return SourceGrid(message["longitudes"][:columns], message["latitudes"][::columns])
    projection = message["projString"]
    if tables.is_ncep_grib1(message):
        projection = re.sub(r"\+R=\S+", f"+R={NCEP_RADIUS}", projection)
    crs = pyproj.CRS(projection)
    x, y = pyproj.Proj(crs)(
        message["longitudeOfFirstGridPointInDegrees"], message["latitudeOfFirstGridPointInDegrees"]
    )
    dx = message["DxInMetres"] * (-1 if message["iScansNegatively"] else 1)
    dy = message["DyInMetres"] * (1 if message["jScansPositively"] else -1)
    return SourceGrid(x + dx * np.arange(columns), y + dy * np.arange(rows), crs)


def _read(path: Path, address: object, rows: slice, columns: slice) -> Array:
    stream, failures = _open(path)
    try:
        message = stream[address]
        message["missingValue"] = MISSING
        window = message["values"].reshape(1, message["Nj"], message["Ni"])[:, rows, columns]
    except failures as error:
        raise InputError(f"{path}: the GRIB file is truncated or damaged: {error}") from error
    return np.where(window == MISSING, np.nan, window)
