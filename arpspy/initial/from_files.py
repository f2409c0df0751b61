"""The base state and fields from ARPS's files, whose ghost cells become a tile's boundary cells.

ARPS balances its base pressure by other differences than ours. So that is built anew from the
lowest level, and a file's pressure keeps its ratio to the base pressure that came with it.
"""

from typing import Any

import numpy as np

from arpspy.config.start_files import StartFiles
from arpspy.constants import CP, R_DRY
from arpspy.errors import InputError
from arpspy.formats.arps_files.file import ArpsFile
from arpspy.formats.arps_files.variables import SPECIES
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.grid import Grid
from arpspy.grid.tile import Tile, repeated_cells
from arpspy.initial.base_profiles import BaseProfiles, HeightFunction
from arpspy.numerics.interpolation import Interpolation
from arpspy.numerics.stencil import Direction, Field, X, Y, Z
from arpspy.state.context import Context
from arpspy.state.core_fields import CORE_FIELDS
from arpspy.state.field_access import history_scale, model_component
from arpspy.state.fields import FieldSpec
from arpspy.state.state import State
from arpspy.thermodynamics.moist_air import exner_from_pressure

HEIGHT_TOLERANCE = 0.01  # of a cell's depth
FILE_NAMES = {"theta": "PT", "exner": "P"}  # any other is the name in history, in capitals
RAIN_NAMES = {"rain": "RAING", "rainc": "RAINC"}


def profiles_from_file(grid: Grid, base: ArpsFile, column: BaseProfiles) -> BaseProfiles:
    """The file's own θ̄, vapour and pressure in each column, and the wind of one `column`."""
    faces = grid.height(Z)[:, grid.tile.z.physical(faces=True)]
    nodes = grid.height()[:, grid.tile.z.physical()]

    def read(name: str, stagger: Direction | None = None) -> Field:
        values = _window(base, name, grid.tile, stagger, boundary_cells=False)
        return values[:1, :, :1] if grid.flat else values

    def of_height(values: Field) -> HeightFunction:
        return lambda z: values if z.shape == nodes.shape and (z == nodes).all() else (
            Interpolation(nodes, z, "extended", axis=1)(values)
        )  # fmt: skip

    gap = np.abs(read("ZP", Z) - faces)
    if (gap[:, 1:] > HEIGHT_TOLERANCE * np.diff(faces, axis=1)).any():
        raise InputError(
            f"{base.path}: its levels lie up to {gap.max():.3g} m from those of the input; dz, "
            "strhopt, dzmin, dlayer1, dlayer2, strhtune, zrefsfc and zflat must be the file's"
        )
    return column._replace(
        theta=of_height(read("PTBAR")),
        vapour=of_height(read("QVBAR")) if "QVBAR" in base else np.zeros_like,
        exner=of_height(exner_from_pressure(read("PBAR"))),
    )


def set_from_history(context: Context, state: State, files: StartFiles) -> None:
    """A field that the history lacks keeps the value that it has."""
    history, tile = files.history, context.grid.tile
    if history is None:
        return
    for spec, field in state:
        if has_field(history, spec):
            read_field(context, history, files.base, spec, field)
    if tile.z.high is Edge.WALL:
        state.w[:, tile.z.end] = 0


def set_accumulated_rain(context: Context, history: ArpsFile) -> None:
    tile = context.grid.tile
    for name, stored in RAIN_NAMES.items():
        if name in context.stored and stored in history:
            context.stored[name][...] = tile.spread(history.read(stored)[1:-1, 1:-1])[:, 0]


def _file_name(spec: FieldSpec) -> str:
    return FILE_NAMES.get(spec.name, spec.history_name.upper())


def has_field(file: ArpsFile, spec: FieldSpec) -> bool:
    """A user's scalar is read only where it is one of ARPS's own species."""
    name = _file_name(spec)
    known = spec in CORE_FIELDS or name in (*SPECIES, "TKE")
    return known and any(name + ending in file for ending in ("", "PRT"))


def read_field(
    context: Context, file: ArpsFile, base: ArpsFile | None, spec: FieldSpec, target: Field
) -> None:
    """Set the prognostic points of a field as the model holds it. Perturbations are from the
    file's `base`, or else from the model's own."""
    grid, tile = context.grid, context.grid.tile
    name, stagger = spec.name, spec.stagger
    rotated = tile.rotated and stagger in (X, Y)
    stored = _file_name(model_component(context, spec)[0])
    levels = tile.z.physical(stagger == Z)

    def base_value() -> Any:
        if base is not None:
            return _window(base, f"{stored}BAR", tile, stagger) if f"{stored}BAR" in base else 0.0
        own = context.base.theta if name == "theta" else context.base.pressure
        return grid.broadcast(own)[:, levels]

    whole = stored in file
    values = _window(file, stored if whole else f"{stored}PRT", tile, stagger)
    if name == "theta":
        values = values - base_value() if whole else values
    elif name == "exner":
        ratio = values / base_value() + (not whole)
        values = grid.broadcast(context.base.exner)[:, levels] * (ratio ** (R_DRY / CP) - 1)
    elif spec.per_volume:
        values = values / grid.broadcast(history_scale(context, spec))[:, levels]
    elif not whole:
        values = values + base_value()
    target[:, levels] = -values if rotated and name == "v" else values


def _window(
    file: ArpsFile, name: str, tile: Tile, stagger: Direction | None, boundary_cells: bool = True
) -> Field:
    """The physical levels of a variable in every column of the tile, [j, k, i], as doubles."""
    rows, columns = (
        _indices(tile.y, stagger == Y, boundary_cells),
        _indices(tile.x, stagger == X, boundary_cells),
    )
    spans = [slice(int(index.min()), int(index.max()) + 1) for index in (rows, columns)]
    values = file.read(name, (slice(1, -1), *spans[:: -1 if tile.rotated else 1]))
    values = values.transpose((2, 0, 1) if tile.rotated else (1, 0, 2))
    return values[rows - rows.min()][:, :, columns - columns.min()].astype(np.float64)


def _indices(axis: Axis, faces: bool, boundary_cells: bool) -> Field:
    """In a file, whose first index is a ghost point."""
    whole = axis.domain
    if whole.low is Edge.PERIODIC or not boundary_cells:
        return repeated_cells(axis) + 1
    return np.clip(axis.numbers() + 1, 0, whole.cells + 1 + faces)
