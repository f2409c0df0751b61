"""Waves over a round hill (Smith 1980; Rõõm 2006)."""

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array, derivative, to_heights
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.quantities import describe, duration, length
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, between
from arpspy.validation.figures import sections
from arpspy.validation.measures import correlation, relative_error
from arpspy.validation.runner import CaseRunner
from arpspy.validation.steady_state import Window, steady_wave

# Rõõm gives the hill, the wind, the cells and the spacing. Of N he says only that it rises.
ROOMS_HILL = {
    "nx": 279, "ny": 103, "nz": 65, "dx": 550.0, "dy": 550.0, "dz": 350.0,
    "hmount": 250.0, "mntwidx": 2500.0, "mntwidy": 2500.0, "mntctrx": 40e3, "mntctry": 27.5e3,
    "ubar0": 25.0, "buoyancy_frequency": "0.01, 0.0125, 0.015, 0.02",
    "layer_tops": "3500.0, 7000.0, 10500.0",
    "dtbig": 12.0, "dtsml": 1.0, "tstop": 2400.0, "thisdmp": 2400.0,
    "zbrdmp": 12000.0, "cfrdmp": 0.025,
}  # fmt: skip


@case(seconds=25, full_seconds=200)
def hill3d(runner: CaseRunner) -> Findings:
    """Waves over a round hill (Smith 1980; Rõõm 2006).

    A wind of 10 m/s with N = 0.01/s crosses a hill 10 m high and 5 km in half-width. At Ut/a = 14
    the drag ∫ p′ ∂h/∂x dx dy is divided by that of the linear solver. p′ is extrapolated to the
    ground from the three lowest levels.

    The full case adds Rõõm's hill: 250 m high and 2.5 km in half-width, at 25 m/s, on 276 by 100
    by 62 cells 550 m wide. His profile of N is not published, so here N rises in four steps from
    0.01 to 0.02/s. At Ut/a = 24, w is compared with the linear solver below 10 km, from 10 km
    upstream to 40 km downstream and within 20 km to each side.
    """
    window, run = Window(x=(15, 65), z=(0, 7), y=(10, 50)), runner.run()
    wave = steady_wave(run)
    yield between("drag, as a share of theory", _drag(run.last) / wave.drag[0], 0.9, 1.1)
    pair = window.of(run.last, wave.fields["w"])
    yield Measurement("correlation of w with the linear solver", correlation(*pair))
    yield CaseFigure("The low hill.", _maps(run.last, wave.fields["w"], 3000.0, window))
    if runner.full:
        window, run = Window(x=(30, 80), z=(0, 10), y=(7.5, 47.5)), runner.run(**ROOMS_HILL)
        state, theory = run.last, steady_wave(run).fields["w"]
        pair = window.of(state, theory)
        yield at_least("correlation of w over Rõõm's hill", correlation(*pair), 0.9)
        yield Measurement("error in w over Rõõm's hill", relative_error(*pair))
        yield CaseFigure("Rõõm's hill, near 500 hPa.", _maps(state, theory, 5500.0, window))


def _drag(state: Snapshot) -> float:
    pressure, x, y = state["pprt"], state["x"], state["y"]
    at_ground = (15 * pressure[0] - 10 * pressure[1] + 3 * pressure[2]) / 8
    slope = derivative(state["terrain"], x[None, :], axis=1)
    return float((at_ground * slope).sum() * (x[1] - x[0]) * (y[1] - y[0]))


def _maps(state: Snapshot, theory: Array, height: float, window: Window) -> Figure:
    x, y = np.meshgrid(state["x"] / KILOMETRE, state["y"] / KILOMETRE)
    ours, theirs = (to_heights(w, state["zp"], height) for w in (state["w"], theory))
    planes = {
        title: FieldSlice(x, y, values, describe(state.history, "w"))
        for title, values in (("arpspy", ours), ("Theory", theirs), ("Difference", ours - theirs))
    }
    subject = f"Vertical velocity at z = {length(height)}, t = {duration(state.time)}"
    return sections(subject, planes, x=window.x, z=window.y, size=(3.0, 2.4), columns=3, up="y")
