"""Indexes an unformatted file of ARPS, in either byte order."""

import math
import struct
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from arpspy.errors import InputError
from arpspy.formats.arps_files import binary_layout as layout
from arpspy.formats.arps_files.attributes import plain
from arpspy.formats.arps_files.dates import boundary_date, history_date
from arpspy.formats.arps_files.file import (
    MAX_SOIL_LAYERS,
    ArpsFile,
    ConstantStore,
    PlaneStore,
    Store,
    check_sizes,
    plane_offsets,
)
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind, Sizes
from arpspy.formats.arps_files.records import Records
from arpspy.formats.arps_files.stream import ForeignFileError, Stream
from arpspy.formats.arps_files.variables import CONTENTS, SPECIES, TABLE, dimension_lengths, flagged
from arpspy.formats.file_kinds import HEAD_BYTES, wrong_kind

WORD = 4  # bytes
MAX_COMMENTS = 50
LABELLED = {entry.label: name for name, entry in TABLE.items() if name in CONTENTS[Kind.HISTORY]}
LABELLED |= {f"{name.lower():8}r3d0": name for name in SPECIES}

Header = dict[str, Any]
Starts = Mapping[str, list[int]]  # for each variable, where each of its records begins


def read_binary(path: Path, stream: Stream, first_marker: bytes) -> ArpsFile:
    """The length of the first record tells the byte order, and nearly the kind."""
    readers = {8: _terrain_or_surface, 32: _boundary, layout.VERSION_LENGTH: _versioned}
    for order in "><":
        for length, read in readers.items():
            if first_marker == struct.pack(f"{order}i", length):
                return read(path, Records(stream, order))
    stream.seek(0, "its header")
    head = stream.read_at_most(HEAD_BYTES)
    found = wrong_kind(head, "NetCDF or a binary file of ARPS")
    if stream.gzipped:
        found = f"is compressed with gzip; unpack it with gunzip. Its content {found}"
    raise ForeignFileError(found)


def _terrain_or_surface(path: Path, records: Records) -> ArpsFile:
    sizes = records.row(layout.PLANE_SIZES)
    flags, place = (records.data(20 * WORD, "its header") for _ in range(2))
    terrain = records.unpack(layout.TERRAIN_PLACE, place)
    surface = records.unpack(layout.SURFACE_FLAGS, flags)
    # Neither kind names itself. Only a terrain file has its scale as the tenth real.
    if terrain["SCLFCT"]:
        header = terrain | records.unpack(layout.TERRAIN_FLAGS, flags)
    elif any(value for name, value in surface.items() if name not in ("MAPPROJ", "STYPFLG")):
        header = surface | records.unpack(layout.GROUND_PLACE, place)
        return _unlabelled(path, Kind.SURFACE, sizes | header, records)
    else:  # ARPS needs only the spacing, so a file made by hand may have no more
        header = {name: terrain[name] for name in ("DX", "DY")}
    return _unlabelled(path, Kind.TERRAIN, sizes | header, records)


def _boundary(path: Path, records: Records) -> ArpsFile:
    header = records.row(layout.BOUNDARY_SIZES)
    ctime = records.text(15, "its time")
    file = _unlabelled(path, Kind.BOUNDARY, header | records.row(layout.BOUNDARY_FLAGS), records)
    return replace(
        file, stores={"CTIME": ConstantStore(ctime), **file.stores}, date=boundary_date(ctime)
    )


def _versioned(path: Path, records: Records) -> ArpsFile:
    version = records.text(layout.VERSION_LENGTH, "its version")
    if version == layout.HISTORY_VERSION:
        return _history(path, records)
    if version == layout.SOIL_VERSION:
        rows = (layout.SOIL_SIZES, layout.SOIL_FLAGS, layout.GROUND_PLACE)
        header = {name: value for row in rows for name, value in records.row(row).items()}
        return _unlabelled(path, Kind.SOIL, header, records)
    known = f"'{layout.HISTORY_VERSION}' or '{layout.SOIL_VERSION}'"
    raise InputError(f"has the version {version!a}; expected {known}")


def _unlabelled(path: Path, kind: Kind, header: Header, records: Records) -> ArpsFile:
    """The flags say which records follow."""
    names, lengths, starts = flagged(kind, header), _lengths(header), defaultdict(list)
    if kind == Kind.BOUNDARY:  # a species' flag is its position
        names.sort(key=lambda name: header[f"{name}BCFLG"] if name in SPECIES else 0)
    for name, part in layout.data_records(kind, names, lengths):
        size = WORD * math.prod(layout.stored_shape(name, lengths)[len(part) :])
        starts[name].append(records.skip(size, name))
    if records.stream.read_at_most(1):
        raise InputError("is damaged: it goes on after the last field that its flags announce")
    return _file(path, kind, header, starts, records.byte_order)


