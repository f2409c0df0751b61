"""The table of a sweep: each member's values, its status and a few summary metrics."""

import math
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from arpspy.experiments.sweep.members import Member, plain
from arpspy.io.paths import Paths


class Status(StrEnum):
    WAITING = "waiting"
    RUNNING = "running"
    STOPPED = "stopped"
    FINISHED = "finished"
    UNSTABLE = "unstable"
    FAILED = "failed"
    OUTDATED = "outdated"  # the folder holds the run of another input

    @property
    def final(self) -> bool:
        """Whether another try would change nothing."""
        return self in (Status.FINISHED, Status.UNSTABLE)


class SummaryRow(NamedTuple):
    number: int  # from 0
    member: Member
    paths: Paths
    status: Status
    figures: Mapping[str, float]
    cause: str = ""  # of a member's being unstable or failed


def _last(series: Any) -> Any:
    return series[-1]


# What is taken from each series of RUN.stats.nc.
METRICS: dict[str, Callable[[Any], Any]] = {
    "time": _last,
    "wmax": np.max,
    "wmin": np.min,
    "uvmax": np.max,
    "ptmin": np.min,
    "vorlx": np.max,
    "refmax": np.max,
    "rain_total": _last,
}


def read_metrics(statistics: Path) -> dict[str, float]:
    """The finite metrics of a run so far. A run without statistics has none."""
    try:
        with netCDF4.Dataset(statistics) as file:
            file.set_auto_mask(False)
            series = {name: file[name][:] for name in METRICS if name in file.variables}
    except OSError:
        return {}
    figures = {name: float(METRICS[name](values)) for name, values in series.items() if len(values)}
    return {name: value for name, value in figures.items() if math.isfinite(value)}


def tabulate(rows: Sequence[SummaryRow], number: Callable[[float], str]) -> list[list[str]]:
    """The headings, and then the cells of each row."""
    keys = list(dict.fromkeys(key for row in rows for key in row.member.overrides))
    return [["index", "member", *keys, "status", *METRICS]] + [
        [
            str(row.number),
            row.member.name,
            *(plain(row.member.overrides.get(key, "")) for key in keys),
            row.status,
            *(number(row.figures[name]) if name in row.figures else "" for name in METRICS),
        ]
        for row in rows
    ]
