"""The vertical flux of horizontal momentum that waves carry."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from arpspy.analysis.snapshot import Snapshot


def momentum_flux(
    state: Snapshot, heights: ArrayLike | None = None, direction: str = "x"
) -> xr.DataArray:
    """∫ ρ̄ u′ w dx dy (v′ for direction "y") on level surfaces, in N; in N/m for a 2-D run.

    It is negative above a mountain in a wind along +x (Eliassen and Palm, 1961), and NaN on a level
    that cuts the terrain. The default heights are the flat-ground heights of the inner w levels.
    """
    levels = np.atleast_1d(state["z_stag"][1:-1] if heights is None else heights).astype(float)
    wind = {"x": "uprt", "y": "vprt"}[direction]
    density, perturbation, w = (state.at_heights(name, levels) for name in ("rhobar", wind, "w"))
    widths = [np.diff(state[f"{axis}_stag"]) for axis in "yx"]
    used = sum(width.size > 1 for width in widths)
    area = np.outer(*(width if width.size > 1 else np.ones(1) for width in widths))
    area = area / state.map_factor**used
    units = ("N m-2", "N m-1", "N")[used]
    return xr.DataArray(
        (density * perturbation * w * area).sum(axis=(1, 2)),
        coords={"height": ("height", levels, {"units": "m"})},
        name="momentum_flux",
        attrs={"long_name": f"vertical flux of {direction} momentum", "units": units},
    )
