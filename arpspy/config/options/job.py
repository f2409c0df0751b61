"""Options that name a run, share it among processes and say what it writes."""

import re
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from arpspy.config.options.declare import element, option


class HistoryTimes(IntEnum):
    REGULAR = 1
    LISTED = 2


class HistoryFormat(IntEnum):
    NONE = 0
    BINARY = 1
    TEXT = 2
    HDF4 = 3
    PACKED = 4
    SAVI3D = 5
    THINNED_BINARY = 6
    NETCDF_PER_TIME = 7
    NETCDF = 8
    GRADS = 9
    GRIB = 10
    VIS5D = 11


class MeanDiameters(StrEnum):
    NONE = "none"
    MAIN = "main"
    ALL = "all"


def _interval(key: str, default: float, what: str) -> float:
    return option(key, "output", default, f"Interval of {what}; 0 for none", unit="s")


@dataclass(frozen=True)
class JobOptions:
    comment_count: int = option("nocmnt", "comment_lines", 10, "Comments kept", least=0, most=50)
    comment_lines: tuple[str, ...] = option("cmnt", "comment_lines", ("",), "Comments", size=50)
    title: str = option(
        "runname", "jobname", "may20", "Title; up to its first blank or comma it names the files"
    )

    @property
    def prefix(self) -> str:
        """RUN, with which the name of every file of the run begins."""
        return re.split(r"[\s,]", self.title.strip())[0]

    @property
    def comments(self) -> tuple[str, ...]:
        return tuple(line for line in self.comment_lines[: self.comment_count] if line)


@dataclass(frozen=True)
class Parallel:
    ranks_x: int = option("nproc_x", "message_passing", 1, "Tiles in x under MPI; 1 to choose")
    ranks_y: int = option("nproc_y", "message_passing", 1, "Tiles in y under MPI; 1 to choose")


@dataclass(frozen=True)
class Output:
    history_format: HistoryFormat = option(
        "hdmpfmt", "history_dump", HistoryFormat.HDF4,
        "No history for 0; all others give RUN.nc, and 1 and 7 ARPS's own files too",
    )  # fmt: skip
    schedule: HistoryTimes = option(
        "hdmpopt",
        "history_dump",
        HistoryTimes.REGULAR,
        "Times of history",
        otherwise=HistoryTimes.REGULAR,
    )
    history_interval: float = option(
        "thisdmp", "history_dump", 3600.0, "Interval of regular history", unit="s", least=0
    )
    history_start: float = option(
        "tstrtdmp", "history_dump", 0.0, "Start of regular history", unit="s", least=0
    )
    listed_count: int = option(
        "numhdmp", "history_dump", 1, "Number of listed times", least=0, most=100,
        when=lambda s: s.output.schedule == HistoryTimes.LISTED,
    )  # fmt: skip
    time_list: tuple[float, ...] = option(
        "hdmptim", "history_dump", (0.0,), "The listed times", unit="s", size=100
    )
    directory: str = option("dirname", "output", "./", "Folder for the results")
    dynamics: bool = option("varout", "output", True, "Write wind, θ and pressure")
    water: bool = option("mstout", "output", True, "Write the mixing ratios")
    totals: bool = option("totout", "output", True, "Write full θ and pressure too")
    rain: bool = option("rainout", "output", False, "Write accumulated rain")
    rain_rate: bool = option("prcout", "output", False, "Write the precipitation rate")
    process_rates: int = option(
        "mpthermdiag", "microphysics", 0, "1 writes the rate and heating of each process"
    )
    diameters: MeanDiameters = option(
        "mean_diameters", "arpspy", MeanDiameters.MAIN,
        "Mean diameters to write; 'main' is rain and hail, where their number is predicted",
    )  # fmt: skip
    tke: bool = option("tkeout", "output", False, "Write turbulent kinetic energy")
    viscosity: bool = option("trbout", "output", False, "Write eddy viscosity")
    soil: bool = option("sfcout", "output", False, "Write soil temperature and moisture")
    land: bool = option("landout", "output", False, "Write the land-surface properties")
    radiation: bool = option("radout", "output", False, "Write the surface radiation")
    fluxes: bool = option("flxout", "output", False, "Write the surface fluxes")
    statistics_interval: float = _interval("tmaxmin", 60.0, "RUN.maxmin and RUN.stats.nc")
    energy_interval: float = _interval("tenergy", 360000.0, "RUN.eng")
    restart_interval: float = _interval("trstout", 3600.0, "checkpoints")
    checkpoints_kept: int = option(
        "checkpoints_kept", "arpspy", 3, "Number of checkpoints to keep; 0 for all",
        least=0,
    )  # fmt: skip
    budget_steps: int = option(
        "budget_steps", "arpspy", 25, "Steps between samples of the budgets' terms; 0 for none",
        least=0,
    )  # fmt: skip

    @property
    def writes_history(self) -> bool:
        return self.history_format != HistoryFormat.NONE

    @property
    def writes_arps_history(self) -> bool:
        return self.history_format in (HistoryFormat.BINARY, HistoryFormat.NETCDF_PER_TIME)

    @property
    def listed_times(self) -> tuple[float, ...]:
        return tuple(element(self.time_list, n) for n in range(self.listed_count))
