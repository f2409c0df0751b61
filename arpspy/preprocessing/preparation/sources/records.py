"""A variable in a file, described but not yet read."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from arpspy.preprocessing.preparation.sources.source_grid import Reader, SourceGrid


@dataclass(frozen=True)
class VariableRecord:
    """One variable at one time. `reader` gives (level, row, column), with NaN where missing."""

    path: Path
    name: str
    standard_name: str
    unit: str
    time: datetime | None
    pressures: tuple[float, ...]  # Pa; empty for a single plane
    above_ground: float | None  # m
    along_grid: bool | None  # for winds; None if the file does not say
    mesh: SourceGrid
    reader: Reader
    depth: tuple[float, float] | None = None  # m: the top and bottom of a layer of soil
    producer: str = ""  # whatever the file says of the centre or model that made it
    model_date: Any = None  # the cftime date, on a calendar that is not the Gregorian
