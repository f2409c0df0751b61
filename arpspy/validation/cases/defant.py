"""Defant's (1950) linear sea breeze, as in chapter 12 of Pielke's book."""

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.theory.sea_breeze import SeaBreeze
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, near
from arpspy.validation.figures import section, sections
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRunner

HOUR, DAY = 3600.0, 86400.0
BREEZE = SeaBreeze(
    amplitude=0.01, wavelength=1.0e5, period=DAY, theta=273.0, lapse=1.0e-3, diffusivity=10.0,
    friction=1.0e-3, coriolis=1.031e-4,
)  # fmt: skip


@case(seconds=3)
def defant(runner: CaseRunner) -> Findings:
    """The linear sea breeze (Defant 1950).

    The ground's temperature varies as a sine over 100 km and over a day, under Boussinesq air
    with 1 K/km of stability, linear friction and a heat diffusivity of 10 m²/s. Its amplitude is
    0.01 K, a thousandth of the usual figure, because the model is not linear.

    Every hour of the second day is compared with the periodic solution, at the model's own
    points. An amplitude is the largest value in that day.
    """
    run = runner.run()
    states = [run.at(time) for time in np.arange(DAY, 2 * DAY, HOUR)]
    for name in "uw":
        ours = np.array([state[name][:, 0] for state in states])
        exact = np.array([_exact(state, name, *state.dimensions(name)[::2]) for state in states])
        amplitude, target = 1e3 * np.abs(ours).max(), 1e3 * np.abs(exact).max()
        yield near(f"amplitude of {name}", amplitude, target, 0.05, "mm/s")
        yield Measurement(f"error in {name} over the day", relative_error(ours, exact))

    noon, planes = run.at(DAY + 6 * HOUR), {}
    for name in "uw":
        planes[f"arpspy, {name}"] = section(noon, name)
        exact = _exact(noon, name, noon.dimensions(name)[0], "x")
        planes[f"Theory, {name}"] = section(noon, name, exact)
    figure = sections("Sea breeze, 6 h after sunrise", planes, z=(0, 3), size=(3.4, 2.0), columns=2)
    yield CaseFigure("Air flows in below towards the warm ground, on the left, and rises.", figure)


def _exact(state: Snapshot, name: str, up: str, across: str) -> Array:
    return getattr(BREEZE.fields(state[across], state[up], state.time), name)
