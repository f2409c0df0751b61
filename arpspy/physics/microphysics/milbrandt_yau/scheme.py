"""Milbrandt and Yau's scheme as a process of the model."""

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.milbrandt_yau.categories import make_categories
from arpspy.physics.microphysics.milbrandt_yau.options import MilbrandtYauOptions, is_chosen
from arpspy.physics.microphysics.milbrandt_yau.physics import MilbrandtYauPhysics
from arpspy.physics.microphysics.size_options import intercept_faults, with_scheme

KEY_ENDINGS = {"rain": "rain", "snow": "snow", "graupel": "grpl", "hail": "hail"}
has_one_moment = with_scheme(MicrophysicsChoice.MILBRANDT_YAU_ONE_MOMENT)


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
        """Also of the intercepts that Lin's scheme shares."""
        options = settings.of(MilbrandtYauOptions)
        categories, lin = make_categories(options), with_scheme(MicrophysicsChoice.LIN)(settings)
        for name, ending in KEY_ENDINGS.items():
            if is_chosen(settings) or (lin and name != "graupel"):
                shape = categories[name].shape if has_one_moment(settings) else 0.0
                yield from intercept_faults(f"n0{ending}", categories[name].intercept, shape)
        denser = options.graupel_density > options.snow_density
        if is_chosen(settings) and options.graupel_forms and not denser:
            yield (
                "rhogrpl rhosnow",
                f"expected a value above rhosnow = {options.snow_density:g} and up to 1000, found "
                f"{options.graupel_density:g}: rime turns snow into graupel by making it denser",
            )

    @classmethod
    def notices(cls, settings: Settings) -> Findings:
        if with_scheme(MicrophysicsChoice.MILBRANDT_YAU_REVISED)(settings):
            yield "mphyopt", "12 runs as 9, Milbrandt and Yau's scheme with two moments"
        categories = make_categories(settings.of(MilbrandtYauOptions))
        for name, ending in KEY_ENDINGS.items():
            if has_one_moment(settings) and (own := categories[name]).shape:
                spectrum = Spectrum.of_intercept(
                    1e-3, own.intercept, own.mass_coefficient, own.shape
                )
                size = min(spectrum.mean_mass_diameter, own.diameters[1])
                yield (
                    f"alpha{ending}",
                    f"n0{ending} is then in 1/m^{4 + own.shape:g}, and gives 1 g/m³ of {name} a "
                    f"mean-mass diameter of {1e3 * size:.2g} mm",
                )
