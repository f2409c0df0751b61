"""Which hydrometeors and tracers the figures show, and the colour of each hydrometeor."""

from itertools import cycle

import numpy as np
import xarray as xr

from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.species import BUILT_IN, HydrometeorField, hydrometeors, tracers

MAX_TRACERS = 12  # in the default figures; --field draws any
CLOUD_THRESHOLD, PRECIPITATION_THRESHOLD = 0.1, 1.0  # g/kg, at which a species is outlined
BUILT_IN_COLOURS = ("black", "#00803c", "#00a6d6", "#7b3294", "#8c510a", "#e6a000")
OTHER_COLOURS = ("#e7298a", "#1b9e77", "#66a61e", "#253494", "#d94801")


def species_colours(history: xr.Dataset) -> dict[str, str]:
    """By name. A built-in hydrometeor has the same colour in every run."""
    others = [each.name for each in hydrometeors(history) if each.name not in BUILT_IN]
    colours = dict(zip(BUILT_IN, cycle(BUILT_IN_COLOURS)))
    return colours | dict(zip(others, cycle(OTHER_COLOURS)))


def outline_of(history: xr.Dataset, species: HydrometeorField) -> tuple[float, str, str]:
    """The threshold in g/kg, the label and the colour of the contour round a hydrometeor."""
    threshold = PRECIPITATION_THRESHOLD if species.precipitating else CLOUD_THRESHOLD
    return threshold, species.label, species_colours(history)[species.name]


def nonzero_tracers(state: Snapshot) -> list[str]:
    """Each is read on its own, so that memory does not grow with their number."""
    history = state.history
    return [name for name in tracers(history) if np.any(Snapshot(history, state.record)[name])]
