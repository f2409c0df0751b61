"""A kernel that applies an elementwise numpy function to the cells of a region or an extent."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from arpspy.jit import intrinsic, kernel, pointwise
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import OWN_ROW, VECTOR_LENGTH, Coefficient, Point, Region, point
from arpspy.numerics.tracing.graph import Graph, Instruction, Value
from arpspy.numerics.tracing.vector_code import emit

Function = Callable[[Mapping[str, Value]], Mapping[str, Value]]


class ElementwiseKernel:
    """`function` is given the operands by name, and returns new values for some of them.

    Operands are numbers, profiles, planes or fields, all in the precision of the run. The function
    is traced at the first call, so later calls must have the same names.
    """

    def __init__(self, function: Function) -> None:
        self._function = function
        self._kernel: Callable[..., None] | None = None

    def __call__(
        self, operands: Mapping[str, Coefficient], extent: Extent | None, region: Region
    ) -> None:
        if self._kernel is None:
            self._kernel = _make_kernel(self._function, tuple(operands))
        self._kernel(tuple(operands.values()), extent, region)


def trace(function: Function, names: tuple[str, ...]) -> tuple[Instruction, ...]:
    graph = Graph()
    given = {name: graph.load(position) for position, name in enumerate(names)}
    with np.errstate(all="ignore"):  # among constants
        for name, value in function(given).items():
            if value is not given[name]:
                graph.store(names.index(name), value)
    return tuple(graph.instructions)


def _make_kernel(function: Function, names: tuple[str, ...]) -> Callable[..., None]:
    instructions = trace(function, names)

    def interpret(operands: tuple[Coefficient, ...], first: Point, second: Point) -> None:
        for p in {first, second}:
            interpret_run(operands, p)

    def interpret_run(operands: tuple[Coefficient, ...], p: Point) -> None:
        j, k, i = p[0], p[1], slice(p[2], p[2] + VECTOR_LENGTH)
        places = (), [k] * VECTOR_LENGTH, (j, i), (j, k, i)
        given = [np.array(np.asarray(x)[places[np.ndim(x)]]) for x in operands]
        with np.errstate(all="ignore"):
            for name, value in function(dict(zip(names, given, strict=True))).items():
                target = operands[names.index(name)]
                target[places[target.ndim]] = value

    @intrinsic(interpret)
    def apply_to_runs(typing: Any, kinds: Any, first: Any, second: Any) -> Any:
        from numba import types
        from numba.core import cgutils

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            arrays, *points = (cgutils.unpack_tuple(builder, argument) for argument in arguments)
            bits = getattr(kinds[0], "dtype", kinds[0]).bitwidth
            emit(context, builder, instructions, kinds, arrays, points, bits)
            return context.get_dummy_value()

        return types.none(kinds, first, second), generate

    def elementwise(operands: tuple[Any, ...], extent: Extent | None, region: Region) -> None:
        """Apply the traced function at cell centres. A slab's odd run is paired with itself."""
        for j in range(region.south, region.north):
            levels = levels_in(extent, region, j)
            k, n = _next_run(extent, region, j, levels.start, 0, levels.stop)
            while k < levels.stop:
                first = point(j, k, n)
                k, n = _next_run(extent, region, j, k, n + VECTOR_LENGTH, levels.stop)
                apply_to_runs(operands, first, point(j, k, n) if k < levels.stop else first)
                k, n = _next_run(extent, region, j, k, n + VECTOR_LENGTH, levels.stop)

    named: Any = getattr(function, "func", function)  # for `--timings`
    elementwise.__name__, elementwise.__module__ = named.__name__, named.__module__
    return kernel(reach=OWN_ROW)(elementwise)


@pointwise
def _next_run(
    extent: Extent | None, region: Region, j: int, k: int, n: int, top: int
) -> tuple[int, int]:
    """The first run of cells from column n of level k on. If there is none, the level is `top`."""
    while k < top:
        columns = columns_in(extent, region, j, k)
        if max(n, columns.start) < columns.stop:
            return k, max(n, columns.start)
        k, n = k + 1, 0
    return top, 0
