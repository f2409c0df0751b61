"""Records the operations of an elementwise numpy function, by calling it on placeholders.

The function may use arithmetic, comparisons, `&`, `|` and `~`, and the numpy functions of `UFUNCS`
and `FUNCTIONS`. All else that it does in Python happens once, while it is traced: so it may use
options, dictionaries and classes at no cost. The same function runs on numpy arrays as it is.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

Value: TypeAlias = Any  # a number, an array or a `Traced`
# An operation's name, and the positions of its operands among the earlier instructions. `constant`
# has a number instead, and `load` the position of an array.
Instruction: TypeAlias = tuple[Any, ...]

MAX_MULTIPLIED_POWER = 16


class Graph:
    """The instructions, in the order of the calls. One that is repeated is recorded once."""

    def __init__(self) -> None:
        self.instructions: list[Instruction] = []
        # What is known in the whole function, and then in each block that is open.
        self._scopes: list[dict[Instruction, int]] = [{}]

    def record(self, operation: str, *operands: Value) -> "Traced":
        return Traced(self, self._find((operation, *map(self.position, operands))))

    def load(self, array: int) -> "Traced":
        return Traced(self, self._find(("load", array)))

    def store(self, array: int, value: Value) -> None:
        self.instructions.append(("store", array, self.position(value)))

    def position(self, value: Value) -> int:
        if not isinstance(value, Traced):
            return self._find(("constant", float(value)))
        operation, *operands = instruction = self.instructions[value.position]
        if any(scope.get(instruction) == value.position for scope in self._scopes):
            return value.position
        # It was computed in a block that has ended, and which may have been skipped.
        if operation == "result":
            return self.position(Traced(self, operands[1]))
        if operation in ("load", "constant"):
            return self._find(instruction)
        return self.record(operation, *(Traced(self, n) for n in operands)).position

    def begin(self, condition: "Traced") -> None:
        """Open a block, which is skipped where no cell of a vector meets the condition."""
        self.instructions.append(("begin", self.position(condition)))
        self._scopes.append({})

    def end(self, values: Sequence[Value]) -> list["Traced"]:
        """Close it. Its results are meaningless in a vector that has skipped it."""
        positions, end = [self.position(value) for value in values], len(self.instructions)
        self.instructions.append(("end",))
        self._scopes.pop()
        return [Traced(self, self._find(("result", end, position))) for position in positions]

    def _find(self, instruction: Instruction) -> int:
        for scope in self._scopes:
            if instruction in scope:
                return scope[instruction]
        self._scopes[-1][instruction] = position = len(self.instructions)
        self.instructions.append(instruction)
        return position


class Traced(NDArrayOperatorsMixin):
    """Stands for the values of one instruction, in all cells."""

    def __init__(self, graph: Graph, position: int) -> None:
        self.graph, self.position = graph, position

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, out: Any = None) -> Any:
        if method != "__call__" or ufunc not in UFUNCS:
            raise TypeError(f"numpy.{ufunc.__name__} cannot be traced")
        return UFUNCS[ufunc](*operands)  # `x += y` makes a new value

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        if function not in FUNCTIONS:
            raise TypeError(f"numpy.{function.__name__} cannot be traced")
        return FUNCTIONS[function](*arguments, **keywords)

    def __bool__(self) -> NoReturn:
        raise TypeError("this value differs from cell to cell: use numpy.where, &, | or minimum")


def where(condition: Value, chosen: Value, other: Value) -> Value:
    """`numpy.where`, which leaves numbers as they are if the choice is the same in all cells."""
    if is_constant(condition):
        return chosen if condition else other
    if chosen is other or (is_constant(other) and _equals(chosen, other)):
        return chosen
    if isinstance(condition, Traced):
        return condition.graph.record("where", condition, chosen, other)
    return np.where(condition, chosen, other)


def computed_where(
    condition: Value, function: Callable[[], Sequence[Value]], otherwise: Sequence[Value] = ()
) -> list[Value]:
    """The function's values where the condition holds, and elsewhere `otherwise`, or zeros.

    Compiled code skips the function for a vector of cells of which none needs it. A cell's result
    does not depend on the others, so the tiling changes no bit.
    """
    if not isinstance(condition, Traced):
        with np.errstate(all="ignore"):
            values = list(function())
    else:
        condition.graph.begin(condition)
        values = list(function())
        kept = [*otherwise] or [None] * len(values)
        new = [n for n, v in enumerate(values) if isinstance(v, Traced) and v is not kept[n]]
        for n, result in zip(new, condition.graph.end([values[n] for n in new]), strict=True):
            values[n] = result
    pairs = zip(values, otherwise or [0.0] * len(values), strict=True)
    return [where(condition, value, other) for value, other in pairs]


def is_constant(value: Value) -> bool:
    """Whether it is a plain number, the same in all cells."""
    return isinstance(value, float | int | np.generic)


def _equals(value: Value, number: float) -> bool:
    return is_constant(value) and bool(value == number)


def _record(operation: str, *operands: Value) -> Value:
    return next(x for x in operands if isinstance(x, Traced)).graph.record(operation, *operands)


def _add(x: Value, y: Value) -> Value:
    return y if _equals(x, 0) else x if _equals(y, 0) else _record("+", x, y)


def _multiply(x: Value, y: Value) -> Value:
    """A factor that is zero in all cells removes its whole term."""
    if _equals(x, 0) or _equals(y, 0):
        return 0.0
    return y if _equals(x, 1) else x if _equals(y, 1) else _record("*", x, y)


def _divide(x: Value, y: Value) -> Value:
    if _equals(x, 0):
        return 0.0
    return x * (1 / y) if is_constant(y) and y else _record("/", x, y)


def _power(x: Value, y: Value) -> Value:
    """For x ≥ 0, unless y is a whole number."""
    if not is_constant(y) or abs(y) > MAX_MULTIPLIED_POWER or (4 * y) % 1:
        return np.exp(y * np.log(x))
    if y < 0:
        return 1 / _power(x, -y)
    if y % 1:
        return _power(x, math.floor(y)) * _power(np.sqrt(x), 2 * (y % 1))
    if y <= 1:
        return x if y else 1.0
    half = _power(x, y // 2)
    return half * half * (x if y % 2 else 1.0)


def _log(x: Traced) -> Value:
    """A power of a power, or of a multiple of one, then needs no second logarithm."""
    operation, *operands = x.graph.instructions[x.position]
    if operation == "exp":
        return Traced(x.graph, operands[0])
    if operation == "*":
        for one, other in (operands, operands[::-1]):
            kind, factor, *_ = x.graph.instructions[one]
            if kind == "constant" and factor > 0 and x.graph.instructions[other][0] == "exp":
                return _log(Traced(x.graph, other)) + math.log(factor)
    return _record("log", x)


def _both(x: Value, y: Value) -> Value:
    if is_constant(x) or is_constant(y):
        return where(x, y, False) if is_constant(x) else where(y, x, False)
    return _record("and", x, y)


def _either(x: Value, y: Value) -> Value:
    if is_constant(x) or is_constant(y):
        return where(x, True, y) if is_constant(x) else where(y, True, x)
    return _record("or", x, y)


# Unlike numpy's, `minimum` and `maximum` give their second operand if either is NaN.
UFUNCS: dict[Any, Callable[..., Value]] = {
    np.add: _add,
    np.subtract: lambda x, y: x if _equals(y, 0) else _record("-", x, y),
    np.multiply: _multiply,
    np.true_divide: _divide,
    np.power: _power,
    np.negative: lambda x: _record("negative", x),
    np.absolute: lambda x: _record("fabs", x),
    np.square: lambda x: x * x,
    np.sqrt: lambda x: _record("sqrt", x),
    np.cbrt: lambda x: _power(x, 1 / 3),
    np.rint: lambda x: _record("rint", x),
    np.floor: lambda x: _record("floor", x),
    np.exp: lambda x: _record("exp", x),
    np.log: _log,
    np.log10: lambda x: np.log(x) / math.log(10),
    np.tanh: lambda x: 1 - 2 / (np.exp(2 * x) + 1),
    np.minimum: lambda x, y: where(x < y, x, y),
    np.maximum: lambda x, y: where(x > y, x, y),
    np.less: lambda x, y: _record("<", x, y),
    np.less_equal: lambda x, y: _record("<=", x, y),
    np.greater: lambda x, y: _record("<", y, x),
    np.greater_equal: lambda x, y: _record("<=", y, x),
    np.equal: lambda x, y: _record("==", x, y),
    np.not_equal: lambda x, y: _record("!=", x, y),
    np.bitwise_and: _both,
    np.bitwise_or: _either,
    np.invert: lambda x: _record("not", x),
    np.logical_not: lambda x: _record("not", x),
}
FUNCTIONS: dict[Any, Callable[..., Value]] = {
    np.where: where,
    np.clip: lambda x, least, most: np.minimum(np.maximum(x, least), most),
}
