"""Two of Pielke's tests of a model: what it conserves, and where it leaves hydrostatic balance."""

import numpy as np

from arpspy.analysis.diagnosis import Diagnosis, diagnose
from arpspy.analysis.nonhydrostatic import anomaly
from arpspy.plot.diagnosis import budget_terms
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, at_most
from arpspy.validation.figures import graphs, section, sections
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRunner

CONSERVING = {"moist_equations": "'complete'", "sadvopt": 5}
STRIP_CELLS = 9


@case(seconds=25)
def closed_storm(runner: CaseRunner) -> Findings:
    """The Del City storm between periodic sides keeps its air and its water.

    It runs for an hour with nothing to correct the totals: once as ARPS would, with centred
    advection and clipping of negative water, and once with the complete moist equations and
    positive-definite transport. A drift is the size of the change, counting the accumulated rain,
    over the first amount.

    The drifts are those that `arpspy diagnose` takes from the run's budgets. They are also summed
    afresh from the fields of the first and last records, which are in single precision.
    """
    plain, complete = runner.run(), runner.run(**CONSERVING)
    first, second = diagnose(plain.path), diagnose(complete.path)
    yield at_most("drift of dry mass", _size(first["mass_drift"]), 1e-4, "", "Fortran ARPS 1.3e-3")
    unclipped = _size(first["water_drift_without_clipping"])
    yield at_most("drift of water, clipping aside", unclipped, 1e-3)
    yield Measurement("drift of water", _size(first["water_drift"]), "", "Fortran ARPS 5.3e-3")
    mass, water = _size(second["mass_drift"]), _size(second["water_drift"])
    yield at_most("drift of dry mass, complete equations", mass, 2e-5, "", "CM1 1.0e-5")
    yield at_most("drift of water, complete equations", water, 2e-4, "", "CM1 1.0e-4")
    gap = np.max([_gap_to_history(report) for report in (first, second)])
    yield at_most("largest gap to a drift from the history alone", gap, 2e-7)
    yield CaseFigure("With centred advection.", budget_terms(plain.history, first["budgets"]))
    figure = budget_terms(complete.history, second["budgets"])
    yield CaseFigure("With the complete equations and positive-definite transport.", figure)


@case(seconds=7)
def heated_strip(runner: CaseRunner) -> Findings:
    """The nonhydrostatic pressure grows as a heated strip narrows (Pielke, Figs 12-4 to 12-6).

    Strips 27, 9, 2.7 and 0.9 km wide, each of nine cells, heat calm air with N = 0.01 /s for 30
    minutes. Pielke prescribes the ground's temperature and this case its heat flux, so the criteria
    are his conclusions and not his figures. The share of R′ is its rms over that of p′H.

    The strips of 9 and 2.7 km are also run with the hydrostatic equations. That should leave no R′,
    and should overstate the updraft more over the narrower strip.
    """
    runs = {width: runner.run(**_strip(width)) for width in (27.0, 9.0, 2.7, 0.9)}
    shares = np.array([_share(diagnose(run.path)) for run in runs.values()])
    for width, share in zip(runs, shares, strict=True):
        yield Measurement(f"share of R′ at {width:g} km", share)
    yield at_least("least growth of the share, strip to strip", (shares[1:] / shares[:-1]).min(), 1)

    planes, excess, left = {}, [], []
    for width in (9.0, 2.7):
        full, hydrostatic = runs[width].last, runner.run(**_strip(width), hydrostatic=1)
        excess.append(hydrostatic.last["w"].max() / full["w"].max())
        left.append(_share(diagnose(hydrostatic.path)) / _share(diagnose(runs[width].path)))
        yield Measurement(f"peak w, hydrostatic over full, at {width:g} km", excess[-1])
        difference = relative_error(hydrostatic.last["w"], full["w"])
        yield Measurement(f"difference in w at {width:g} km", difference)
        for title, name in (("p′H", "pprt_hydrostatic"), ("R′", "pprt_nonhydrostatic")):
            planes[f"{title}, strip of {width:g} km"] = section(full, name, anomaly(full, name))
    yield at_least("hydrostatic excess of peak w, 2.7 km over 9 km", excess[1] / excess[0], 1)
    yield at_most("share of R′, hydrostatic run over full", np.max(left), 0.1)

    figure, (axes,) = graphs("The share of R′ at 30 min")
    axes.loglog(list(runs), shares, "o-", markersize=4)
    axes.set_xticks(list(runs), [f"{width:g}" for width in runs])
    axes.set_xticks([], minor=True)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")
    axes.set(xlabel="width of the strip (km)", ylabel="rms R′ over rms p′H", ylim=(0.005, 1))
    yield CaseFigure("The narrower the strip, the less hydrostatic the flow.", figure)

    figure = sections(
        "The parts of p′ at 30 min, less their means at each height",
        planes,
        z=(0, 2),
        size=(3.9, 1.6),
        columns=2,
        shared_scale=False,
    )
    yield CaseFigure("R′ fills in the hydrostatic low, and so weakens the inflow.", figure)


def _strip(kilometres: float) -> dict[str, object]:
    """The input's 81 cells, resized so that the middle nine span the strip."""
    spacing = round(1000 * kilometres / STRIP_CELLS)
    edges = f"{4 * STRIP_CELLS * spacing}, {5 * STRIP_CELLS * spacing}"
    steps = {"dtbig": min(3.0, spacing / 100), "dtsml": min(0.5, spacing / 600)}
    return {"dx": spacing, "dy": spacing, "surface_flux_strip": edges, **steps}


def _size(drift: float | None) -> float:
    return np.nan if drift is None else abs(drift)


def _gap_to_history(report: Diagnosis) -> float:
    reported = [report["mass_drift"], report["water_drift"]]
    summed = [report["from_history"][name] for name in ("mass_drift", "water_drift")]
    return float(np.abs(np.array(reported, float) - np.array(summed, float)).max())


def _share(report: Diagnosis) -> float:
    return _size((report["nonhydrostatic"] or {})["rms_share"][-1])
