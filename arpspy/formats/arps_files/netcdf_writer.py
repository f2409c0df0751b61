"""The bytes of a NetCDF file of ARPS."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from arpspy.formats.arps_files.attributes import UNWRITTEN
from arpspy.formats.arps_files.content import FileContent
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.variables import CHANGING, CLOCKS, TABLE
from arpspy.formats.netcdf3 import Bytes, Netcdf3Layout, Variable, encoded

VERSION = "005.30 NetCDF 3.0"
MAPPINGS = (
    "no_mapping", "polar_stereographic", "lambert_conformal_conic", "mercator",
    "lat_lon_projection", "flat_earth_projection",
)  # fmt: skip
SPACE = ("x", "y", "z", "x_stag", "y_stag", "z_stag")
DIMENSIONS = {
    Kind.HISTORY: ("Time", *SPACE, "zsoil", "nstyp", "nstyp_total"),
    Kind.GRID_BASE: (*SPACE, "zsoil", "nstyp"),
    Kind.TERRAIN: ("x", "y"),
    Kind.SURFACE: ("x", "y", "nstyp"),
    Kind.SOIL: ("x", "y", "zsoil", "nstyp", "nstyp_total"),
    Kind.BOUNDARY: ("Time", *SPACE, "CtimeStrLen"),
}


def netcdf_pieces(content: FileContent) -> Iterator[Bytes]:
    timed = [name for name in content.names if name in CHANGING and content.kind in CLOCKS]
    variables = [_variable(content, name, name in timed) for name in content.names]
    clock = b""
    if content.kind == Kind.HISTORY:
        clock = np.array(content.seconds(), ">f4").tobytes()
        about = _about("time", "Time of the data", f"seconds since {content.start.isoformat(' ')}")
        variables.insert(0, Variable("Time", ("Time",), "f4", about))
    elif content.kind == Kind.BOUNDARY:
        clock = content.ctime() + b"\0"
        about = _about("ctime", "Time of the data", "YYYYMMDD.HHMMSS")
        variables.insert(0, Variable("CTIME", ("Time", "CtimeStrLen"), "S1", about))
    lengths = {"Time": 0, "CtimeStrLen": 15, **content.lengths}
    sizes = {name: lengths[name] for name in DIMENSIONS[content.kind]}
    yield from Netcdf3Layout(_attributes(content), sizes, variables).head(
        records=int(content.kind in CLOCKS)
    )
    yield clock
    for name in timed:
        yield from encoded(content.slabs(name), TABLE[name].dtype)


def _variable(content: FileContent, name: str, timed: bool) -> Variable:
    entry = TABLE[name]
    stagger = "".join(axis[0].upper() for axis in entry.dimensions if axis.endswith("_stag"))
    about = _about(entry.standard_name, entry.long_name, entry.units, stagger)
    if entry.dtype == "i4":
        about["_FillValue"] = np.int32(0)
    if timed:
        return Variable(name, ("Time", *entry.dimensions), entry.dtype, about)
    return Variable(name, entry.dimensions, entry.dtype, about, partial(content.slabs, name))


def _about(standard_name: str, long_name: str, units: str, stagger: str = "") -> dict[str, Any]:
    names = {"standard_name": standard_name, "long_name": long_name}
    return names | {"units": units, "stagger": stagger or " "}


def _attributes(content: FileContent) -> dict[str, Any]:
    given = content.attributes
    found: dict[str, Any] = {"Conventions": "ARPS/ADAS", "Title": f"ARPS {content.kind.value} data"}
    found |= {"History": "Written by arpspy", **given, "FMTVER": VERSION, "PACKED": 0}
    if {"MAPPROJ", "TRUELAT1", "TRUELAT2", "TRUELON"} <= given.keys():
        found |= {
            "grid_mapping_name": dict(enumerate(MAPPINGS)).get(abs(given["MAPPROJ"]), "unknown"),
            "latitude_of_projection_origin": given["TRUELAT1"],
            "longitude_of_central_meridian": given["TRUELON"],
            "standard_parallel": (given["TRUELAT1"], given["TRUELAT2"]),
        }
    return {name: _stored(value) for name, value in found.items() if name not in UNWRITTEN}


def _stored(value: Any) -> Any:
    if isinstance(value, str):
        return value
    return np.asarray(value, np.int32 if isinstance(value, int) else np.float32)
