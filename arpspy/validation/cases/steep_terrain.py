"""Tests of the terrain-following grid, in which steep terrain should make no wave."""

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.theory.potential_flow import PotentialFlow
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_most, near
from arpspy.validation.figures import MODEL, THEORY, beside_theory, graphs, section, sections
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRun, CaseRunner

INVERSION = {"frequency": (0.01, 0.02, 0.01), "tops": (2000.0, 3000.0)}
WIND, HEIGHT, HALF_WIDTH = 10.0, 100.0, 200.0


@case(seconds=25)
def rest(runner: CaseRunner) -> Findings:
    """Air at rest over steep mountains (Klemp 2011).

    Schär's ridge is 1 km high, on a grid of 500 m, under an inversion from 2 to 3 km. The exact
    answer is no motion. The largest w anywhere is noted every 20 s.

    When the air is the base state, which the model subtracts, it must stay at rest to rounding.
    That is checked for an hour in double precision, dry and with Weisman and Klemp's moist
    profile. The hard test lasts 6 h and gives the base state no inversion, so that the pressure
    gradient on sloping levels is the small difference of two large terms.

    That criterion is met with the default fourth-order numerical diffusion along levels, and
    depends on it. The published runs have no mixing (Shaw and Weller) or a small viscosity (Klemp).
    Run so, the model makes grid-scale winds far above the criterion, as the two measurements show.
    """
    subtracted = {
        "initial_air": "base_state", "initial_frequency": (0.01, 0, 0),
        "initial_layer_tops": (0, 0), "precision": "double", "tstop": 3600.0,
    }  # fmt: skip
    dry = {"buoyancy_frequency": INVERSION["frequency"], "layer_tops": INVERSION["tops"]}
    moist = {"inibasopt": 5, "surface_theta": 0.0, "moist": 1, "mphyopt": 1}
    for name, keys in (("dry", dry), ("moist", moist)):
        largest = _largest_w(runner.run(**subtracted, **keys)).max()
        yield at_most(f"largest w in the {name} base state", largest, 1.0e-10, "m/s")

    run = runner.run()
    largest, published = _largest_w(run), "Shaw and Weller 0.37; Klemp about 7"
    yield at_most("largest w when the base lacks the inversion", largest.max(), 1, "m/s", published)
    figure, (axes,) = graphs("Air at rest", size=(5.0, 2.8))
    axes.semilogy(run.series["time"][1:] / 3600, largest[1:], label="smoothed")
    for label, viscosity in (("no mixing", 0.0), ("a viscosity of 15 m²/s", 15.0)):
        rough = runner.run(
            cmix4th=0, tmixopt=viscosity > 0, tmixcst=viscosity, tmixvert=0, tstop=7200
        )
        largest = _largest_w(rough)
        yield Measurement(f"the same in 2 h, unsmoothed, with {label}", largest.max(), "m/s")
        axes.semilogy(rough.series["time"][1:] / 3600, largest[1:], label=label)
    axes.set(xlabel="time (h)", ylabel="largest |w| (m/s)")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend()
    yield CaseFigure("The spurious motion, when the base state lacks the inversion.", figure)
    planes = {"arpspy": section(run.last, "w")}
    figure = sections("Spurious w, t = 6 h", planes, x=(85, 115), z=(0, 8), ground=run.last)
    yield CaseFigure("Where it lies, in the smoothed run.", figure)


@case(seconds=5)
def potential_flow(runner: CaseRunner) -> Findings:
    """Potential flow over a steep ridge.

    Neutral air of constant density crosses a ridge 100 m high and 200 m in half-width, in a
    periodic channel with no mixing or smoothing. A conformal map gives the exact flow for that
    ground and lid, with no assumption of small slope. After 10 min the air has crossed the
    channel nearly twice, so any vorticity that the ridge makes would show.

    The speed-up is u − U at the lowest point above the crest, in model and theory alike. The drag
    is the pressure of the lowest cells on the slopes.
    """
    run = runner.run()
    state, domain = run.last, run.settings.domain
    theory = PotentialFlow(
        lambda x: HEIGHT / (1 + ((x - domain.length_x / 2) / HALF_WIDTH) ** 2),
        domain.length_x, domain.lid_height, WIND,
    )  # fmt: skip
    lowest, ground = state["height"][0, 0], state["terrain"][0]
    exact, _ = theory.wind(state["x_stag"][:-1], 0.5 * (lowest + np.roll(lowest, 1)))
    u, crest = state["u"][0, 0, :-1], domain.cells_x // 2
    yield near("speed-up at the crest", u[crest] - WIND, exact[crest] - WIND, 0.03, "m/s")
    drag = state["pprt"][0, 0] @ (np.roll(ground, -1) - np.roll(ground, 1)) / 2
    scale = state["rhobar"][0, 0, 0] * WIND**2 * HEIGHT
    yield at_most("size of the drag, over ρU²h", 100 * abs(drag) / scale, 2.0, "%", "0")

    _, w = theory.wind(state["x"], state["zp"][:, 0])
    yield Measurement("error in w", relative_error(state["w"][:, 0], w))
    yield CaseFigure("The rise and fall.", beside_theory(state, "w", w, x=(0.8, 2.4), z=(0, 0.6)))
    figure, (axes,) = graphs("Potential flow, lowest level", size=(5.0, 2.4))
    axes.plot(state["x_stag"][:-1] / 1000, u, **MODEL)
    axes.plot(state["x_stag"][:-1] / 1000, exact, **THEORY)
    axes.set(xlabel="x (km)", ylabel="u (m/s)")
    axes.legend()
    yield CaseFigure("The wind along the ground.", figure)


def _largest_w(run: CaseRun) -> Array:
    series = run.series
    return np.abs([series["wmax"].values, series["wmin"].values]).max(axis=0)
