"""The settings of the run that wrote a history, from its `namelist` attribute."""

from functools import lru_cache
from pathlib import Path

import numpy as np
import xarray as xr

from arpspy.case.loading import recorded_settings
from arpspy.config.options.boundaries import Side
from arpspy.config.settings import Settings
from arpspy.errors import InputError


def settings_of(history: xr.Dataset) -> Settings | None:
    """None if the file has no namelist, or one that this version cannot read."""
    return _read(str(history.attrs.get("namelist", "")))


@lru_cache(maxsize=4)
def _read(namelist: str) -> Settings | None:
    try:
        return recorded_settings(namelist, Path("namelist")) if namelist else None
    except InputError:
        return None


def sides_of(history: xr.Dataset, axis: str) -> tuple[Side, ...]:
    """The two sides across "x" or "y". Those that are not recorded are taken to be open."""
    if history.sizes[axis] == 1:
        return Side.PERIODIC, Side.PERIODIC
    if (settings := settings_of(history)) is None:
        return Side.OPEN, Side.OPEN
    sides = settings.boundaries.sides
    return sides[:2] if axis == "x" else sides[2:]


def is_boussinesq(history: xr.Dataset) -> bool:
    """With no namelist, a uniform base density tells."""
    if settings := settings_of(history):
        return settings.equations.boussinesq
    return "rhobar" in history and bool(np.ptp(history["rhobar"].values) == 0)


def is_southern(history: xr.Dataset) -> bool:
    """Whether the domain's centre lies south of the equator, where cyclones turn clockwise."""
    settings = settings_of(history)
    return bool((settings.projection.latitude if settings else history.attrs.get("CTRLAT", 0)) < 0)
