"""Storms in the sounding of Weisman and Klemp (1982), compared with Fortran ARPS."""

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.layers import KILOMETRE, FieldSlice
from arpspy.plot.quantities import describe, duration
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Criterion, at_least, at_most, near
from arpspy.validation.figures import MODEL, THEORY, graphs, section, sections
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRun, CaseRunner

REFERENCE_MODEL = "Fortran ARPS 5.3.4"
SUPERCELL_PEAK, SQUALL_LINE_PEAK = 33.2, 29.7  # m/s, of the reference model
MIDDLE_LEVEL = 5000.0
HOUR = 3600.0


@case(seconds=8)
def supercell(runner: CaseRunner) -> Findings:
    """A supercell that splits into mirror images (Weisman and Klemp 1982).

    A warm bubble grows for 2 h in wind that rises by 30 m/s over 5 km, with Kessler's rain, a
    viscosity of 500 m²/s, periodic sides and a grid of 2 km. At 90 min there must be two updrafts
    at 5 km, well apart, of which the one to the right of the shear turns cyclonically.

    No peak updraft is published for this set-up. The reference model is Fortran ARPS 5.3.4, run on
    the same input with the base state given as a sounding. Both are sampled every minute.
    """
    run = runner.run()
    state = run.at(1.5 * HOUR)
    w, vorticity = (state.at_heights(name, [MIDDLE_LEVEL])[0] for name in ("w", "vorticity"))
    offsets = state["y"] - run.settings.start.centres_y[0]
    strongest = w.max(axis=1)
    right = (offsets < 0)[:, None] & (w > 0.5 * w.max())
    apart = 2 * abs(offsets[strongest.argmax()]) / KILOMETRE
    yield _peak(run, SUPERCELL_PEAK)
    yield at_least("updraft at 5 km", w.max(), 10, "m/s")
    yield at_least("distance between the two updrafts", apart, 20, "km")
    yield at_least("mean vorticity of the right one", 1e3 * vorticity[right].mean(), 1, "10⁻³/s")
    yield at_most("mirror asymmetry of w", relative_error(state["w"][:, ::-1], state["w"]), 0.01)
    plans = {duration(s.time): _plan(s) for s in (run.at(n * HOUR / 2) for n in (1, 2, 3, 4))}
    figure = sections("Vertical velocity at 5 km", plans, size=(2.8, 2.8), columns=2, up="y")
    yield CaseFigure("The storm splits, and its halves move apart.", figure)
    yield CaseFigure("The strongest updraft.", _updraft_figure(run, SUPERCELL_PEAK))


@case(seconds=3)
def squall_line(runner: CaseRunner) -> Findings:
    """A long-lived squall line (Weisman and Klemp's sounding, in 2-D).

    A warm line grows for 3 h in wind that rises by 12 m/s over 2.5 km, with Kessler's rain, a
    viscosity of 500 m²/s, open sides and a grid of 1 km. Every half-hourly record from the first
    hour on must have a cold pool and rain at the ground.

    No peak updraft is published for this set-up. The reference model is Fortran ARPS 5.3.4, run on
    the same input with the base state given as a sounding. Both are sampled every minute.
    """
    run = runner.run()
    mature = run.history.sel(time=slice(HOUR, None))
    coldest = mature["ptprt"].isel(z=0).min(("x", "y"))
    heaviest = HOUR * mature["prcrate"].max(("x", "y"))
    yield _peak(run, SQUALL_LINE_PEAK)
    yield at_most("θ′ of the cold pool at its weakest", coldest.max().item(), -2, "K")
    yield at_least("heaviest rain at its weakest", heaviest.min().item(), 5, "mm/h")
    planes = [section(run.last, name) for name in ("w", "qr", "ptprt")]
    figure = sections(
        f"Squall line, t = {duration(run.last.time)}", {p.quantity.title: p for p in planes},
        x=(140, 260), z=(0, 15),
    )  # fmt: skip
    yield CaseFigure("The line, above the edge of its cold pool.", figure)
    yield CaseFigure("The strongest updraft.", _updraft_figure(run, SQUALL_LINE_PEAK))


def _peak(run: CaseRun, reference: float) -> Criterion:
    return near(
        "peak w",
        run.series["wmax"].max().item(),
        reference,
        0.15,
        "m/s",
        f"{REFERENCE_MODEL}: {reference}",
    )


def _plan(state: Snapshot) -> FieldSlice:
    x, y = np.meshgrid(state["x"] / KILOMETRE, state["y"] / KILOMETRE)
    return FieldSlice(x, y, state.at_heights("w", [MIDDLE_LEVEL])[0], describe(state.history, "w"))


def _updraft_figure(run: CaseRun, reference: float) -> Figure:
    figure, (axes,) = graphs("Maximum vertical velocity", size=(5.0, 2.4))
    series = run.series
    axes.plot(series["time"] / 60, series["wmax"], **MODEL)
    axes.axhline(reference, **THEORY).set_label(f"peak of {REFERENCE_MODEL}")
    axes.set(xlabel="time (min)", ylabel="w (m s⁻¹)", xlim=(0, run.last.time / 60), ylim=(0, None))
    axes.legend()
    return figure
