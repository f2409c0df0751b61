"""ARPS's files, rewritten value for value in its other format."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

from arpspy.analysis.arps_family import find_family
from arpspy.config.arps_attributes import arps_attributes, require_same_grid
from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import LEVELS, MAP
from arpspy.formats.arps_files.kinds import Format, Kind
from arpspy.formats.arps_files.reading import ArpsFile, open_times
from arpspy.formats.arps_files.variables import CHANGING, CONTENTS
from arpspy.formats.arps_files.writing import write_arps
from arpspy.io.arps_names import GZIP, history_name, parse_name
from arpspy.preprocessing.conversion.order import Form, Order, Products
from arpspy.preprocessing.conversion.to_history import gathered


def recoded(order: Order) -> Products:
    files = open_times(order.source)
    first, named = files[0], parse_name(order.source)
    other = Format.BINARY if first.format is Format.NETCDF else Format.NETCDF
    if order.grid:
        require_same_grid(first, order.grid)
    if first.kind in (Kind.HISTORY, Kind.GRID_BASE):
        run = order.run or (named.run if named else order.source.name.partition(".nc")[0])
        if order.form in (None, Form.HISTORY):
            return gathered(order, run)
        return _histories(order, run, order.form.code if order.form else other)
    if order.form is Form.HISTORY:
        raise InputError(f"{order.source}: a {first.kind.value} file cannot become a history")
    if order.time is not None or len(files) > 1:
        cause = "--time is for a history" if len(files) == 1 else "it holds several times"
        raise InputError(f"{order.source}: cannot convert this {first.kind.value} file: {cause}")
    code, given = order.form.code if order.form else other, _supplied(order, first)
    lacking = {"MAPPROJ", *MAP, *(LEVELS if first.kind is Kind.BOUNDARY else ())} - given.keys()
    if code is Format.NETCDF and lacking:
        raise InputError(
            f"{order.source}: does not state the map and levels that ARPS expects in NetCDF; "
            "name the run's input file with --input"
        )
    write = partial(_write, first, first.kind, code, given, first.names)
    return {order.source.name.removesuffix(GZIP): write}


def _histories(order: Order, run: str, code: Format) -> Products:
    family = find_family(order.source)
    base = family.fixed[-1]
    if "ZP" not in base:
        raise InputError(f"{base.path}: holds no grid (grdout); convert it to RUN.nc first")
    fixed = [name for name in base.names if name in CONTENTS[Kind.GRID_BASE]]
    given = _supplied(order, base)
    write = partial(_write, base, Kind.GRID_BASE, code, given, fixed)
    products: Products = {history_name(run, code, None): write}
    for record in order.chosen([file.seconds or 0.0 for file in family.records]):
        file = family.records[record]
        names = [name for name in file.names if name in CHANGING or parse_name(file.path)]
        write = partial(_write, file, Kind.HISTORY, code, given | dict(file.attributes), names)
        order.add(products, history_name(run, code, file.seconds), write)
    return products


def _supplied(order: Order, file: ArpsFile) -> dict[str, Any]:
    return (arps_attributes(order.grid, file.kind) if order.grid else {}) | dict(file.attributes)


def _write(
    file: ArpsFile, kind: Kind, code: Format, attributes: dict[str, Any], names: Collection[str],
    path: Path,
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
