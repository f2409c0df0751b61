"""What xarray and MetPy need in order to take a history's fields as they come."""

import re
from importlib.util import find_spec

import numpy as np
import xarray as xr

from arpspy.io.cf import TRUE_HEIGHTS
from arpspy.numerics.projection import GRID_MAPPING, PLACES

CLOCK_UNIT = re.compile(r"^seconds since \d+-\d+-\d+[ T\d:.]*$")


def for_metpy(history: xr.Dataset) -> xr.Dataset:
    """With lat, lon and the true heights as coordinates, whether or not the file links them.

    Over flat ground `z` is the height, and needs no other.
    """
    names = [angle + ending for angle in ("lat", "lon") for ending, _ in PLACES.values()]
    if not np.allclose(history["terrain"], history["z_stag"].values[0]):
        names += TRUE_HEIGHTS.values()
    linked = history.set_coords([name for name in names if name in history.variables])
    if GRID_MAPPING in linked.variables:  # MetPy compares maps with ==, which an array breaks
        mapping = linked.variables[GRID_MAPPING].attrs
        mapping |= {key: v.tolist() for key, v in mapping.items() if isinstance(v, np.ndarray)}
    linked.set_close(history.close)
    return linked


def let_pint_read_clock_unit() -> None:
    """Have pint, where it is installed, read CF's "seconds since DATE" as seconds.

    MetPy parses the unit of every coordinate with pint, which takes the date for a subtraction and
    raises TypeError. The attribute itself must stay, since xarray and netCDF4 get dates from it.
    """
    if find_spec("pint"):
        import pint

        if _without_date not in (preprocessors := pint.get_application_registry().preprocessors):
            preprocessors.insert(0, _without_date)


def _without_date(unit: str) -> str:
    return CLOCK_UNIT.sub("second", unit)
