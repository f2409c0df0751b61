"""Dry bubbles in neutral air: one that rises, and one that sinks with and without hydrostatics."""

import numpy as np

from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import GRAVITY
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, near
from arpspy.validation.figures import section, sections
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRun, CaseRunner


@case(seconds=3)
def thermal_dry(runner: CaseRunner) -> Findings:
    """A warm bubble rises through neutral air (Bryan and Fritsch 2002).

    The bubble is 2 K warm and 2 km in radius. It is run for 1000 s on a grid of 100 m, with
    Runge-Kutta steps, fifth-order advection and no viscosity. The extremes of w are compared with
    those of Bryan's model. The overshoots of θ′ belong to the advection scheme, and are not judged.
    """
    state = runner.run().last
    yield near("greatest w", state["w"].max(), 14.5396, 0.05, "m/s")
    yield near("least w", state["w"].min(), -8.58069, 0.05, "m/s")
    yield Measurement("greatest θ′", float(state["ptprt"].max()), "K", "2.0718")
    yield Measurement("least θ′", float(state["ptprt"].min()), "K", "-0.14441")
    planes = {"θ′": section(state, "ptprt"), "w": section(state, "w")}
    figure = sections("The thermal at 1000 s", planes, x=(5, 15), size=(3.3, 3.3), columns=2)
    yield CaseFigure("The thermal has curled into two rotors under a thin arch.", figure)


@case(seconds=4)
def cold_bubble(runner: CaseRunner) -> Findings:
    """A sinking bubble, hydrostatic and not, at 1 km and at 100 m (Rõõm 2006).

    A bubble 0.5 K cold and 1 km deep is 20 cells wide on either grid. On the coarser one every
    horizontal length and every time is ten times as great, which leaves the hydrostatic
    equations unchanged. So only the vertical acceleration tells the two grids apart.

    There is no exact solution, and Rõõm gives no figures, so the set-up is this project's own. The
    criteria are his conclusions: the two kinds of run differ more on the finer grid, and (dw/dt)/g,
    taken along the flow from the nonhydrostatic run's history, is larger there.
    """
    planes, differences, accelerations = {}, [], []
    for stretch, spacing in ((10, "1 km"), (1, "100 m")):
        full, hydrostatic = (runner.run(**_stretched(stretch), hydrostatic=on) for on in (0, 1))
        differences.append(relative_error(hydrostatic.last["ptprt"], full.last["ptprt"]))
        accelerations.append(_peak_acceleration(full) / GRAVITY)
        yield Measurement(f"difference in θ′ at {spacing}", differences[-1])
        yield Measurement(f"peak (dw/dt)/g at {spacing}", accelerations[-1])
        for kind, run in (("Nonhydrostatic", full), ("Hydrostatic", hydrostatic)):
            planes[f"{kind}, {spacing}, {run.last.time:g} s"] = section(run.last, "ptprt")
    yield at_least("difference, 100 m over 1 km", differences[1] / differences[0], 1)
    yield at_least("peak (dw/dt)/g, 100 m over 1 km", accelerations[1] / accelerations[0], 1)
    figure = sections("θ′ of the sinking bubble", planes, size=(4.3, 1.6), columns=2)
    yield CaseFigure("The hydrostatic bubble falls at about the right speed only at 1 km.", figure)


def _stretched(factor: float) -> dict[str, float]:
    """The input's horizontal lengths and its times, multiplied by a factor."""
    lengths = {"dx": 100, "dy": 100, "pt0radx": 1000, "pt0ctrx": 6400}
    times = {"dtbig": 1, "dtsml": 0.17, "tstop": 400, "thisdmp": 10}
    rates = dict.fromkeys(("cfcm2h", "cfcm2v"), 2e-3 / factor)
    return {key: factor * value for key, value in (lengths | times).items()} | rates


def _peak_acceleration(run: CaseRun) -> float:
    """The largest |∂w/∂t + u ∂w/∂x + w ∂w/∂z|, by centred differences among the records."""
    time, z, x = (run.history[name].values for name in ("time", "z", "x"))
    states = [Snapshot(run.history, record) for record in range(len(time))]
    u, w = (np.array([state.centred(name)[:, 0] for state in states]) for name in "uw")
    local, upward, along = np.gradient(w, time, z, x)
    return float(np.abs(local + u * along + w * upward)[1:-1].max())
