"""The bytes of an unformatted file of ARPS, big-endian as in its standard builds."""

import math
import struct
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.errors import InputError
from arpspy.formats.arps_files import binary_layout as layout
from arpspy.formats.arps_files.content import FileContent
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.variables import TABLE
from arpspy.formats.netcdf3 import Bytes, encoded

MAX_RECORD_BYTES = 2**31 - 9  # bytes; compilers split a longer one, each in its own way


def binary_pieces(content: FileContent) -> Iterator[Bytes]:
    for data in _header(content):
        yield from _record(len(data), [data])
    labelled = content.kind in (Kind.HISTORY, Kind.GRID_BASE)
    records = list(layout.data_records(content.kind, content.names, content.lengths))
    held: dict[str, NDArray[Any]] = {}  # the few planes that are stored in several records
    for name in content.names:
        if (name, ()) not in records:
            held[name] = np.concatenate([slab.copy() for slab in content.slabs(name)])
        while records and (records[0][0] in held or records[0][0] == name):
            current, part = records.pop(0)
            entry, shape = (
                TABLE[current],
                layout.stored_shape(current, content.lengths)[len(part) :],
            )
            if labelled:
                yield from _record(len(entry.label), [entry.label.encode()])
            slabs = [held[current][part]] if part else content.slabs(current)
            yield from _record(4 * math.prod(shape), encoded(_filled(slabs, shape), entry.dtype))


def _filled(slabs: Iterable[NDArray[Any]], shape: tuple[int, ...]) -> Iterator[NDArray[Any]]:
    """The slabs, with the last value along each axis repeated until it has its stored length."""
    count = 0
    for slab in slabs:
        gaps = [(0, full - own) for full, own in zip(shape[1:], slab.shape[1:], strict=True)]
        last, count = np.pad(slab, [(0, 0), *gaps], "edge"), count + len(slab)
        yield last
    if count < shape[0]:
        yield last[-1:]


def _record(size: int, pieces: Iterable[Bytes]) -> Iterator[Bytes]:
    if size > MAX_RECORD_BYTES:
        raise InputError(f"a field of {size} bytes is too large for ARPS's binary; use NetCDF")
    yield (marker := struct.pack(">i", size))
    yield from pieces
    yield marker


def _header(content: FileContent) -> list[bytes]:
    values = {"SCLFCT": 1.0, **content.attributes, **content.sizes._asdict()}
    rows: tuple[bytes | layout.RecordLayout, ...]
    if content.kind == Kind.TERRAIN:
        rows = (layout.PLANE_SIZES, layout.TERRAIN_FLAGS, layout.TERRAIN_PLACE)
    elif content.kind == Kind.SURFACE:
        rows = (layout.PLANE_SIZES, layout.SURFACE_FLAGS, layout.GROUND_PLACE)
    elif content.kind == Kind.SOIL:
        version = _text(layout.SOIL_VERSION, layout.VERSION_LENGTH)
        rows = (version, layout.SOIL_SIZES, layout.SOIL_FLAGS, layout.GROUND_PLACE)
    elif content.kind == Kind.BOUNDARY:
        rows = (layout.BOUNDARY_SIZES, content.ctime(), layout.BOUNDARY_FLAGS)
    else:
        values |= {name: getattr(content.start, name) for name in layout.DATE}
        if content.kind == Kind.GRID_BASE:
            values["nscalar"] = 0
        rows = _history_rows(content, values)
    return [row if isinstance(row, bytes) else _packed(row, values) for row in rows]


def _history_rows(
    content: FileContent, values: Mapping[str, Any]
) -> tuple[bytes | layout.RecordLayout, ...]:
    comments = [values.get(f"cmnt{n + 1:02}", "") for n in range(values.get("nocmnt", 0))]
    return (
        _text(layout.HISTORY_VERSION, layout.VERSION_LENGTH), _text(values.get("RUNNAME", "")),
        layout.HISTORY_COMMENTS, *map(_text, comments),
        struct.pack(">f", content.seconds()) + _text("seconds", 10),
        layout.HISTORY_SIZES, layout.HISTORY_SWITCHES,
        *([layout.HISTORY_SPECIES] if content.kind == Kind.HISTORY else []),
        layout.HISTORY_PLACE, *(layout.HISTORY_EXTRAS if values["TOTFLG"] else ()),
    )  # fmt: skip


def _packed(row: layout.RecordLayout, values: Mapping[str, Any]) -> bytes:
    return struct.pack(row.format(">"), *(values.get(key, 0) for key in row.integers + row.reals))


def _text(text: str, length: int = layout.LINE_LENGTH) -> bytes:
    return text.encode(errors="replace")[:length].ljust(length)
