"""Baldauf and Brdar's (2013) waves, which solve the linear compressible equations exactly."""

from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import KAPPA
from arpspy.theory.compressible_waves import IsothermalChannel
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import at_most, between
from arpspy.validation.figures import beside_theory, draw_convergence, graphs
from arpspy.validation.measures import convergence_order, relative_error
from arpspy.validation.runner import CaseRun, CaseRunner

CHANNEL = IsothermalChannel(
    length=3.0e5, depth=1.0e4, temperature=250.0, wind=20.0, amplitude=0.01, centre=1.0e5,
    width=5.0e3,
)  # fmt: skip
SPACINGS = 1000.0, 500.0, 250.0


@case(seconds=30)
def gravity_wave_exact(runner: CaseRunner) -> Findings:
    """Gravity and sound waves against an exact compressible solution (Baldauf and Brdar 2013).

    A pulse of 0.01 K disperses for 30 min in an isothermal channel with a wind of 20 m/s. The grid
    is refined from 1000 to 250 m, with dz = dx/2 and both time steps in proportion. The solution
    includes sound, so the small step is centred and undamped. The runs are in double
    precision, since in single the rounding of the wind leaves an error of about 0.02.
    """
    runs = [_on_grid(runner, spacing) for spacing in SPACINGS]
    errors = {
        "T′": [relative_error(_warming(r.last), _exact(r.last, "temperature")) for r in runs],
        "w": [relative_error(r.last["w"][:, 0], _exact(r.last, "w")) for r in runs],
    }
    for name, series in errors.items():
        yield at_most(f"error in {name} at {SPACINGS[-1]:g} m", series[-1], 0.05)
        order = convergence_order(SPACINGS, series)
        yield between(f"order of convergence of {name}", order, 1.8, 2.3)
    finest = runs[-1].last
    yield CaseFigure("The finest grid.", beside_theory(finest, "w", _exact(finest, "w")))
    figure, (axes,) = graphs("Baldauf-Brdar waves, t = 30 min")
    draw_convergence(axes, SPACINGS, errors)
    yield CaseFigure("The error against the horizontal spacing.", figure)


def _on_grid(runner: CaseRunner, dx: float) -> CaseRun:
    return runner.run(
        nx=round(CHANNEL.length / dx) + 3, nz=round(2 * CHANNEL.depth / dx) + 3,
        dx=dx, dz=dx / 2, dtbig=0.006 * dx, dtsml=0.001 * dx,
    )  # fmt: skip


def _exact(state: Snapshot, name: str) -> Array:
    heights = state["z_stag" if name == "w" else "z"]
    return getattr(CHANNEL.waves(state["x"], heights, state.time), name)


def _warming(state: Snapshot) -> Array:
    """T′, to first order."""
    share = state["ptprt"] / state["ptbar"] + KAPPA * state["pprt"] / state["pbar"]
    return CHANNEL.temperature * share[:, 0]
