"""Values that a user gives for a field, checked and put on this rank's tile."""

import inspect
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from arpspy.errors import ArpspyError, InputError
from arpspy.numerics.stencil import Field
from arpspy.state.context import Context
from arpspy.state.field_access import coordinates_of, dimensions_of, model_component, shape_of
from arpspy.state.fields import FieldSpec

PACKAGE = Path(__file__).parents[1]
# A number, an array shaped as in history, a DataArray, or a function of x, y and z.
Values: TypeAlias = Any
COORDINATE_TOLERANCE = 0.01  # of the least spacing


def calling_line() -> str:
    """`file:line` of the innermost call from outside the package."""
    return _outside(traceback.extract_stack()) or "<unknown>"


def failing_line(error: BaseException) -> str:
    """`file:line` of the user's code in which an error arose, if it did."""
    return _outside(traceback.extract_tb(error.__traceback__))


def defining_line(definition: Any) -> str:
    """`file:line` of a class or a function, or else of the present call."""
    try:
        return f"{inspect.getsourcefile(definition)}:{inspect.getsourcelines(definition)[1]}"
    except (OSError, TypeError):
        return calling_line()


@contextmanager
def reporting_faults() -> Iterator[None]:
    """Turn what a user's code raises into an InputError that names its line."""
    try:
        yield
    except ArpspyError:
        raise
    except SyntaxError as error:
        raise InputError(f"{error.filename}:{error.lineno}: {error.msg}") from None
    except Exception as error:
        if not (place := failing_line(error)):
            raise
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error


def _outside(frames: traceback.StackSummary) -> str:
    libraries = (PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib")))
    for frame in reversed(frames):
        generated = (frame.filename, frame.name) == ("<string>", "__init__")  # of a dataclass
        internal = generated or frame.filename.startswith("<frozen")
        if not (internal or any(map(Path(frame.filename).is_relative_to, libraries))):
            return f"{frame.filename}:{frame.lineno}"
    return ""


@contextmanager
def reported_at(context: Context, place: str) -> Iterator[None]:
    """Put `place` before any InputError of the block, and raise it on every rank.

    The block itself must not communicate.
    """
    problems: tuple[str, ...] = ()
    try:
        yield
    except InputError as error:
        problems = tuple(f"{place}: {problem}" for problem in error.problems)
    if first := next(filter(None, context.communicator.gather(problems)), None):
        raise InputError(*first)


def sample(context: Context, spec: FieldSpec, values: Values) -> Field:
    """In double precision, as the model holds the field (`model_component`): [j, k, i], with
    k = 0 alone for a surface field. Points beyond the physical ones repeat the nearest."""
    tile, (held, sign) = context.grid.tile, model_component(context, spec)
    inside = physical_points(context, held)
    if callable(values):
        block = _evaluate(context, held, values)
    else:
        whole = _whole_array(context, spec, values)
        whole = whole.reshape(-1, *whole.shape[-2:])
        rows, columns = (
            slice(axis.offset, axis.offset + own.stop - own.start)
            for axis, own in ((tile.y, inside[0]), (tile.x, inside[2]))
        )
        block = whole.transpose((2, 0, 1) if tile.rotated else (1, 0, 2))[rows, :, columns]
    if not np.isfinite(block).all():
        raise InputError("the values include NaN or infinity")
    return extended(context, held, sign * block.astype(np.float64))


def extended(context: Context, spec: FieldSpec, block: Field) -> Field:
    """Values on the physical points, continued over the whole tile by repeating the nearest."""
    rows, levels, columns = context.grid.tile.shape
    lengths = rows, 1 if spec.surface else levels, columns
    inside = physical_points(context, spec)
    margins = [(own.start, length - own.stop) for own, length in zip(inside, lengths, strict=True)]
    return np.pad(block, margins, mode="edge")


def physical_points(context: Context, spec: FieldSpec) -> tuple[slice, slice, slice]:
    rows, levels, columns = context.grid.tile.physical(spec.stagger)
    return rows, slice(0, 1) if spec.surface else levels, columns


def _evaluate(context: Context, spec: FieldSpec, function: Callable[..., Any]) -> Field:
    grid, inside = context.grid, physical_points(context, spec)
    height = grid.levels[0] + grid.relief if spec.surface else grid.height(spec.stagger)
    order = (1, 2, 0) if grid.tile.rotated else (1, 0, 2)  # the user's (z, y, x)
    points = [
        np.broadcast_to(coordinate, grid.tile.shape)[inside].transpose(order).copy()
        for coordinate in (*grid.positions(spec.stagger), height)
    ]
    try:
        with np.errstate(all="ignore"):
            try:
                result = function(*map(np.copy, points))
            except (TypeError, ValueError):  # it takes single numbers, as with `if` or `math`
                result = np.vectorize(function, otypes=[float])(*points)
    except Exception as error:
        where = failing_line(error) or defining_line(function)
        message = f"the function of x, y and z fails at {where}: {type(error).__name__}: {error}"
        raise InputError(message) from error
    found = _numbers(result)
    if found.ndim and (found.ndim != 3 or not _broadcasts(found.shape, points[0].shape)):
        raise InputError(f"the function gave the shape {found.shape} for points {points[0].shape}")
    return np.broadcast_to(found, points[0].shape).transpose(np.argsort(order))


def _broadcasts(shape: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    return all(have in (1, want) for have, want in zip(shape, wanted, strict=True))


def _whole_array(context: Context, spec: FieldSpec, values: Values) -> Field:
    shape, names = shape_of(spec, context.settings), dimensions_of(spec)
    if hasattr(values, "dims"):
        return np.broadcast_to(_from_data_array(context, names, values), shape)
    array = _numbers(values)
    if array.ndim and array.shape != shape:
        raise InputError(f"expected the shape {shape}, ({', '.join(names)}); found {array.shape}")
    return np.broadcast_to(array, shape)


def _from_data_array(context: Context, names: tuple[str, ...], array: Any) -> Field:
    """Dimensions go by name, in any order. One that is missing is repeated."""
    array = array.squeeze([d for d in array.dims if d not in names and array.sizes[d] == 1])
    if not set(array.dims) <= set(names):
        found = ", ".join(map(str, array.dims))
        raise InputError(f"expected dimensions among {', '.join(names)}; found {found}")
    positions = coordinates_of(context)
    for name in array.dims:
        ours = positions[name]
        if array.sizes[name] != len(ours):
            raise InputError(f"expected {len(ours)} points along {name}; found {array.sizes[name]}")
        spacing = np.diff(ours).min() if len(ours) > 1 else np.inf
        theirs = _numbers(array[name].values) if name in array.coords else ours
        if not (np.abs(theirs - ours) <= COORDINATE_TOLERANCE * spacing).all():
            raise InputError(
                f"its {name} runs from {theirs[0]:g} to {theirs[-1]:g}, and is not the grid's, "
                f"from {ours[0]:g} to {ours[-1]:g} m; interpolate it, or pass its .values"
            )
    missing = [name for name in names if name not in array.dims]
    return _numbers(array.reset_coords(drop=True).expand_dims(missing).transpose(*names).values)


def _numbers(values: Any) -> Field:
    """Masked values become NaN."""
    try:
        array = np.ma.asarray(values)
    except ValueError:
        raise InputError("the values do not form an array") from None
    if array.dtype.kind not in "biuf":
        kind = array.dtype if isinstance(values, np.ndarray) else type(values).__name__
        raise InputError(f"expected real numbers or a function of x, y and z; found {kind}")
    return np.ma.filled(array.astype(np.float64), np.nan)
