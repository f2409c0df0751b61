"""Carries out a traced function on numpy arrays, as its kernel would, with nothing to compile.

Unlike a call of the function itself, it keeps to the precision of the arrays, and skips the blocks
that no cell needs.
"""

from collections.abc import Callable, Sequence

import numpy as np

from arpspy.numerics.tracing.graph import Instruction, Value

OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "negative": np.negative,
    "fabs": np.abs, "sqrt": np.sqrt, "rint": np.rint, "floor": np.floor, "exp": np.exp,
    "log": np.log, "<": np.less, "<=": np.less_equal, "==": np.equal, "!=": np.not_equal,
    "and": np.logical_and, "or": np.logical_or, "not": np.logical_not, "where": np.where,
}  # fmt: skip
NESTING = {"begin": 1, "end": -1}


@np.errstate(all="ignore")
def evaluate(instructions: Sequence[Instruction], operands: Sequence[Value]) -> list[Value]:
    """The operands, with what is stored in place of some. The first sets the precision."""
    real, results = operands[0].dtype.type, list(operands)
    values: list[Value] = [real(0)] * len(instructions)
    skipped = 0  # the depth of blocks within one that is skipped
    for position, instruction in enumerate(instructions):
        if skipped:
            skipped += NESTING.get(instruction[0], 0)
            continue
        operation, *given = instruction
        if operation in OPERATIONS:
            values[position] = OPERATIONS[operation](*[values[n] for n in given])
        elif operation == "constant":
            values[position] = real(given[0])
        elif operation == "load":
            values[position] = np.asarray(operands[given[0]], real)
        elif operation == "result":
            values[position] = values[given[1]]
        elif operation == "begin":
            skipped = int(not values[given[0]].any())
        elif operation == "store":
            results[given[0]] = np.broadcast_to(values[given[1]], operands[0].shape)
    return results
