"""A run beside the linear solver's steady wave."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.case.loading import Case
from arpspy.plot.layers import KILOMETRE
from arpspy.simulation.linear_solution import SteadyWave
from arpspy.validation.figures import Span
from arpspy.validation.runner import CaseRun


class Window(NamedTuple):
    """The part of the domain, in km, that is clear of the sides and the sponge."""

    x: Span
    z: Span
    y: Span = (-np.inf, np.inf)

    @property
    def layout(self) -> dict[str, Span]:
        return {"x": self.x, "z": self.z}

    def of(self, state: Snapshot, theory: Array) -> tuple[Array, Array]:
        """The run's w and the theory's, inside the window."""
        inside = np.ones(theory.shape, bool)
        places = state["x"], state["zp"], state["y"][:, None]
        for (low, high), place in zip(self, places, strict=True):
            inside &= (low * KILOMETRE <= place) & (place <= high * KILOMETRE)
        return state["w"][inside], theory[inside]


def steady_wave(run: CaseRun, hydrostatic: bool | None = None) -> SteadyWave:
    """What `arpspy linear` gives for the run's input; by default under the run's own equations."""
    settings = run.settings
    if hydrostatic is not None:
        settings = replace(settings, equations=replace(settings.equations, hydrostatic=hydrostatic))
    return SteadyWave(Case(settings, run.sounding, (), run.path))
