"""The constants of the six categories of particles (Milbrandt and Yau 2005a)."""

from dataclasses import dataclass

import numpy as np

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import sphere
from arpspy.physics.microphysics.milbrandt_yau.options import MAX_SHAPE, MilbrandtYauOptions

CRYSTAL_MASS_COEFFICIENT = 440.0  # of bullet rosettes, kg/m³
MAX_CRYSTAL_SHAPE = 10.0


@dataclass(frozen=True)
class Category:
    name: str
    density: float  # kg/m³
    diameters: tuple[float, float]  # the least and the largest mean-mass diameter, m
    speed: FallSpeed = FallSpeed(0.0, 0.0)  # noqa: RUF009
    shape_fit: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    shape: float = 0.0  # α, where it is fixed
    intercept: float = 0.0  # N₀, where the number follows from it
    max_shape: float = MAX_SHAPE  # with three moments
    forms: bool = True
    usual_diameter: float = 8e-4  # m; on no threshold of a process

    @property
    def mass_coefficient(self) -> float:
        """The c of m = c D³."""
        return CRYSTAL_MASS_COEFFICIENT if self.name == "ice" else sphere(self.density)

    def mass_of(self, diameter: Value) -> Value:
        return self.mass_coefficient * diameter**3

    def diagnosed_shape(self, diameter: Value) -> Value:
        """α = c₁ tanh[c₂ (Dm − c₃)] + c₄, with Dm in mm. Hail above 8 mm has α = Dm − 2.6."""
        (c1, c2, c3, c4), size = self.shape_fit, 1e3 * diameter
        shape = c1 * np.tanh(c2 * (size - c3)) + c4
        return where(size > 8, size - 2.6, shape) if self.name == "hail" else shape


def make_categories(options: MilbrandtYauOptions) -> dict[str, Category]:
    """Fall speeds are Ferrier's (1994), but for snow's (Locatelli and Hobbs 1974)."""
    categories = (
        Category("cloud", WATER_DENSITY, (1e-6, 2e-4)),
        Category(
            "rain", WATER_DENSITY, (1e-6, 5e-3), FallSpeed(4854.0, 1.0, 195.0),
            (19.0, 0.6, 1.8, 17.0), options.rain_shape, options.rain_intercept,
            usual_diameter=2.5e-3,
        ),
        Category(
            "ice", options.ice_density, (1e-6, 1e-2), FallSpeed(71.34, 0.6635),
            (12.0, 0.7, 1.7, 11.0), options.ice_shape, max_shape=MAX_CRYSTAL_SHAPE,
            usual_diameter=3e-4,
        ),
        Category(
            "snow", options.snow_density, (1e-6, 3e-2), FallSpeed(11.72, 0.41),
            (4.5, 0.5, 5.0, 5.5), options.snow_shape, options.snow_intercept, MAX_CRYSTAL_SHAPE,
        ),
        Category(
            "graupel", options.graupel_density, (1e-6, 5e-2), FallSpeed(19.3, 0.37),
            (5.5, 0.7, 4.5, 8.5), options.graupel_shape, options.graupel_intercept,
            forms=options.graupel_forms,
        ),
        Category(
            "hail", options.hail_density, (1e-6, 8e-2), FallSpeed(206.89, 0.6384),
            (3.7, 0.3, 9.0, 6.5), options.hail_shape, options.hail_intercept,
            forms=options.hail_forms, usual_diameter=5e-3,
        ),
    )  # fmt: skip
    return {category.name: category for category in categories}
