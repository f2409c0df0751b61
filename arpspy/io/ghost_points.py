"""ARPS's ghost points, one beyond each end of every axis, made from the physical points."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from arpspy.config.arps_attributes import arps_sizes
from arpspy.config.options.boundaries import Side
from arpspy.config.settings import Settings

Plane: TypeAlias = NDArray[Any]
Levels: TypeAlias = Iterator[Plane]  # (y, x) planes from the lowest up; one for a surface field

STAGGERS = {"u": "x", "ubar": "x", "v": "y", "vbar": "y"}
ODD_IN_HEIGHT = ("w", "zp")  # these are extrapolated linearly; the rest repeat


def with_ghost_points(
    name: str, levels: Iterable[Plane], settings: Settings, surface: bool
) -> Levels:
    """A field of the history with its ghost points. Those of an open side repeat the edge."""
    planes = (widened(name, _with_sides(name, level, settings), settings) for level in levels)
    if surface:
        return planes
    if name in ODD_IN_HEIGHT:
        return with_ends(planes, lambda end, inner, _: 2 * end - inner)
    return with_ends(planes, lambda end, *_: end)


def with_ends(levels: Iterator[Any], beyond: Callable[[Any, Any, int], Any]) -> Iterator[Any]:
    """Add a level at each end: `beyond(the end level, its neighbour, the outward direction)`."""
    inner = next(levels)
    end = next(levels, None)
    yield beyond(inner, inner if end is None else end, -1)
    yield inner
    if end is None:
        end = inner
    else:
        yield end
    for level in levels:
        inner, end = end, level
        yield end
    yield beyond(end, inner, 1)


def widened(name: str, plane: Plane, settings: Settings) -> Plane:
    """In a direction in which nothing varies, one point stands for all of ARPS's."""
    sizes, stagger = arps_sizes(settings), STAGGERS.get(name)
    shape = sizes.ny - (stagger != "y"), sizes.nx - (stagger != "x")
    kept = (
        slice(None if have == want else 1) for have, want in zip(plane.shape, shape, strict=True)
    )
    return np.broadcast_to(plane[*kept], shape)


def _with_sides(name: str, plane: Plane, settings: Settings) -> Plane:
    sides = settings.boundaries.sides
    for axis, ends in (("x", sides[:2]), ("y", sides[2:])):
        faces = STAGGERS.get(name) == axis
        low, high = _ghost(plane.T, ends[0], faces), _ghost(plane.T[::-1], ends[1], faces)
        plane = np.vstack([low, plane.T, high])  # turned once for each axis
    return plane


def _ghost(rows: Plane, side: Side, faces: bool) -> Any:
    """The row before the first."""
    if side == Side.PERIODIC:
        return rows[-1 - faces]
    return 2 * rows[0] - rows[1] if faces and side == Side.WALL else rows[0]
