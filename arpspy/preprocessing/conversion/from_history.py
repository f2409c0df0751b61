"""RUN.nc, split into ARPS's history files and their grid-base file."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import xarray as xr

from arpspy.analysis.history import open_statistics, read_history
from arpspy.analysis.run_settings import settings_of
from arpspy.analysis.snapshot import is_contribution
from arpspy.config.settings import Settings
from arpspy.errors import InputError
from arpspy.formats.arps_files.attributes import MOTION
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.writing import write_arps
from arpspy.io.arps_content import ArpsContent
from arpspy.io.arps_names import history_name
from arpspy.io.arps_writing import describe
from arpspy.io.ghost_points import Levels, with_ghost_points
from arpspy.model.registry import option_table
from arpspy.preprocessing.conversion.request import ConversionRequest, Products, TargetFormat

# The field that shows each group to be there, in a history that has no namelist.
INDICATOR_FIELDS = {
    "varout": "u", "mstout": "qv", "rainout": "rain", "prcout": "prcrate", "tkeout": "tke",
    "trbout": "kmh", "sfcout": "tsfc", "landout": "soiltyp", "radout": "radsw", "flxout": "usflx",
}  # fmt: skip


def split_history(request: ConversionRequest) -> Products:
    history = read_history(request.source)
    if request.form is TargetFormat.HISTORY:
        raise InputError(
            f"{request.source}: is arpspy's history already; use --to netcdf or binary"
        )
    if is_contribution(history):
        raise InputError(
            f"{request.source}: holds differences between runs, not a state of the air"
        )
    settings, code = (
        settings_of(history) or _inferred(history),
        (request.form or TargetFormat.NETCDF).code,
    )
    run, times = request.run or request.source.stem, history["time"].values.tolist()
    write = partial(_write, history, settings, code)
    products: Products = {history_name(run, code, None): partial(write, Kind.GRID_BASE, 0)}
    for record in request.chosen(times):
        name = history_name(run, code, times[record])
        request.add(products, name, partial(write, Kind.HISTORY, record))
    return products


def _inferred(history: xr.Dataset) -> Settings:
    """Of a history that was gathered from ARPS's files, whose attributes it keeps."""
    if "INITIAL_TIME" not in history.attrs:
        raise InputError(f"{history.encoding['source']}: has no namelist that can be read")
    levels = history["z_stag"].values
    keys = {
        **{key: name in history for key, name in INDICATOR_FIELDS.items()},
        **{f"n{axis}": history.sizes[axis] + 3 for axis in "xyz"},
        **{f"d{axis}": float(history[f"{axis}_stag"][1]) for axis in "xy"},
        "dz": float(levels[-1] - levels[0]) / history.sizes["z"],
        "zrefsfc": round(float(levels[0]), 2),
        "nstyp": 1,
    }
    return option_table().settings_from(option_table().defaults | keys)


def _write(
    history: xr.Dataset, settings: Settings, code: ArpsFormat, kind: Kind, record: int, path: Path
) -> None:
    seconds = float(history["time"][record])
    settings = replace(settings, arps_output=replace(settings.arps_output, grid=0, base=0))
    content = ArpsContent(settings, _Record(history.isel(time=record), settings))
    kept = history.attrs | (_frame(history, seconds) if settings.frame.follows else {})
    write_arps(path, kind, code, *describe(content, kind, code, seconds, kept))


def _frame(history: xr.Dataset, seconds: float) -> dict[str, Any]:
    """The velocity and path of a grid that follows a storm are among the statistics."""
    with open_statistics(Path(history.encoding["source"])) as statistics:
        then = statistics[["umove", "vmove", "xorigin", "yorigin"]].interp(time=seconds)
        return dict(zip(MOTION, map(float, then.values()), strict=True))


@dataclass(frozen=True)
class _Record:
    state: xr.Dataset
    settings: Settings

    def __contains__(self, name: str) -> bool:
        return name in self.state

    def levels(self, name: str) -> Levels:
        values = self.state[name].values
        surface = values.ndim == 2
        return with_ghost_points(name, [values] if surface else values, self.settings, surface)
