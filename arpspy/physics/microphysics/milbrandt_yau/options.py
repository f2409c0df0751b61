"""Options of Milbrandt and Yau's scheme."""

from dataclasses import dataclass

from arpspy.config.options.declare import option
from arpspy.config.options.physics import GROUP, MicrophysicsChoice
from arpspy.physics.microphysics.size_options import (
    MILBRANDT_YAU,
    SizeOptions,
    density,
    intercept,
    with_scheme,
)

MAX_SHAPE = 40.0
FIXED_SHAPE = (
    MicrophysicsChoice.MILBRANDT_YAU_ONE_MOMENT,
    MicrophysicsChoice.MILBRANDT_YAU_TWO_MOMENT,
    MicrophysicsChoice.MILBRANDT_YAU_REVISED,
)
is_chosen = with_scheme(*MILBRANDT_YAU)


def _shape(key: str, species: str) -> float:
    meaning = f"Shape α of the size spectrum of {species}"
    return option(key, GROUP, 0.0, meaning, least=0, most=MAX_SHAPE, when=with_scheme(*FIXED_SHAPE))


@dataclass(frozen=True)
class MilbrandtYauOptions(SizeOptions):
    section = "milbrandt_yau"

    droplet_number: float = option(
        "ntcloud", GROUP, 1.0e8, "Number concentration of cloud droplets", unit="1/m³", least=1e6,
        most=1e10, when=with_scheme(*MILBRANDT_YAU, MicrophysicsChoice.MORRISON),
    )  # fmt: skip
    graupel_intercept: float = intercept("n0grpl", 4.0e5, "graupel", *MILBRANDT_YAU)
    ice_density: float = density("rhoice", 500.0, "cloud ice", *MILBRANDT_YAU)
    graupel_density: float = density("rhogrpl", 400.0, "graupel", *MILBRANDT_YAU)
    rain_shape: float = _shape("alpharain", "rain")
    ice_shape: float = _shape("alphaice", "cloud ice")
    snow_shape: float = _shape("alphasnow", "snow")
    graupel_shape: float = _shape("alphagrpl", "graupel")
    hail_shape: float = _shape("alphahail", "hail")
    graupel_forms: bool = option("graupel_on", GROUP, True, "Let graupel form", when=is_chosen)
    hail_forms: bool = option("hail_on", GROUP, True, "Let hail form", when=is_chosen)
