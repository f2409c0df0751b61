"""The density current of Straka et al. (1993), at rest and in a mean wind."""

import math

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, between, near
from arpspy.validation.figures import THEORY, draw_convergence, graphs, section, sections
from arpspy.validation.measures import convergence_order, relative_error
from arpspy.validation.runner import CaseRunner

HALF_WIDTH, DEPTH = 25600.0, 6400.0
FRONT, COLDEST = 15537.0, -9.77  # of Straka et al.'s reference run, at 25 m
WINDS = {"u": (-15.19, 36.46), "w": (-15.95, 12.93)}
SPACINGS = (400.0, 200.0, 100.0, 50.0)
SCHEMES: dict[str, dict[str, object]] = {
    "fifth order": {"advection": "upwind5"},
    "second order": {"madvopt": 1, "sadvopt": 1},
}

Series = dict[str, dict[float, Snapshot]]  # for each scheme, the last state at each spacing


@case(seconds=25, full_seconds=200)
def density(runner: CaseRunner) -> Findings:
    """A cold bubble falls and spreads as a density current (Straka et al. 1993).

    The viscosity is fixed at 75 m²/s, so the flow converges as the grid is refined. It is run with
    Runge-Kutta steps from 400 m down, with fifth- and second-order advection. The criteria are for
    fifth order at 50 m and 900 s, against the paper's reference run at 25 m. The front is where
    θ′ = −1 K on the lowest level.

    `--full` adds second order at 50 m and fifth order at 25 m, and measures every run's error in θ′
    against the cell means of that finest one.
    """
    series = {
        label: {
            spacing: runner.run(**_grid(spacing, HALF_WIDTH), **scheme).last
            for spacing in (SPACINGS if runner.full or label == "fifth order" else SPACINGS[:-1])
        }
        for label, scheme in SCHEMES.items()
    }
    state = series["fifth order"][50]
    yield near("front", _front(state), FRONT, 0.02, "m")
    coldest = state["ptprt"].min()
    yield between("least θ′", coldest, COLDEST - 0.3, COLDEST + 0.3, "K", f"{COLDEST}")
    for name, (least, greatest) in WINDS.items():
        yield near(f"greatest {name}", state[name].max(), greatest, 0.08, "m/s")
        yield near(f"least {name}", state[name].min(), least, 0.08, "m/s")
    yield CaseFigure("Fifth order on the left, and second order on the right.", _gallery(series))
    yield CaseFigure("The front and the coldest air as the grid is refined.", _approach(series))
    if runner.full:
        finest = runner.run(**_grid(25.0, HALF_WIDTH), **SCHEMES["fifth order"]).last
        yield from _convergence(series, finest)


@case(seconds=10, full_seconds=80)
def density_translating(runner: CaseRunner) -> Findings:
    """The density current in a wind of 20 m/s, which should change nothing (SRNWP test set).

    Both halves of the current are run between periodic sides at 100 m, with Runge-Kutta steps and
    fifth-order advection, once in the wind and once at rest. Each front is measured from the
    centre, which the wind has moved by 18 km. `--full` repeats this at 50 m.
    """
    for spacing in (100.0, 50.0) if runner.full else (100.0,):
        grid = _grid(spacing, 2 * HALF_WIDTH)
        moving = runner.run(**grid).last
        resting = runner.run(**grid, ubar0=0, pt0ctrx=HALF_WIDTH).last
        reach = _front(resting) - HALF_WIDTH
        for side, mirrored in (("downwind", False), ("upwind", True)):
            front = _front(moving, mirrored) - HALF_WIDTH
            measure = f"{side} front at {spacing:g} m"
            yield near(measure, front, reach, 0.02, "m", f"{reach:.0f} in arpspy at rest")
        difference = relative_error(moving["ptprt"], resting["ptprt"])
        yield Measurement(f"difference in θ′ from the resting run at {spacing:g} m", difference)
        planes = {"In the wind": section(moving, "ptprt"), "At rest": section(resting, "ptprt")}
        figure = sections(f"θ′ at 900 s, on a grid of {spacing:g} m", planes, x=(8, 43), z=(0, 5))
        yield CaseFigure("The wind has brought the current to the middle of the domain.", figure)


def _grid(spacing: float, width: float) -> dict[str, float]:
    """Runge-Kutta steps in proportion to the spacing, each of six small steps."""
    counts = {"nx": round(width / spacing) + 3, "nz": round(DEPTH / spacing) + 3}
    steps = {"tintegopt": 3, "dtbig": spacing / 100, "dtsml": spacing / 590}
    return counts | steps | dict.fromkeys(("dx", "dy", "dz"), spacing)


def _front(state: Snapshot, mirrored: bool = False) -> float:
    """The last x at which θ′ = −1 K on the lowest level, or in the mirror image of that level."""
    theta = state["ptprt"][0, 0, :: -1 if mirrored else 1]
    cold = np.flatnonzero(theta < -1)
    if not cold.size:
        return math.nan
    edge = slice(cold[-1], cold[-1] + 2)
    return float(np.interp(-1, theta[edge], state["x"][edge]))


def _gallery(series: Series) -> Figure:
    planes = {
        f"{spacing:g} m, {label}": section(states[spacing], "ptprt")
        for spacing in SPACINGS
        for label, states in series.items()
        if spacing in states
    }
    return sections(
        "θ′ at 900 s", planes, x=(4, 18), z=(0, 4), size=(4.2, 1.2), columns=2, limits=(-10, 0)
    )


def _approach(series: Series) -> Figure:
    figure, (fronts, minima) = graphs("The current at 900 s", ["Front", "Least θ′"])
    for label, states in series.items():
        fronts.plot([*states], [_front(state) / 1000 for state in states.values()], "o-")
        coldest = [state["ptprt"].min() for state in states.values()]
        minima.plot([*states], coldest, "o-", label=label)
    for axes, target, name in ((fronts, FRONT / 1000, "x (km)"), (minima, COLDEST, "θ′ (K)")):
        axes.axhline(target, **THEORY).set_label("Straka et al., 25 m")
        axes.set(xscale="log", xlabel="spacing (m)", ylabel=name)
        axes.set_xticks(SPACINGS, [f"{spacing:g}" for spacing in SPACINGS])
        axes.minorticks_off()
    minima.legend(loc="center right")
    return figure


def _convergence(series: Series, finest: Snapshot) -> Findings:
    yield Measurement("front at 25 m", _front(finest), "m", f"{FRONT:g}")
    yield Measurement("least θ′ at 25 m", float(finest["ptprt"].min()), "K", f"{COLDEST}")
    errors = {
        label: [_error(state["ptprt"], finest["ptprt"]) for state in states.values()]
        for label, states in series.items()
    }
    for label, values in errors.items():
        order = convergence_order(SPACINGS[1:], values[1:])
        yield Measurement(f"rate of convergence from 200 to 50 m, {label}", order)
    figure, (axes,) = graphs("Error in θ′ against the run at 25 m")
    draw_convergence(axes, SPACINGS, errors)
    yield CaseFigure("Pressure and viscosity are of second order with either advection.", figure)


def _error(coarse: Array, fine: Array) -> float:
    levels, _, columns = coarse.shape
    blocks = fine.reshape(levels, len(fine) // levels, columns, -1)
    return relative_error(coarse[:, 0], blocks.mean(axis=(1, 3)))
