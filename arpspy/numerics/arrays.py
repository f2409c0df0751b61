"""Names for arrays and their directions, for code that needs no compiler."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Field: TypeAlias = NDArray[Any]
Direction: TypeAlias = tuple[int, int, int]  # a step in an array indexed [j, k, i]

X: Direction = (0, 0, 1)
Y: Direction = (1, 0, 0)
Z: Direction = (0, 1, 0)
