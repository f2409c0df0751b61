"""Rõõm's method: run low mountains to a steady state, and compare with the linear solver."""

import numpy as np

from arpspy.analysis.interpolation import Array, to_heights
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.plot.layers import KILOMETRE
from arpspy.theory.lee_waves import trapped_wavelengths, wavelength_of
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, at_most, between, near
from arpspy.validation.figures import MODEL, THEORY, beside_theory, graphs
from arpspy.validation.measures import correlation, relative_error
from arpspy.validation.runner import CaseRunner
from arpspy.validation.steady_state import Window, steady_wave

CORRELATION = "correlation of w with the linear solver"
ERROR = "error in w against the linear solver"


@case(seconds=5, full_seconds=10)
def ridge_nh(runner: CaseRunner) -> Findings:
    """Nonhydrostatic waves over a narrow ridge (Rõõm 2006).

    Isothermal air at 15 m/s crosses a ridge 10 m high and 2.5 km in half-width. At Ut/a = 54, w is
    compared with the steady solution of the same equations, below the sponge and from 15 km
    upstream to 35 km downstream.

    The full case adds Rõõm's height of 250 m. There N h/U is 0.33 and the flow is no longer
    linear, so it is shown but not judged.
    """
    yield from _narrow_ridge(runner)


@case(seconds=12, full_seconds=24)
def ridge_hydrostatic(runner: CaseRunner) -> Findings:
    """The same narrow ridge under the hydrostatic equations (Rõõm 2006).

    The method is that of `ridge_nh`, with `hydrostatic = 1` in both the model and the linear
    solver. The waves that leaned downstream now stand above the ridge. The correlation with the
    nonhydrostatic solution shows how well the measure tells the two apart.
    """
    yield from _narrow_ridge(runner)


def _narrow_ridge(runner: CaseRunner) -> Findings:
    window, run = Window(x=(15, 65), z=(0, 10)), runner.run()
    theory = steady_wave(run).fields["w"]
    pair = window.of(run.last, theory)
    yield at_least(CORRELATION, correlation(*pair), 0.95)
    yield Measurement(ERROR, relative_error(*pair))
    other = steady_wave(run, hydrostatic=not run.settings.equations.hydrostatic).fields["w"]
    yield Measurement(
        "correlation with the other equations", correlation(*window.of(run.last, other))
    )
    yield CaseFigure("A ridge 10 m high.", beside_theory(run.last, "w", theory, **window.layout))
    if runner.full:
        run = runner.run(hmount=250.0)
        theory = steady_wave(run).fields["w"]
        yield Measurement("correlation at 250 m", correlation(*window.of(run.last, theory)))
        yield CaseFigure(
            "A ridge 250 m high.", beside_theory(run.last, "w", theory, **window.layout)
        )


@case(seconds=8)
def lee_waves(runner: CaseRunner) -> Findings:
    """Lee waves trapped by wind shear (Wurtele, Sharman and Keller 1987).

    A Boussinesq wind of 10 m/s + 0.0025 z, with N = 0.01/s, crosses a ridge 100 m high and 2.5 km
    in half-width for 4 h. The free waves lie at the zeros of a Bessel function. The shortest is
    measured as the spectral peak of w at 2 km, from 10 to 140 km downstream. w is compared with the
    linear solver below 15 km, from 20 km upstream to 140 km downstream.

    The third and longer free waves would turn back above the lid. The model absorbs them, and the
    linear solver lets them leave. Most of the error in w is phase: a wavelength that is 1 % too
    long adds up over nine waves.
    """
    window, run = Window(x=(20, 180), z=(0, 15)), runner.run()
    state, theory = run.last, steady_wave(run).fields["w"]
    lee = (state["x"] > 50e3) & (state["x"] < 180e3)
    train = state.at_heights("w", 2000.0)[0, lee]
    exact = trapped_wavelengths(10.0, 0.0025, 0.01, longest=20e3)[0]
    found = wavelength_of(train, run.settings.domain.dx)
    yield near("trapped wavelength", found / KILOMETRE, exact / KILOMETRE, 0.05, "km")
    pair = window.of(state, theory)
    yield at_least(CORRELATION, correlation(*pair), 0.9)
    yield Measurement(ERROR, relative_error(*pair))
    yield CaseFigure(
        "The 15 km wave lies low, and the 34 km wave above it.",
        beside_theory(state, "w", theory, **window.layout),
    )


