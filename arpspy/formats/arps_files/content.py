"""The content of a file to be written, as the writers of both formats take it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from arpspy.formats.arps_files.kinds import CTIME_FORMAT, INITIAL_TIME_FORMAT, Kind, Sizes
from arpspy.formats.arps_files.variables import TABLE

Values: TypeAlias = ArrayLike | datetime | Callable[[], Iterable[ArrayLike]]


class FileContent(NamedTuple):
    kind: Kind
    sizes: Sizes
    lengths: Mapping[str, int]  # of the dimensions
    attributes: Mapping[str, Any]
    names: Sequence[str]  # of the fields, in order
    variables: Mapping[str, Values]

    @property
    def start(self) -> datetime:
        return datetime.strptime(self.attributes["INITIAL_TIME"], INITIAL_TIME_FORMAT)

    def seconds(self) -> float:
        return float(self._single("Time")) if self.kind == Kind.HISTORY else 0.0

    def ctime(self) -> bytes:
        date = self._single("CTIME")
        if not isinstance(date, datetime):
            date = datetime.strptime(
                date.decode() if isinstance(date, bytes) else date, CTIME_FORMAT
            )
        return str(date.strftime(CTIME_FORMAT)).encode()

    def slabs(self, name: str) -> Iterator[NDArray[Any]]:
        """Each with all the axes of its variable. Together they must have its shape."""
        shape, source, count = TABLE[name].shape(self.lengths), self.variables[name], 0
        for given in source() if callable(source) else [source]:
            slab = np.asarray(given)
            slab = slab[None] if slab.shape == shape[1:] else slab
            count += slab.size
            if slab.shape[1:] != shape[1:] or count > math.prod(shape):
                raise ValueError(f"{name} has the shape {shape}, and was given {slab.shape}")
            yield from (
                (slab[level : level + 1] for level in range(len(slab))) if slab.ndim > 2 else [slab]
            )
        if count < math.prod(shape):
            raise ValueError(f"{name} has the shape {shape}, and was given {count} values")

    def _single(self, name: str) -> Any:
        source = self.variables[name]
        return np.asarray(list(source()) if callable(source) else source).item()
