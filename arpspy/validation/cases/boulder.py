"""The downslope windstorm at Boulder, Colorado, on 11 January 1972."""

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.snapshot import Snapshot
from arpspy.dynamics.damping.rayleigh_sponge import SpongeOptions
from arpspy.plot.quantities import duration
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least
from arpspy.validation.figures import section, sections
from arpspy.validation.runner import CaseRunner

ALOFT = 8000.0
ISENTROPES = np.arange(280.0, 600.0, 8.0)


@case(seconds=20)
def boulder(runner: CaseRunner) -> Findings:
    """The Boulder windstorm of 11 January 1972 (Doyle et al. 2000).

    The air of that morning's ascent from Grand Junction crosses a ridge 2 km high for 3 h, with no
    surface friction. The waves must overturn between 8 km and the sponge: θ must fall with height
    there. The wind on the lee slope must be twice the strongest that is found upstream below the
    height of the crest.

    There is no exact solution, and breaking waves are chaotic. The sounding is the observed one,
    thinned, and not the prepared profile of that comparison, so the criteria are qualitative. The
    wind's whole speed is taken to cross the ridge. Its westerly part alone, which is reversed
    near the ground, is blocked and gives no windstorm: 21 m/s in the lee.
    """
    run = runner.run()
    state, terrain = run.last, run.settings.terrain
    theta, height = state["pt"], state["height"]
    aloft = (height > ALOFT) & (height < run.settings.of(SpongeOptions).base_height)
    fall = np.maximum.accumulate(theta, axis=0) - theta
    lee = state["u"][0, :, state["x_stag"] > terrain.centre_x].max()
    upstream = state["ubar"][height[:, 0, 0] < terrain.height, 0, 0].max()
    yield at_least("greatest fall of θ with height aloft", fall[aloft].max(), 1, "K")
    yield Measurement("strongest wind at the ground in the lee", lee, "m/s")
    yield at_least("that wind, over the upstream low-level wind", lee / upstream, 2)
    yield CaseFigure("The wind across the ridge, with isentropes 8 K apart.", _figure(state))


def _figure(state: Snapshot) -> Figure:
    wind, theta = section(state, "u"), section(state, "pt")
    title = f"Boulder windstorm, t = {duration(state.time)}"
    figure = sections(title, {"": wind}, x=(50, 190), z=(0, 20), ground=state, size=(6.4, 3.6))
    figure.axes[0].contour(*theta[:3], ISENTROPES, colors="black", linewidths=0.6)
    return figure
