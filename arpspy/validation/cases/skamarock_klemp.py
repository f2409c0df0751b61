"""Skamarock and Klemp's (1994) inertia-gravity waves in a periodic channel."""

import math

from arpspy.analysis.interpolation import Array
from arpspy.constants import EARTH_ROTATION_RATE
from arpspy.theory.channel_waves import Channel
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import Measurement, at_most, near
from arpspy.validation.figures import beside_theory
from arpspy.validation.measures import relative_error
from arpspy.validation.runner import CaseRun, CaseRunner

BUOYANCY_FREQUENCY = 0.01
WIND = 20.0
ERROR = "error in θ′ against the Boussinesq formula"


@case(seconds=4)
def sk01a(runner: CaseRunner) -> Findings:
    """Nonhydrostatic gravity waves in a channel (Skamarock and Klemp 1994).

    A warm anomaly of 0.01 K and 5 km half-width disperses for 3000 s in a wind of 20 m/s, on a
    grid of 1 km. Its extremes are compared with the converged solution of the linear compressible
    equations, and the whole field with the Boussinesq formula.

    The formula leaves out the fall of density with height, so no compressible model matches it.
    A Boussinesq run at 250 m shows what is left with neither that difference nor the coarse grid.
    """
    run = runner.run()
    theta, theory = run.last["ptprt"], _formula(run)
    yield near("greatest θ′", 1e3 * theta.max(), 2.787, 0.03, "mK", "2.787; Fortran ARPS 2.800")
    yield near("least θ′", 1e3 * theta.min(), -1.519, 0.03, "mK", "-1.519; Fortran ARPS -1.542")
    yield at_most(ERROR, relative_error(theta, theory), 0.26, published="Fortran ARPS 0.246")
    yield CaseFigure("The two trains of waves.", beside_theory(run.last, "ptprt", theory))

    fine = {"nx": 1203, "nz": 43, "dx": 250.0, "dz": 250.0, "dtbig": 3.0, "dtsml": 0.5}
    run = runner.run(bsnesq=1, **fine)
    error = relative_error(run.last["ptprt"], _formula(run))
    yield Measurement("the same error, in a Boussinesq run at 250 m", error)


@case(seconds=1)
def sk01d(runner: CaseRunner) -> Findings:
    """Hydrostatic inertia-gravity waves, with steps of 600 s (Skamarock and Klemp 1994).

    The channel of `sk01a` is made 20 times as long, turned at 35° N and run for 60,000 s. The step
    is six times 1/N, which is stable only because θ′ takes the small steps with the sound waves.
    The reference is the Boussinesq formula with rotation.
    """
    run = runner.run()
    coriolis = 2 * EARTH_ROTATION_RATE * math.sin(math.radians(run.settings.projection.latitude))
    theory = _formula(run, coriolis)
    error = relative_error(run.last["ptprt"], theory)
    yield at_most(ERROR, error, 0.30, published="Fortran ARPS 0.288")
    caption = "The balanced part of the anomaly, with a train of waves on each side."
    yield CaseFigure(caption, beside_theory(run.last, "ptprt", theory))


def _formula(run: CaseRun, coriolis: float = 0.0) -> Array:
    domain = run.settings.domain
    channel = Channel(domain.cells_x * domain.dx, domain.depth, WIND, BUOYANCY_FREQUENCY, coriolis)
    return channel.evolve(run.first["ptprt"], run.last.time)
