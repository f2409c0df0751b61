"""The Del City supercell of 20 May 1977, as in section 13.6 of the ARPS 4.0 user's guide."""

import math
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.figure import Figure
from scipy import ndimage

from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.horizontal import field_map, low_level_map
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import at_least, at_most, between
from arpspy.validation.figures import MODEL, graphs
from arpspy.validation.runner import CaseRunner

MINUTE = 60.0
MIDDLE_LEVEL = 4000.0
UPDRAFT = 5.0  # m/s
GUIDE_PEAKS = {60: 38.0, 120: 43.0}  # m/s, by minute


class Updraft(NamedTuple):
    peak: float
    y: float
    vorticity: float


@case(seconds=40)
def may20(runner: CaseRunner) -> Findings:
    """The Del City supercell of 20 May 1977 grows, splits and revives (ARPS guide, 13.6).

    The storm is run for 2 h on a grid of 1 km, with warm rain. The greatest w is sampled every
    minute. An updraft is a connected area with w above 5 m/s at a height of 4 km, and its rotation
    is its mean vorticity, weighted by w. Of the two strongest at 1 h, the southern one is the right
    mover. A cold pool is taken to be air at least 2 K cold on the lowest level.

    The sounding is a smooth reconstruction of the observed one. The figures for Fortran ARPS
    5.3.4 are from the same sounding.
    """
    run = runner.run()
    series = run.series
    peak = series["wmax"]
    first = peak.sel(time=slice(50 * MINUTE, 70 * MINUTE))
    later = peak.sel(time=slice(first.idxmax(), None))
    revived = later.sel(time=slice(later.idxmin(), None))
    yield between(
        "peak w from 50 to 70 min", first.max(), 38, 47, "m/s", "guide 38; Fortran ARPS 44.9"
    )
    yield at_most("its lull afterwards", later.min(), 30, "m/s", "guide < 30; Fortran ARPS 25.6")
    yield at_least(
        "its second peak, by 2 h", revived.max(), 40, "m/s", "guide 43; Fortran ARPS 46.3"
    )

    state = run.at(60 * MINUTE)
    updrafts = _updrafts(state)
    yield at_least("updrafts at 4 km and 1 h", len(updrafts), 2, published="2")
    pair = sorted(updrafts[:2], key=lambda updraft: updraft.y)
    right, left = [updraft.vorticity for updraft in pair] if len(pair) == 2 else [math.nan] * 2
    yield at_least("rotation of the right mover", right, 0, "1/s", "cyclonic")
    yield at_most("rotation of the left mover", left, 0, "1/s", "anticyclonic")
    yield at_most("least θ′ on the lowest level at 1 h", state["ptprt"][0].min(), -2, "K")

    yield CaseFigure("The extremes of w, as in the guide's Figure 13.4.", _extremes(series))
    yield CaseFigure("The cold pool, as in its Figure 13.5a.", low_level_map(state))
    yield CaseFigure(
        "The split updraft, as in its Figure 13.5b.", field_map(state, "w", MIDDLE_LEVEL)
    )


def _updrafts(state: Snapshot) -> list[Updraft]:
    """The strongest comes first."""
    w, vorticity = (state.at_heights(name, MIDDLE_LEVEL) for name in ("w", "vorticity"))
    y = np.broadcast_to(state["y"][:, None], w.shape)
    labels, count = ndimage.label(w > UPDRAFT)
    areas = [labels == label for label in range(1, count + 1)]
    found = [
        Updraft(w[area].max(), y[area].mean(), np.average(vorticity[area], weights=w[area]))
        for area in areas
    ]
    return sorted(found, reverse=True)


def _extremes(series: xr.Dataset) -> Figure:
    figure, (axes,) = graphs("Strongest updraft and downdraft", size=(6.0, 3.0))
    minutes = series["time"] / MINUTE
    axes.plot(minutes, series["wmax"], **MODEL)
    axes.plot(minutes, series["wmin"], color=MODEL["color"])
    axes.plot(*zip(*GUIDE_PEAKS.items(), strict=True), "ko", label="ARPS guide", clip_on=False)
    axes.set(xlabel="t (min)", ylabel="w (m s⁻¹)", xlim=(0, 120))
    axes.legend(loc="upper left")
    return figure
