"""WSM6 in the model. It has no keys of its own."""

from arpspy.config.options.dynamics import Integrator
from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.config.settings import Settings
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.wsm6.particles import DiagnosedRain, GammaRain, Rain
from arpspy.physics.microphysics.wsm6.physics import Wsm6Physics

RAIN_SPECTRA = {
    MicrophysicsChoice.WSM6: Rain,
    MicrophysicsChoice.WSM6_GAMMA: GammaRain,
    MicrophysicsChoice.WSM6_DIAGNOSED: DiagnosedRain,
}
SUBSTEP = 120.0  # s. A longer step is divided into parts of about this length.
MOST_SUBSTEPS = 5  # each adds its code to the kernel


class Wsm6(BulkScheme):
    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.microphysics.moist and settings.microphysics.scheme in RAIN_SPECTRA

    @classmethod
    def physics_for(cls, settings: Settings) -> Wsm6Physics:
        leaps = settings.time.integrator == Integrator.LEAPFROG
        step = settings.time.longest * (2 if leaps and not settings.scalars_step_forward else 1)
        substeps = min(max(int(step / SUBSTEP + 0.5), 1), MOST_SUBSTEPS)
        return Wsm6Physics(RAIN_SPECTRA[settings.microphysics.scheme], substeps=substeps)
