"""Milbrandt and Yau's scheme as a process of the model."""

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.milbrandt_yau.options import MilbrandtYauOptions, is_chosen
from arpspy.physics.microphysics.milbrandt_yau.physics import MilbrandtYauPhysics


class MilbrandtYau(BulkScheme):
    options = MilbrandtYauOptions

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return is_chosen(settings)

    @classmethod
    def physics_for(cls, settings: Settings) -> MilbrandtYauPhysics:
        return MilbrandtYauPhysics(settings.microphysics.scheme, settings.of(MilbrandtYauOptions))

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        options = settings.of(MilbrandtYauOptions)
        denser = options.graupel_density > options.snow_density
        if is_chosen(settings) and options.graupel_forms and not denser:
            yield (
                "rhogrpl",
                f"expected a value above rhosnow = {options.snow_density:g} and up to 1000, found "
                f"{options.graupel_density:g}: rime turns snow into graupel by making it denser",
            )

    @classmethod
    def notices(cls, settings: Settings) -> Findings:
        if (
            is_chosen(settings)
            and settings.microphysics.scheme == MicrophysicsChoice.MILBRANDT_YAU_REVISED
        ):
            yield "mphyopt", "12 runs as 9, Milbrandt and Yau's scheme with two moments"