def _history(path: Path, records: Records) -> ArpsFile:
    header: Header = {"RUNNAME": records.text(layout.LINE_LENGTH, "its run's name")}
    header |= records.row(layout.HISTORY_COMMENTS)
    if not 0 <= header["nocmnt"] <= MAX_COMMENTS:
        raise InputError(f"is damaged: it claims {header['nocmnt']} comments")
    for number in range(1, header["nocmnt"] + 1):
        header[f"cmnt{number:02}"] = records.text(layout.LINE_LENGTH, "its comments")
    (seconds,) = struct.unpack_from(f"{records.byte_order}f", records.data(14, "its time"))
    header |= records.row(layout.HISTORY_SIZES) | records.row(layout.HISTORY_SWITCHES)
    # Only a history has the positions of the species, in a record as long as the next one.
    first = records.data(30 * WORD, "its header")
    if records.unpack(layout.HISTORY_PLACE, first)["SCLFCT"] > np.finfo(np.float32).tiny:
        kind, rows = Kind.GRID_BASE, []
        header |= records.unpack(layout.HISTORY_PLACE, first)
        del header["nscalar"]
    else:
        kind, rows = Kind.HISTORY, [layout.HISTORY_PLACE]
        header |= records.unpack(layout.HISTORY_SPECIES, first)
    for row in (*rows, *(layout.HISTORY_EXTRAS if header["TOTFLG"] else ())):
        header |= records.row(row)
    date = {name: header.pop(name) for name in layout.DATE}
    pattern = "{year:04}-{month:02}-{day:02}_{hour:02}:{minute:02}:{second:02}"
    header["INITIAL_TIME"] = pattern.format(**date)

    starts = _labelled(kind, header, records)
    file = _file(path, kind, header, starts, records.byte_order)
    if "x_stag" in file and "y_stag" in file:
        for axis in "xy":  # the spacing is not stored
            spacing = _spacing(records, starts[f"{axis}_stag"][0])
            file = replace(
                file, attributes={**file.attributes, **plain({f"D{axis.upper()}": spacing})}
            )
    if kind == Kind.GRID_BASE:
        return file
    stores = {"Time": ConstantStore(np.float32(seconds)), **file.stores}
    when = history_date(header["INITIAL_TIME"], seconds)
    return replace(file, stores=stores, date=when, seconds=seconds)


def _spacing(records: Records, start: int) -> float:
    records.stream.seek(start, "its coordinates")
    first, second = struct.unpack(f"{records.byte_order}2f", records.stream.read(8, "its grid"))
    return float(second - first)


def _labelled(kind: Kind, header: Header, records: Records) -> Starts:
    lengths, starts = _lengths(header), defaultdict[str, list[int]](list)
    while (label := records.label((12, 48))) is not None:
        name = LABELLED.get(label, "")
        if name not in CONTENTS[kind]:
            raise InputError(f"is damaged: it has the unknown label {' '.join(label.split())!a}")
        by_type = TABLE[name].dimensions[0].startswith("nstyp")
        if len(starts[name]) > MAX_SOIL_LAYERS * by_type:
            raise InputError(f"is damaged: it has {name} too often")
        size = WORD * math.prod(layout.stored_shape(name, lengths)[by_type:])
        starts[name].append(records.skip(size, name))
    if "nstyp" not in header:  # a file of perturbations does not say
        header["nstyp"] = max(1, len(starts.get("SOILTYP", ())), len(starts.get("TSOIL", ())) - 1)
    names = [name for name in CONTENTS[kind] if name in starts or name in flagged(kind, header)]
    expected = [name for name, _ in layout.data_records(kind, names, _lengths(header))]
    if missing := [name for name in names if len(starts.get(name, ())) < expected.count(name)]:
        raise InputError(f"is cut short: it lacks {', '.join(missing)}")
    if extra := [name for name in starts if len(starts[name]) > expected.count(name)]:
        raise InputError(f"is damaged: it has {extra[0]} too often")
    return starts


def _sizes(header: Header) -> Sizes:
    return Sizes(header["nx"], header["ny"], header.get("nz"))


def _lengths(header: Header) -> dict[str, int]:
    soil = header.get("nzsoil", 2), header.get("nstyp", 1) or 1
    check_sizes(_sizes(header), *soil)
    return dimension_lengths(_sizes(header), *soil)


def _file(path: Path, kind: Kind, header: Header, starts: Starts, byte_order: str) -> ArpsFile:
    lengths, stores = _lengths(header), dict[str, Store]()
    for name in CONTENTS[kind]:
        if name in starts:
            stores[name] = _planes(name, starts[name], lengths, byte_order, kind == Kind.SOIL)
        elif name == "STYPFRCT" and "SOILTYP" in starts:
            stores[name] = ConstantStore(np.float32(1), TABLE[name].shape(lengths))
    attributes = plain({key: value for key, value in header.items() if key not in Sizes._fields})
    return ArpsFile(path, kind, ArpsFormat.BINARY, _sizes(header), attributes, stores)


def _planes(
    name: str, starts: list[int], lengths: Mapping[str, int], byte_order: str, singly: bool
) -> PlaneStore:
    shape, stored = TABLE[name].shape(lengths), layout.stored_shape(name, lengths)
    leading, plane_bytes = shape[:-2], WORD * math.prod(stored[-2:])
    if singly:
        offsets = np.reshape(starts, leading)
    elif TABLE[name].dimensions[0].startswith("nstyp"):
        parts = [plane_offsets(start, leading[1:], plane_bytes) for start in starts]
        offsets = np.broadcast_to(parts, leading)  # a single type is its own mean
    else:
        offsets = plane_offsets(starts[0], leading, plane_bytes)
    return PlaneStore(offsets, shape, stored[-1], byte_order + TABLE[name].dtype)
