"""Whether two histories can be compared point by point."""

import numpy as np
import xarray as xr

from arpspy.errors import InputError

SLACK = 1.0e-6  # of the greatest coordinate, which single precision may have rounded
PLACE, PLACE_SLACK = ("lat", "lon"), 1.0e-3  # degrees
GRID_PARTS = {
    "x_stag": "positions in x",
    "y_stag": "positions in y",
    "z_stag": "levels",
    "terrain": "terrain",
    "zp": "heights of the levels over the terrain",
}


def require_same_grid(first: xr.Dataset, second: xr.Dataset) -> None:
    start = f"{first.encoding['source']} and {second.encoding['source']} are on different grids"
    cells = [" x ".join(str(history.sizes[axis]) for axis in "xyz") for history in (first, second)]
    if cells[0] != cells[1]:
        raise InputError(f"{start}: {cells[0]} cells against {cells[1]}")
    if "lat" in first.variables and "lat" in second.variables:
        gaps = ((first[name].values - second[name].values + 180) % 360 - 180 for name in PLACE)
        if (gap := max(np.abs(each).max() for each in gaps)) > PLACE_SLACK:
            raise InputError(f"{start}: they lie up to {gap:.4g}° apart on the Earth")
    for name, meaning in GRID_PARTS.items():
        if name[0] in "xy" and first.sizes[name[0]] == 1:
            continue  # the width of an unused direction means nothing
        ours, theirs = first[name].values, second[name].values
        if (gap := np.abs(ours - theirs).max()) > SLACK * np.abs(ours).max():
            raise InputError(f"{start}: they differ by up to {gap:.4g} m in their {meaning}")
