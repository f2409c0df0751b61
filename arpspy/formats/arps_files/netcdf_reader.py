"""Indexes a NetCDF file of ARPS."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import plain
from arpspy.formats.arps_files.classic_header import Header
from arpspy.formats.arps_files.dates import boundary_date, history_date
from arpspy.formats.arps_files.file import (
    ArpsFile,
    ConstantStore,
    PlaneStore,
    Store,
    Window,
    check_sizes,
    plane_offsets,
)
from arpspy.formats.arps_files.kinds import CTIME_FORMAT, ArpsFormat, Kind, Sizes
from arpspy.formats.arps_files.stream import ForeignFileError, Stream
from arpspy.formats.arps_files.variables import CLOCKS, CONTENTS, TABLE, dimension_lengths

MAX_TIMES = 10_000
CTIME_LENGTH = 15


class NetcdfContents(NamedTuple):
    attributes: Mapping[str, Any]
    lengths: Mapping[str, int]
    dimensions: Mapping[str, tuple[str, ...]]  # of each variable
    dtypes: Mapping[str, Any]
    store: Callable[[str, tuple[int, ...], int], Store]  # of a variable, its shape and a record
    clock: Callable[[str, int], Any]  # the values of Time or CTIME in a record


class Netcdf4Store(NamedTuple):
    """Values in a NetCDF-4 file, which only the library can read."""

    shape: tuple[int, ...]
    record: tuple[int, ...]

    def read(self, path: Path, name: str, window: Window) -> NDArray[Any]:
        import netCDF4

        try:
            with netCDF4.Dataset(path) as file:
                values = np.ma.asarray(file[name][(*self.record, *window)])
        except (OSError, RuntimeError, IndexError) as error:
            raise InputError(f"{path} is damaged: {name} cannot be read: {error}") from None
        return np.array(values.filled(np.nan if values.dtype.kind == "f" else 0))


def read_classic(path: Path, stream: Stream) -> list[ArpsFile]:
    header = Header(stream)
    placed = header.variables
    kind = _kind(header.attributes, placed)

    def start(name: str, record: int) -> int:
        return placed[name].offset + placed[name].recurs * record * header.record_size

    def store(name: str, shape: tuple[int, ...], record: int) -> Store:
        plane = int(np.prod(shape[-2:])) * np.dtype(placed[name].dtype).itemsize
        offsets = plane_offsets(start(name, record), shape[:-2], plane)
        return PlaneStore(offsets, shape, shape[-1], placed[name].dtype)

    def clock(name: str, record: int) -> Any:
        size = np.dtype(placed[name].dtype).itemsize * (CTIME_LENGTH if name == "CTIME" else 1)
        stream.seek(start(name, record), name)
        return np.frombuffer(stream.read(size, name), placed[name].dtype)

    contents = NetcdfContents(
        header.attributes,
        {name: length or header.records for name, length in header.lengths.items()},
        {name: variable.dimensions for name, variable in placed.items()},
        {name: variable.dtype for name, variable in placed.items()}, store, clock,
    )  # fmt: skip
    if header.lengths.get("Time", 0) > 1:
        raise InputError("has several times along a fixed dimension; expected an unlimited one")
    sizes = _sizes(kind, contents)
    header.require_values()
    # Reading to the very end makes gzip compare its checksum.
    if stream.gzipped and len(stream.read_at_most(2**16)) == 2**16:
        raise InputError("is damaged: it goes on after its last variable")
    return _files(path, kind, sizes, contents)


def read_netcdf4(path: Path) -> list[ArpsFile]:
    import netCDF4

    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_chartostring(False)
            variables = file.variables

            def store(name: str, shape: tuple[int, ...], record: int) -> Store:
                return Netcdf4Store(
                    shape, (record,) if "Time" in variables[name].dimensions else ()
                )

            contents = NetcdfContents(
                file.__dict__, {name: len(length) for name, length in file.dimensions.items()},
                {name: variable.dimensions for name, variable in variables.items()},
                {name: variable.dtype for name, variable in variables.items()}, store,
                lambda name, record: np.ravel(np.ma.getdata(variables[name][record])),
            )  # fmt: skip
            kind = _kind(contents.attributes, variables)
            return _files(path, kind, _sizes(kind, contents), contents)
    except (OSError, RuntimeError, AttributeError, UnicodeError):
        raise InputError("is cut short or damaged: it cannot be read as NetCDF-4") from None


def _kind(attributes: Mapping[str, Any], variables: Mapping[str, Any]) -> Kind:
    signs = {
        Kind.BOUNDARY: "CTIME" in variables, Kind.TERRAIN: "HTERAIN" in variables,
        Kind.HISTORY: "GRDFLG" in attributes and "Time" in variables,
        Kind.GRID_BASE: "GRDFLG" in attributes, Kind.SOIL: "TSOILFLG" in attributes,
        Kind.SURFACE: "VTYPFLG" in attributes,
    }  # fmt: skip
    kinds = [kind for kind, sign in signs.items() if sign]
    if "FMTVER" not in attributes or not kinds:
        raise ForeignFileError("is NetCDF, but lacks the attributes of a file of ARPS")
    if plain(attributes).get("PACKED", 0):
        raise InputError("holds packed values, which cannot be read; write it with PACKED = 0")
    return kinds[0]


def _sizes(kind: Kind, contents: NetcdfContents) -> Sizes:
    """The sizes, once every variable is seen to agree with them."""
    lengths = contents.lengths
    axes = "xy" if kind in (Kind.TERRAIN, Kind.SURFACE, Kind.SOIL) else "xyz"
    if missing := [axis for axis in axes if axis not in lengths]:
        raise InputError(f"lacks the dimension {missing[0]}")
    sizes = Sizes(*(lengths[axis] + 1 for axis in axes))
    soil = lengths.get("zsoil", 2), lengths.get("nstyp", lengths.get("nstyp_total", 2) - 1)
    check_sizes(sizes, *soil)
    for name, expected in (dimension_lengths(sizes, *soil) | {"CtimeStrLen": CTIME_LENGTH}).items():
        if lengths.get(name, expected) != expected:
            raise InputError(f"is damaged: {name} has {lengths[name]} points; expected {expected}")
    forms = {name: (TABLE[name].dimensions, "fi") for name in CONTENTS[kind]}
    forms |= {"Time": ((), "fi"), "CTIME": (("CtimeStrLen",), "S")}
    for name in forms.keys() & contents.dimensions.keys():
        wanted, types = forms[name]
        timed = [("Time", *wanted)] * (kind in CLOCKS) + [wanted] * (name not in CLOCKS.values())
        if contents.dimensions[name] not in timed:
            raise InputError(f"has {name} on other dimensions than ({', '.join(wanted) or 'Time'})")
        if np.dtype(contents.dtypes[name]).kind not in types:
            raise InputError(f"has {name} with values of the wrong type")
    if kind in CLOCKS and not 1 <= lengths["Time"] <= MAX_TIMES:
        raise InputError(f"holds {lengths['Time']} times; expected from 1 to {MAX_TIMES}")
    return sizes


def _files(path: Path, kind: Kind, sizes: Sizes, contents: NetcdfContents) -> list[ArpsFile]:
    lengths, files = contents.lengths, []
    soil = {"nzsoil": "zsoil", "nstyp": "nstyp"}
    attributes = plain(contents.attributes)
    attributes |= {key: lengths[name] for key, name in soil.items() if name in lengths}
    for record in range(lengths["Time"] if kind in CLOCKS else 1):
        stores: dict[str, Store] = {}
        date = seconds = None
        if kind == Kind.HISTORY:
            seconds = float(contents.clock("Time", record)[0])
            date = history_date(attributes.get("INITIAL_TIME"), seconds)
            stores["Time"] = ConstantStore(np.float32(seconds))
        elif kind == Kind.BOUNDARY:
            date = boundary_date(contents.clock("CTIME", record).tobytes().decode(errors="replace"))
            stores["CTIME"] = ConstantStore(date.strftime(CTIME_FORMAT))
        for name in CONTENTS[kind]:
            if name in contents.dimensions:
                stores[name] = contents.store(name, TABLE[name].shape(lengths), record)
        files.append(
            ArpsFile(path, kind, ArpsFormat.NETCDF, sizes, attributes, stores, date, seconds)
        )
    return files
