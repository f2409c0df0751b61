"""Writing a file of ARPS, a slab at a time, so that it appears whole or not at all."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, cast

import numpy as np

from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import plain, with_flags
from arpspy.formats.arps_files.binary_writer import binary_pieces
from arpspy.formats.arps_files.content import FileContent, Values
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind, Sizes
from arpspy.formats.arps_files.netcdf_writer import netcdf_pieces
from arpspy.formats.arps_files.variables import CLOCKS, CONTENTS, TABLE, dimension_lengths, flagged
from arpspy.formats.atomic_write import write_atomically

__all__ = ["Values", "stored_order", "write_arps"]


def stored_order(kind: Kind, format: ArpsFormat, names: Collection[str]) -> list[str]:
    """The order in which `write_arps` asks for the values. Both formats have the same."""
    known = [*([CLOCKS[kind]] if kind in CLOCKS else []), *CONTENTS[kind]]
    if unknown := [name for name in names if name not in known]:
        raise ValueError(f"a {kind.value} file cannot hold {', '.join(unknown)}")
    return [name for name in known if name in names]


def write_arps(
    path: str | os.PathLike[str],
    kind: Kind,
    format: ArpsFormat,
    sizes: tuple[int, int] | tuple[int, int, int | None],
    attributes: Mapping[str, Any],
    variables: Mapping[str, Values],
) -> None:
    """Names and shapes are those of NetCDF, without the axis of time.

    A variable is an array, or a function that gives slabs along its first axis. A history needs
    `Time`, in seconds from INITIAL_TIME; a boundary file needs `CTIME`, a datetime or its text.
    The numbers of soil levels and types are those of the arrays, or else of the attributes
    `nzsoil` and `nstyp`. Binary needs every field that a flag announces: RAINC with RAING, say.
    """
    names = [name for name in stored_order(kind, format, variables) if name in TABLE]
    if kind in CLOCKS and CLOCKS[kind] not in variables:
        raise ValueError(f"a {kind.value} file needs {CLOCKS[kind]}")
    header = with_flags(kind, plain(attributes), names)
    found: dict[str, int] = {}
    for name in names:
        shape = np.shape(cast(Any, variables[name]))  # of a function, none
        found.update(zip(TABLE[name].dimensions, shape, strict=False))
    types = found.get("nstyp_total", (header.get("nstyp") or 1) + 1) - 1
    header["nzsoil"] = found.get("zsoil", header.get("nzsoil", 2))
    header["nstyp"] = found.get("nstyp", types)
    grid = Sizes(*sizes)
    if kind in (Kind.TERRAIN, Kind.SURFACE, Kind.SOIL):
        grid = grid._replace(nz=None)
    if format == ArpsFormat.BINARY:
        _require_whole_groups(path, kind, header, names)
    lengths = dimension_lengths(grid, header["nzsoil"], header["nstyp"])
    content = FileContent(kind, grid, lengths, header, names, variables)
    write_atomically(
        Path(path), (binary_pieces if format == ArpsFormat.BINARY else netcdf_pieces)(content)
    )


def _require_whole_groups(
    path: object, kind: Kind, header: Mapping[str, Any], names: list[str]
) -> None:
    """Binary is read in order, with only the flags to say what comes next."""
    needed = flagged(kind, header)
    implied = ["STYPFRCT"] if header["nstyp"] == 1 else []
    if missing := [name for name in needed if name not in (*names, *implied)]:
        raise InputError(f"{path} cannot be written in binary without {', '.join(missing)}")
    if stray := [name for name in names if name not in needed]:
        raise InputError(f"{path} cannot hold {', '.join(stray)} in binary with these other fields")
