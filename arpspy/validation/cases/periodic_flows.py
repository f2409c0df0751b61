"""The flows in a periodic box that the ARPS guide tests: Beltrami's, and an inertial circle."""

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.theory.beltrami import Beltrami
from arpspy.theory.inertial import inertial_wind
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import at_most, between
from arpspy.validation.figures import MODEL, THEORY, draw_convergence, graphs
from arpspy.validation.measures import convergence_order
from arpspy.validation.runner import CaseRun, CaseRunner

BOX = 267.0, 118.0, 44.0  # m
FLOW = Beltrami(2.0, (4 * np.pi / BOX[0], 2 * np.pi / BOX[1], 2 * np.pi / BOX[2]), viscosity=1.0)
SERIES = 12, 18, 27  # cells to a wave, in every direction
SHOWN_LEVEL = 8


@case(seconds=20)
def beltrami(runner: CaseRunner) -> Findings:
    """A decaying Beltrami flow (Shapiro 1993).

    The flow solves the full Navier-Stokes equations, so it tests advection, pressure and
    viscosity together. The grid is that of the ARPS guide, 89 × 59 × 44 cells, with second-order
    advection and leapfrog. The error is the largest in any component at any point, over the
    largest exact component at that time. The speed of sound is lowered to 35 m/s.

    The order of convergence comes from three coarser grids. Viscosity is stepped forward, to
    first order in time, so the large step goes as the square of the spacing.
    """
    run = runner.run()
    for time in (41, 82):
        error = 100 * _largest_error(run.at(time))
        yield at_most(f"largest wind error at {time} s", error, 1.5, "%", "ARPS guide 3")
    yield CaseFigure("The wind at 41 s, and its decay.", _draw_beltrami(run))

    spacings = [BOX[2] / cells for cells in SERIES]
    errors = [_largest_error(_on_grid(runner, cells).last) for cells in SERIES]
    yield between("order of convergence", convergence_order(spacings, errors), 1.8, 2.3)
    figure, (axes,) = graphs("Beltrami flow, t = 41 s")
    draw_convergence(axes, spacings, {"largest wind error": errors})
    yield CaseFigure("The error against the vertical spacing.", figure)


@case(seconds=9)
def coriolis(runner: CaseRunner) -> Findings:
    """An inertial oscillation under the complete Coriolis force.

    A uniform wind of (2, 3, 1) m/s at 45° N turns about the Earth's axis for 6 h, in a periodic
    box of constant density and in double precision. Every point is compared with the exact
    solution every 15 min.
    """
    history = runner.run().history
    times = history["time"].values
    theory = inertial_wind((2.0, 3.0, 1.0), 45.0, times)
    figure, (axes,) = graphs("Inertial oscillation", size=(5.0, 3.0))
    for name, exact in zip("uvw", theory, strict=True):
        wind = history[name].values.reshape(len(times), -1)
        error = np.abs(wind - exact[:, None]).max()
        yield at_most(f"largest error in {name}", error, 0.001, "m/s", "ARPS guide 0.001")
        axes.plot(times / 3600, wind.mean(axis=1), "o", markersize=3.5, label=f"arpspy, {name}")
        axes.plot(times / 3600, exact, **THEORY)[0].set_label("theory" if name == "w" else "_")
    axes.set(xlabel="time (h)", ylabel="wind (m/s)")
    axes.legend()
    yield CaseFigure("Half a turn of the wind.", figure)


def _on_grid(runner: CaseRunner, cells: int) -> CaseRun:
    return runner.run(
        nx=2 * cells + 3, ny=cells + 3, nz=cells + 3,
        dx=BOX[0] / (2 * cells), dy=BOX[1] / cells, dz=BOX[2] / cells,
        dtbig=41 / cells**2, dtsml=0.8 / cells, tstop=41.0,
    )  # fmt: skip


def _exact(state: Snapshot, name: str) -> Array:
    z, y, x = np.ix_(*(state[axis] for axis in state.dimensions(name)))
    return FLOW.wind(x, y, z, state.time)["uvw".index(name)]


def _largest_error(state: Snapshot) -> float:
    exact = {name: _exact(state, name) for name in "uvw"}
    error = np.max([np.abs(state[name] - values).max() for name, values in exact.items()])
    return float(error / max(np.abs(values).max() for values in exact.values()))


def _draw_beltrami(run: CaseRun) -> Figure:
    state, series = run.at(41), run.series
    titles = f"u at z = {state['z'][SHOWN_LEVEL]:g} m, every 0.4 m/s", "Largest wind"
    figure, (plan, decay) = graphs("Beltrami flow", titles, size=(4.0, 2.6))
    levels = np.arange(-2.2, 2.3, 0.4)
    for values, style in ((state["u"], MODEL), (_exact(state, "u"), THEORY)):
        plan.contour(
            state["x_stag"], state["y"], values[SHOWN_LEVEL], levels, colors=style["color"],
            linestyles=style.get("linestyle", "-"), linewidths=0.9,
        )  # fmt: skip
    plan.set(xlabel="x (m)", ylabel="y (m)")
    plan.grid(visible=False)
    times = series["time"].values
    for name in "uvw":
        decay.plot(
            times[::2], series[f"{name}max"][::2], "o", markersize=3, label=f"arpspy, {name}"
        )
        exact = _exact(run.first, name).max() * FLOW.decay(times)
        decay.plot(times, exact, **THEORY)[0].set_label("theory" if name == "w" else "_")
    decay.set(xlabel="time (s)", ylabel="wind (m/s)")
    decay.legend()
    return figure
