"""The mountain waves of the ARPS 4.0 User's Guide, section 13.8."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from arpspy.analysis.interpolation import Array
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import R_DRY, REFERENCE_PRESSURE
from arpspy.numerics.long_flow import LongFlow
from arpspy.plot.layers import KILOMETRE
from arpspy.plot.vertical import GROUND_COLOUR
from arpspy.theory.ridge_waves import HydrostaticWave, LongWave
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_least, at_most, between
from arpspy.validation.figures import MODEL, THEORY, beside_theory, graphs
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRun, CaseRunner

TEMPERATURE = 250.0
WAVELENGTH = 6400.0  # in the vertical, of all these waves
LOW_LEVELS = 500.0
LINEAR_WINDOW, LONG_WINDOW = (80.0e3, 12.0e3), (32.0e3, 8.0e3)  # width and depth
LINEAR_FLUX = "The momentum flux settles from the ground up."


class WaveComparison:
    """A run beside its exact solution, within a window centred on the ridge."""

    def __init__(
        self,
        run: CaseRun,
        wave: HydrostaticWave | LongWave,
        density: float,
        window: tuple[float, float],
    ) -> None:
        self._run, self._wave, self._exact_flux = run, wave, wave.momentum_flux(density)
        self._centre = run.settings.terrain.centre_x
        self._half_width, self._depth = window[0] / 2, window[1]
        levels, crest = run.last["z_stag"], run.last["terrain"].max()
        self.heights = levels[(crest < levels) & (levels < self._depth)]

    def flux(self, state: Snapshot, top: float = np.inf) -> Array:
        """As a share of the exact flux, on the levels from the crest to `top`."""
        return momentum_flux(state, self.heights[self.heights <= top]).values / self._exact_flux

    def flux_criteria(self, least: float, most: float, published: tuple[str, str]) -> Findings:
        flux = self.flux(self._run.last, WAVELENGTH)
        for which, value, theirs in zip(
            ("least", "greatest"), (flux.min(), flux.max()), published, strict=True
        ):
            yield between(f"{which} flux below 6.4 km, over theory", value, least, most, "", theirs)

    def error(self, state: Snapshot, name: str) -> float:
        exact, inside = self._exact(state, name)
        return relative_error(state.centred(name, keep="z_stag")[inside], exact[inside])

    def field_figure(self, state: Snapshot, name: str) -> Figure:
        left, right = (self._centre + self._half_width * np.array([-1, 1])) / KILOMETRE
        exact, _ = self._exact(state, name)
        return beside_theory(state, name, exact, x=(left, right), z=(0, self._depth / KILOMETRE))

    def flux_figure(self) -> Figure:
        figure, (axes,) = graphs("Momentum flux", size=(4.4, 3.2))
        settings = self._run.settings
        crossing = settings.terrain.half_width_x / settings.start.wind_u
        for age in range(20, round(settings.time.stop / crossing) + 1, 20):
            flux = self.flux(self._run.at(age * crossing))
            axes.plot(flux, self.heights / KILOMETRE, label=f"Ut/a = {age}")
        axes.axvline(1, **THEORY)
        axes.set(xlabel="flux, over theory", ylabel="z (km)", xlim=(0, 1.2), ylim=(0, None))
        axes.legend()
        return figure

    def _exact(self, state: Snapshot, name: str) -> tuple[Array, NDArray[np.bool_]]:
        """`uprt` or `w` in and just around the window, and which points lie inside it."""
        z, x = state["zp" if name == "w" else "height"], state["x"] - self._centre
        near = np.abs(x) <= self._half_width + 2 * self._run.settings.domain.dx
        exact = np.zeros_like(z)
        for level in np.flatnonzero(z.min(axis=(1, 2)) <= 1.1 * self._depth):
            exact[level, 0, near] = self._wave.winds(x[near], z[level, 0, near])[name == "w"]
        return exact, (np.abs(x) <= self._half_width) & (z <= self._depth)


@case(seconds=3)
def mwavl1a(runner: CaseRunner) -> Findings:
    """A linear hydrostatic mountain wave (ARPS guide, 13.8.1).

    Isothermal air at 250 K crosses a ridge 1 m high and 10 km in half-width. The wind rises to
    20 m/s by Ut/a = 5. At Ut/a = 60 the momentum flux is compared with −(π/4) ρ N U h², and w with
    Queney's solution over 80 × 12 km.

    That solution is hydrostatic and the model is not, so its wave leans slightly downstream: the
    exact nonhydrostatic wave has an error of 0.19 by this measure. Fortran ARPS's divergence
    damping also acts on gravity waves, and leans them back. With a tenth of that damping its error
    rises from 0.21 to 0.25, and its w differs from arpspy's by 3 %. The limit allows for this.
    """
    run = runner.run()
    beside = _beside_linear_theory(run)
    yield from beside.flux_criteria(
        0.92, 1.0, ("0.92; Fortran ARPS 0.928", "0.97; Fortran ARPS 0.970")
    )
    reference = "Fortran ARPS 0.21; 0.25 with weak damping"
    yield at_most("error in w", beside.error(run.last, "w"), 0.27, published=reference)
    yield CaseFigure("The wave, as in the guide's figure 13.9.", beside.field_figure(run.last, "w"))
    yield CaseFigure(LINEAR_FLUX, beside.flux_figure())


@case(seconds=3)
def mwavl1a_stretched(runner: CaseRunner) -> Findings:
    """The linear mountain wave on a stretched grid (ARPS guide, 13.8.1).

    As mwavl1a, with levels 75 m apart at the ground and 250 m apart on average. The guide found
    that this recovers the momentum flux near the ground.
    """
    run = runner.run()
    beside = _beside_linear_theory(run)
    flux = beside.flux(run.last, LOW_LEVELS).min()
    yield at_least("least flux below 500 m, over theory", flux, 0.97, published="0.98")
    yield Measurement("error in w", beside.error(run.last, "w"))
    yield CaseFigure(LINEAR_FLUX, beside.flux_figure())


@case(seconds=2)
def mwavl1a_radiating(runner: CaseRunner) -> Findings:
    """The linear mountain wave under a radiating top (Klemp and Durran 1983).

    As mwavl1a, with the lid at 12 km and no sponge. A lid that reflected the wave would cancel its
    momentum flux.
    """
    run = runner.run()
    beside = _beside_linear_theory(run)
    yield from beside.flux_criteria(0.92, 1.03, ("Fortran ARPS 0.974", "Fortran ARPS 1.019"))
    yield Measurement("error in w", beside.error(run.last, "w"))
    yield CaseFigure("The wave passes through the lid.", beside.field_figure(run.last, "w"))
    yield CaseFigure(LINEAR_FLUX, beside.flux_figure())


@case(seconds=25)
def mwav4a(runner: CaseRunner) -> Findings:
    """Long's nonlinear, nonhydrostatic mountain wave (ARPS guide, 13.8.2).

    Boussinesq air with N = 0.01/s crosses a ridge at 10 m/s. The ridge is a streamline of Long's
    solution for h = 570 m and a = 2 km, and is about 500 m high. The momentum flux above the crest
    and the winds over 32 × 8 km are compared with that solution at Ut/a = 80.

    The flow is not steady by then: the flux swings by 5 %, and the
    low-level wind has slowed. The guide's figures, a flux of 0.97 to 1.02 and errors of 0.2 at
    most, are out of reach of Fortran ARPS 5.3.4 too. On this grid and ridge, with a sudden start,
    it gives a flux of 1.01 to 1.07 and errors of 0.25 and 0.15, and its w is within 6 % of
    arpspy's. The limits allow for this. Under a sponge three times as deep and twice as strong,
    arpspy's errors are 0.16 and 0.07.
    """
    run = runner.run()
    terrain, state = run.settings.terrain, run.last
    flow = LongFlow(terrain.height, terrain.half_width_x, terrain.scorer_parameter)
    wave = LongWave(flow, run.settings.start.wind_u)
    beside = WaveComparison(run, wave, state["rhobar"].mean(), LONG_WINDOW)
    yield from beside.flux_criteria(
        0.97, 1.07, ("0.97; Fortran ARPS 1.014", "1.02; Fortran ARPS 1.072")
    )
    for name, symbol, limit, reference in (("uprt", "u′", 0.25, 0.254), ("w", "w", 0.2, 0.151)):
        published = f"0.1 to 0.2; Fortran ARPS {reference}"
        yield at_most(f"error in {symbol}", beside.error(state, name), limit, published=published)
    yield CaseFigure("Streamlines, as in the guide's figure 13.12.", _streamlines(run, flow))
    yield CaseFigure("The wave, as in the guide's figure 13.13.", beside.field_figure(state, "w"))
    yield CaseFigure("The momentum flux above the crest.", beside.flux_figure())


def _beside_linear_theory(run: CaseRun) -> WaveComparison:
    terrain, wind = run.settings.terrain, run.settings.start.wind_u
    wave = HydrostaticWave(terrain.height, terrain.half_width_x, wind, TEMPERATURE)
    return WaveComparison(run, wave, REFERENCE_PRESSURE / (R_DRY * TEMPERATURE), LINEAR_WINDOW)


def _streamlines(run: CaseRun, flow: LongFlow) -> Figure:
    """Contours of the height that air had upstream, which is ∫ u dz/U from the ground."""
    state, (width, depth) = run.last, LONG_WINDOW
    x = state["x"] - run.settings.terrain.centre_x
    near = np.abs(x) <= width / 2
    x, faces, u = x[near], state["zp"][:, 0, near], state.centred("u")[:, 0, near]
    ours = np.cumsum(u * np.diff(faces, axis=0), axis=0) / run.settings.start.wind_u
    z, sources = state["z_stag"][:, None], np.arange(KILOMETRE, depth, KILOMETRE)
    exact = z - flow.displacement(x, z)
    figure, (axes,) = graphs("Streamlines", size=(6.4, 3.0))
    for heights, values, style in ((faces[1:], ours, MODEL), (z, exact, THEORY)):
        across, up = np.broadcast_arrays(x / KILOMETRE, heights / KILOMETRE)
        axes.contour(
            across, up, values, sources, colors=style["color"], linewidths=1.0,
            linestyles=style.get("linestyle", "-"),
        )  # fmt: skip
        axes.plot([], **style)
    axes.fill_between(x / KILOMETRE, faces[0] / KILOMETRE, color=GROUND_COLOUR)
    axes.set(xlabel="x from the ridge (km)", ylabel="z (km)", ylim=(0, depth / KILOMETRE))
    axes.legend(loc="upper left", ncols=2)
    return figure
