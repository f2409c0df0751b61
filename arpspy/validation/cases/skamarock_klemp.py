"""Skamarock and Klemp's (1994) inertia-gravity waves in a periodic channel."""

from arpspy.analysis.interpolation import Array
from arpspy.theory.channel_waves import Channel
from arpspy.validation.case import Findings, Picture, case
from arpspy.validation.figures import beside_theory
from arpspy.validation.marks import at_most, near
from arpspy.validation.measures import relative_error
from arpspy.validation.trial import Run, Trial

BUOYANCY_FREQUENCY = 0.01
WIND = 20.0
ERROR = "error in θ′ against the Boussinesq formula"


@case(seconds=1)
def sk01a(trial: Trial) -> Findings:
    """Nonhydrostatic gravity waves in a channel (Skamarock and Klemp 1994).

    A warm anomaly of 0.01 K and 5 km half-width disperses for 3000 s in a wind of 20 m/s, on a
    grid of 1 km. Its extremes are compared with the converged solution of the linear compressible
    equations, and the whole field with the Boussinesq formula.

    The formula leaves out the fall of density with height, so no compressible model matches it.
    """
    run = trial.run()
    theta, theory = run.last["ptprt"], _formula(run)
    yield near("greatest θ′", 1e3 * theta.max(), 2.787, 0.03, "mK", "2.787; Fortran ARPS 2.800")
    yield near("least θ′", 1e3 * theta.min(), -1.519, 0.03, "mK", "-1.519; Fortran ARPS -1.542")
    yield at_most(ERROR, relative_error(theta, theory), 0.26, published="Fortran ARPS 0.246")
    yield Picture("The two trains of waves.", beside_theory(run.last, "ptprt", theory))


def _formula(run: Run, coriolis: float = 0.0) -> Array:
    domain = run.settings.domain
    channel = Channel(domain.cells_x * domain.dx, domain.depth, WIND, BUOYANCY_FREQUENCY, coriolis)
    return channel.evolve(run.first["ptprt"], run.last.time)