@case(seconds=6, full_seconds=12)
def schaer(runner: CaseRunner) -> Findings:
    """A rippled ridge, which tests the metric terms (Schär et al. 2002; Klemp et al. 2003).

    A wind of 10 m/s with N = 0.01/s crosses a ridge 25 m high for 5 h, on cells of 500 by 300 m.
    w is compared with the linear solver within 25 km of the peak and below 10 km.

    The full case adds Schär's height of 250 m. No wave shorter than 2πU/N = 6.3 km can rise, but
    inconsistent metric terms put the 4 km ripples at every height. The measure is the share of the
    root mean square of w, on level surfaces from 4 to 10 km, in waves shorter than 5 km.
    """
    window, run = Window(x=(25, 75), z=(0, 10)), runner.run()
    theory = steady_wave(run).fields["w"]
    yield at_least(CORRELATION, correlation(*window.of(run.last, theory)), 0.97)
    aloft = window._replace(z=(3, 10)).of(run.last, theory)
    yield at_most("error in w above 3 km", relative_error(*aloft), 0.15)
    yield CaseFigure("A ridge 25 m high.", beside_theory(run.last, "w", theory, **window.layout))
    if runner.full:
        run = runner.run(hmount=250.0)
        theory = steady_wave(run).fields["w"]
        published = f"linear theory {short_wave_share(run.last, theory):.3f}"
        share = short_wave_share(run.last, run.last["w"])
        yield at_most("share of short waves aloft, at 250 m", share, 0.05, published=published)
        yield Measurement("correlation at 250 m", correlation(*window.of(run.last, theory)))
        yield CaseFigure(
            "A ridge 250 m high.", beside_theory(run.last, "w", theory, **window.layout)
        )


def short_wave_share(state: Snapshot, w: Array) -> float:
    x = state["x"]
    aloft = to_heights(w, state["zp"], np.linspace(4e3, 10e3, 21))[:, 0]
    power = np.abs(np.fft.rfft(aloft * np.hanning(x.size))) ** 2
    short = np.fft.rfftfreq(x.size, x[1] - x[0]) > 1 / 5e3
    return float(np.sqrt(power[:, short].sum() / power.sum()))


@case(seconds=20)
def mountain_converged(runner: CaseRunner) -> Findings:
    """The linear hydrostatic wave of `mwavl1a`, converged.

    The spacing is halved, to 1 km by 125 m, with Runge-Kutta steps and fifth-order advection. The
    momentum flux is averaged below 6.4 km and over Ut/a = 50 to 60, and divided by the hydrostatic
    formula (π/4) ρ N U h². w is compared with the linear solver over 80 by 12 km.

    The flux cannot reach 1: the linear solver, which is not hydrostatic, gives 0.99, and the
    longest waves rise so slowly that some have not yet arrived.
    """
    window, run = Window(x=(56, 136), z=(0, 12)), runner.run()
    wave, formula = steady_wave(run), steady_wave(run, hydrostatic=True).drag[0]
    heights = np.arange(100.0, 6401.0, 100.0)
    fluxes = {
        time: -momentum_flux(run.at(time), heights).values / formula
        for time in (25e3, 27.5e3, 30e3)
    }
    published = f"linear solver {wave.drag[0] / formula:.3f}"
    yield between("momentum flux", np.mean(list(fluxes.values())), 0.97, 1.01, published=published)
    yield at_most(ERROR, relative_error(*window.of(run.last, wave.fields["w"])), 0.10)
    yield CaseFigure(
        "The wave at Ut/a = 60.", beside_theory(run.last, "w", wave.fields["w"], **window.layout)
    )
    figure, (axes,) = graphs("Momentum flux, as a share of the hydrostatic formula")
    axes.plot(np.mean(list(fluxes.values()), axis=0), heights / KILOMETRE, **MODEL)
    axes.axvline(wave.drag[0] / formula, **THEORY)
    axes.set(xlabel="flux", ylabel="z (km)", xlim=(0.9, 1.05))
    axes.legend()
    yield CaseFigure("The mean from Ut/a = 50 to 60.", figure)
