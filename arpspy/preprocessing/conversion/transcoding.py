"""ARPS's files, rewritten value for value in its other format."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

from arpspy.analysis.arps_file_set import find_file_set
from arpspy.config.arps_attributes import arps_attributes, require_same_grid
from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import LEVELS, MAP
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.reading import open_times
from arpspy.formats.arps_files.variables import CHANGING, CONTENTS
from arpspy.formats.arps_files.writing import write_arps
from arpspy.io.arps_names import GZIP, history_name, parse_name
from arpspy.preprocessing.conversion.request import ConversionRequest, Products, TargetFormat
from arpspy.preprocessing.conversion.to_history import merge_histories


def transcode(request: ConversionRequest) -> Products:
    files = open_times(request.source)
    first, named = files[0], parse_name(request.source)
    other = ArpsFormat.BINARY if first.format is ArpsFormat.NETCDF else ArpsFormat.NETCDF
    if request.grid:
        require_same_grid(first, request.grid)
    if first.kind in (Kind.HISTORY, Kind.GRID_BASE):
        run = request.run or (named.run if named else request.source.name.partition(".nc")[0])
        if request.form in (None, TargetFormat.HISTORY):
            return merge_histories(request, run)
        return _histories(request, run, request.form.code if request.form else other)
    if request.form is TargetFormat.HISTORY:
        raise InputError(f"{request.source}: a {first.kind.value} file cannot become a history")
    if request.time is not None or len(files) > 1:
        cause = "--time is for a history" if len(files) == 1 else "it holds several times"
        raise InputError(f"{request.source}: cannot convert this {first.kind.value} file: {cause}")
    code, given = request.form.code if request.form else other, _supplied(request, first)
    lacking = {"MAPPROJ", *MAP, *(LEVELS if first.kind is Kind.BOUNDARY else ())} - given.keys()
    if code is ArpsFormat.NETCDF and lacking:
        raise InputError(
            f"{request.source}: does not state the map and levels that ARPS expects in NetCDF; "
            "name the run's input file with --input"
        )
    write = partial(_write, first, first.kind, code, given, first.names)
    return {request.source.name.removesuffix(GZIP): write}


def _histories(request: ConversionRequest, run: str, code: ArpsFormat) -> Products:
    file_set = find_file_set(request.source)
    base = file_set.fixed[-1]
    if "ZP" not in base:
        raise InputError(f"{base.path}: holds no grid (grdout); convert it to RUN.nc first")
    fixed = [name for name in base.names if name in CONTENTS[Kind.GRID_BASE]]
    given = _supplied(request, base)
    write = partial(_write, base, Kind.GRID_BASE, code, given, fixed)
    products: Products = {history_name(run, code, None): write}
    for record in request.chosen([file.seconds or 0.0 for file in file_set.records]):
        file = file_set.records[record]
        names = [name for name in file.names if name in CHANGING or parse_name(file.path)]
        write = partial(_write, file, Kind.HISTORY, code, given | dict(file.attributes), names)
        request.add(products, history_name(run, code, file.seconds), write)
    return products


def _supplied(request: ConversionRequest, file: ArpsFile) -> dict[str, Any]:
    return (arps_attributes(request.grid, file.kind) if request.grid else {}) | dict(
        file.attributes
    )


def _write(
    file: ArpsFile, kind: Kind, code: ArpsFormat, attributes: dict[str, Any],
    names: Collection[str], path: Path,
) -> None:  # fmt: skip
    variables: dict[str, Any] = {name: partial(_whole, file, name) for name in names}
    if kind is Kind.HISTORY:
        variables["Time"] = file.seconds
    elif kind is Kind.BOUNDARY:
        variables["CTIME"] = file.date
    else:  # only a history has these
        attributes = {k: v for k, v in attributes.items() if not k.startswith(("P_", "nscalar"))}
    write_arps(path, kind, code, file.sizes, attributes, variables)


def _whole(file: ArpsFile, name: str) -> list[Any]:
    return [file.read(name)]
