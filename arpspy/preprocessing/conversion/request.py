"""The options of a conversion, and the files that it will produce."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple, TypeAlias

from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat

# The name of each file to be made, and the function that writes it at a path.
Products: TypeAlias = dict[str, Callable[[Path], None]]


class TargetFormat(StrEnum):
    HISTORY = "nc"  # arpspy's RUN.nc
    NETCDF = "netcdf"
    BINARY = "binary"

    @property
    def code(self) -> ArpsFormat:
        return ArpsFormat[self.name]


class ConversionRequest(NamedTuple):
    source: Path
    form: TargetFormat | None  # None for the usual one
    run: str | None  # the name that the new files begin with; None for the source's
    time: float | None  # None for all
    grid: Settings | None  # to supply what a binary file leaves out
    sounding_time: str = ""  # which of a file's soundings

    def chosen(self, times: Sequence[float]) -> list[int]:
        """The positions of the times to convert. Names of files hold whole seconds."""
        if (wanted := self.time) is None:
            return list(range(len(times)))
        nearest = min(range(len(times)), key=lambda n: abs(times[n] - wanted))
        if not abs(times[nearest] - wanted) <= 0.5:
            raise InputError(
                f"{self.source}: has no record at {wanted:g} s; the nearest is at "
                f"{times[nearest]:g} s"
            )
        return [nearest]

    def add(self, products: Products, name: str, write: Callable[[Path], None]) -> None:
        if products.setdefault(name, write) is not write:
            raise InputError(f"{self.source}: two times would share the name {name}; use --time")
