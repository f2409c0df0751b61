"""How each form of the scheme finds a whole spectrum from the moments that it predicts."""

import math
from dataclasses import dataclass

import numpy as np

from arpspy.numerics.tracing.graph import Value, computed_where, is_constant, where
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import (
    MIN_CONTENT,
    Spectrum,
    gamma_ratio,
    reflectivity_ratio,
    shape_of_ratio,
)
from arpspy.physics.microphysics.milbrandt_yau.categories import Category
from arpspy.physics.microphysics.milbrandt_yau.mixture import Particles
from arpspy.physics.microphysics.milbrandt_yau.nucleation import cooper_crystals
from arpspy.physics.microphysics.milbrandt_yau.sixth_moment import sixth_moment

# Sorting by size leaves mass with next to no number, which would count as giant particles.
LEAST_NUMBER = 1e-3  # 1/m³
REMNANT_NUMBER = 1.001 * LEAST_NUMBER  # fewer particles count as none
UNFORCED_DROPLETS = 1e7  # 1/m³, in cloud that has formed without an updraft
DROPLET_SHAPE = 15.2  # a gamma spectrum with it has the droplets' M₆ M₀/M₃² of 1.5


@dataclass(frozen=True)
class Closure:
    droplet_number: float  # 1/m³, where it is not predicted
    diagnoses_shape: bool

    def number_from_mass(self, cell: Cell, category: Category, shape: float) -> Value:
        """Per kg of air: fixed for cloud, Cooper's for ice, and otherwise from the intercept."""
        if category.name == "cloud":
            number = self.droplet_number
        elif category.name == "ice":
            number = cooper_crystals(cell.celsius)
        else:
            content, c = cell.content(category.name), category.mass_coefficient
            number = Spectrum.of_intercept(content, category.intercept, c, shape).number
        return bounded_number(category, cell.q[category.name], number / cell.density)

    def sizes(self, cell: Cell, category: Category) -> tuple[Value, Value, Value]:
        """The number per kg, the mean-mass diameter and α."""
        name, (least, most) = category.name, category.diameters
        q = np.maximum(cell.q[name], MIN_CONTENT)
        n = (
            cell.n[name]
            if name in cell.n
            else self.number_from_mass(cell, category, category.shape)
        )
        volume = q / (category.mass_coefficient * np.maximum(n, 1e-20))
        diameter = np.cbrt(np.clip(volume, least**3, most**3))
        if name == "cloud":
            return n, diameter, DROPLET_SHAPE
        if name in cell.z:
            ratio = cell.z[name] / np.maximum(sixth_moment(category, q, n, 0.0), 1e-30)
            broadest, narrowest = reflectivity_ratio(0.0), reflectivity_ratio(category.max_shape)
            shape = shape_of_ratio(np.clip(broadest * ratio, narrowest, broadest))
            return n, diameter, np.maximum(shape, 0)
        return (
            n,
            diameter,
            category.diagnosed_shape(diameter) if self.diagnoses_shape else category.shape,
        )

    def particles(self, cell: Cell, category: Category) -> Particles:
        """Compiled code skips the work where there are none."""
        q, speed = cell.q[category.name], fall_speed(cell, category)
        present = q > TRACE
        if category.name in cell.n:
            present = present & (cell.density * cell.n[category.name] > REMNANT_NUMBER)
        varies = category.name != "cloud" and (self.diagnoses_shape or category.name in cell.z)
        fixed = DROPLET_SHAPE if category.name == "cloud" else category.shape

        def measures() -> list[Value]:
            n, diameter, shape = self.sizes(cell, category)
            n = bounded_number(category, q, n)
            spectrum = spectrum_of(cell.density * n, diameter, shape)
            return [n, diameter, spectrum.scale, shape, speed.weighted(spectrum)]

        least = category.diameters[0]
        empty = [0.0, least, least, 0.0 if varies else fixed, 0.0]
        n, diameter, scale, shape, mean_speed = computed_where(present, measures, empty)
        spectrum = Spectrum(cell.density * n, scale, shape)
        return Particles(category, where(present, q, 0.0), n, diameter, spectrum, speed, mean_speed)


def spectrum_of(number: Value, diameter: Value, shape: Value) -> Spectrum:
    ratio = gamma_ratio(shape + 1, 3)
    return Spectrum(number, diameter / (math.cbrt if is_constant(ratio) else np.cbrt)(ratio), shape)


def fall_speed(cell: Cell, category: Category) -> FallSpeed:
    return category.speed.times(np.sqrt(cell.surface_density / cell.density))


def bounded_number(category: Category, q: Value, n: Value) -> Value:
    """The nearest to n that gives a mean diameter within the category's range."""
    lightest, heaviest = map(category.mass_of, category.diameters)
    return np.clip(n, q * (1 / heaviest), q * (1 / lightest))


def constrain(cell: Cell, category: Category) -> None:
    """Transport may take nearly all of one moment, and leave the others.

    A number that is lost, or too small for Z, gives particles no larger than the usual.
    """
    name, q = category.name, np.maximum(cell.q[category.name], 0)
    if name not in cell.n:
        return
    n, usual = cell.n[name], q * (1 / category.mass_of(category.usual_diameter))
    n = where(n > 0, n, UNFORCED_DROPLETS / cell.density if name == "cloud" else usual)
    if name in cell.z:
        needed = sixth_moment(category, q, 1.0, category.max_shape) / np.maximum(
            cell.z[name], 1e-20
        )
        n = where(n < 0.99 * needed, np.maximum(n, np.minimum(needed, usual)), n)
    cell.n[name] = n = bounded_number(category, q, np.maximum(n, LEAST_NUMBER / cell.density))
    if name in cell.z:
        least, most = (sixth_moment(category, q, n, a) for a in (category.max_shape, 0.0))
        cell.z[name] = np.clip(cell.z[name], least, most)
