"""Lin's scheme in the model."""

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.config.settings import Settings
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.lin.options import LinOptions
from arpspy.physics.microphysics.lin.physics import LinPhysics
from arpspy.physics.microphysics.lin.radar import reflectivity
from arpspy.state.core_fields import water_written
from arpspy.state.fields import FieldSpec, Role


class LinIce(BulkScheme):
    """Cloud water, rain, cloud ice, snow and hail: `mphyopt = 2`."""

    options = LinOptions
    fields = (
        FieldSpec("reflectivity", Role.DERIVED, "dBZ", "radar reflectivity", "reflectivity",
                  "equivalent_reflectivity_factor", written=water_written, compute=reflectivity),
    )  # fmt: skip

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return (
            settings.microphysics.moist and settings.microphysics.scheme == MicrophysicsChoice.LIN
        )

    @classmethod
    def physics_for(cls, settings: Settings) -> LinPhysics:
        return LinPhysics(settings.of(LinOptions))
