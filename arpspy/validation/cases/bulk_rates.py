"""The closed forms that the bulk schemes share, against quadrature."""

from collections.abc import Iterator

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.physics.microphysics.bulk import rates
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import MOMENT_ORDERS, FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, shape_of_ratio, sphere
from arpspy.theory.size_spectra import collisions, gamma_particles
from arpspy.validation.bulk_schemes import SCHEMES, cell_with, physics_of
from arpspy.validation.case import CaseFigure, Findings, case
from arpspy.validation.criteria import at_most
from arpspy.validation.figures import graphs
from arpspy.validation.runner import CaseRunner

TOLERANCE = 1e-6
SHAPES = np.linspace(0, 40, 33)
DIAMETERS = 5e-5, 1e-3, 2e-2  # mean-mass, in m
LAWS = FallSpeed(4854.0, 1.0, 195.0), FallSpeed(11.72, 0.41), FallSpeed(206.89, 0.6384)
NUMBER, MASS, VISCOSITY, SCHMIDT = 1e3, sphere(900.0), 1.5e-5, 0.63
CONTENTS = np.geomspace(1e-5, 5e-3, 12)  # kg/m³
SMALLER = 2.0  # than the diagnosed sizes, so that no two-moment scheme's limit on speed acts
PRECIPITATION = {"rain", "snow", "graupel", "hail"}


@case(seconds=1, has_input=False)
def bulk_rates(runner: CaseRunner) -> Findings:
    """Fall speeds, collection and ventilation agree with quadrature over the spectrum.

    The closed forms that all bulk schemes share are compared with numerical integrals, for gamma
    spectra with α from 0 to 40 and mean-mass diameters from 0.05 to 20 mm, and for the fall-speed
    laws of rain, snow and hail. The integrals of mass, number and reflectivity must also give back
    the spectrum's α and λ. Each figure is the largest relative error; that of α is over α + 1.

    Then each scheme is asked how fast each moment of its precipitation falls, at 0.01 to 5 g/m³.
    That is compared with the integral of its own law for one particle over its own spectrum.
    """
    errors: dict[str, Array] = {}
    for diameter in DIAMETERS:
        for name, ratio in _ratios(diameter):
            errors[name] = np.maximum(errors.get(name, 0.0), np.abs(ratio - 1))
    figure, (left, right) = graphs("Closed forms and quadrature", ["The shared integrals", "Rain"])
    for name, error in errors.items():
        yield at_most(name, error.max(), TOLERANCE)
        left.semilogy(SHAPES, np.maximum(error, 1e-16), label=name)
    worst = []
    for choice, name in SCHEMES.items():
        species = {"rain"} if choice == 9 else PRECIPITATION  # its others fall as those of 10 do
        speeds = dict(_scheme_speeds(physics_of(mphyopt=choice), species))
        worst += [np.abs(own / exact - 1).max() for own, exact in speeds.values()]
        own, exact = speeds["rain", 3]
        (line,) = right.semilogx(1e3 * CONTENTS, own, label=name)
        right.plot(1e3 * CONTENTS, exact, ".", color=line.get_color())
    yield at_most("the schemes' fall speeds", np.max(worst), TOLERANCE)
    left.axhline(TOLERANCE, color="black", linestyle="--", linewidth=1.0, label="limit")
    left.set(xlabel="α", ylabel="relative error", ylim=(1e-16, 1e2))
    right.set(xlabel="content (g/m³)", ylabel="mass-weighted speed (m/s)", ylim=(0, 12))
    for axis in left.yaxis, right.xaxis:
        axis.set_major_formatter("{x:g}")
    left.legend(ncols=2, fontsize="x-small", loc="upper center")
    right.legend(ncols=2, fontsize="x-small", loc="upper center")
    yield CaseFigure("On the right, lines are the schemes' speeds and dots the quadrature.", figure)


def _ratios(diameter: float) -> Iterator[tuple[str, Array]]:
    """Of each closed form to its integral, for every shape."""
    content = MASS * NUMBER * diameter**3
    spectrum = Spectrum.of_number(content, NUMBER, MASS, SHAPES)
    particles = gamma_particles(NUMBER, spectrum.slope, SHAPES)
    sizes, (mass, number, sixth) = particles.diameter, map(particles.moment, MOMENT_ORDERS)
    yield "mass and reflectivity", content / (MASS * mass)
    yield "mass and reflectivity", spectrum.reflectivity / (1e18 * sixth)
    shape = shape_of_ratio(sixth * number / mass**2)
    yield "α and λ from q, N and Z", (shape + 1) / (SHAPES + 1)
    recovered = Spectrum.of_number(MASS * mass, number, MASS, shape)
    yield "α and λ from q, N and Z", recovered.slope / spectrum.slope
    for law in LAWS:
        speed = _speed(law, sizes)
        for k in MOMENT_ORDERS:
            flux = particles.total(speed * sizes**k)
            yield "fall speeds", law.weighted(spectrum, k) * particles.moment(k) / flux
        swept = particles.total(np.pi / 4 * sizes**2 * speed)
        yield "swept volume", rates.swept_volume(spectrum, law) / swept
        factor = 0.78 + 0.308 * np.cbrt(SCHMIDT) * np.sqrt(speed * sizes / VISCOSITY)
        ventilated = particles.total(sizes * factor)
        yield "ventilation", rates.ventilation(spectrum, law, VISCOSITY, SCHMIDT) / ventilated
    other, others = Spectrum(50.0, 4e-4, 2.0), gamma_particles(50.0, 2500.0, 2.0)
    each = [gamma_particles(NUMBER, *own) for own in zip(spectrum.slope, SHAPES, strict=True)]
    for k in 0, 3:
        collided = [collisions(others, own, k) for own in each]
        yield "collision of two spectra", rates.collision_integral(other, spectrum, k) / collided


def _speed(law: FallSpeed, sizes: Array) -> Array:
    return np.asarray(law.coefficient * sizes**law.exponent * np.exp(-law.decay * sizes))


def _scheme_speeds(
    physics: BulkPhysics, names: set[str]
) -> Iterator[tuple[tuple[str, int], tuple[Array, Array]]]:
    """For each species and order of moment, the scheme's speed and the quadrature's."""
    pressure, temperature = np.full_like(CONTENTS, 78351.0), np.full_like(CONTENTS, 273.0)
    for species in names.intersection(physics.falling):
        cell = cell_with(physics, pressure, temperature, **{species: CONTENTS})  # of 1 kg/m³
        if species in cell.n and species not in cell.z:
            cell.n[species] = SMALLER**3 * cell.n[species]
        spectrum = physics.spectrum(cell, species)
        particles = gamma_particles(spectrum.number, spectrum.slope, spectrum.shape)
        speed = _speed(physics.fall_speed(cell, species), particles.diameter)
        for k, own in zip(MOMENT_ORDERS, physics.fall_speeds(cell, species), strict=False):
            exact = particles.total(speed * particles.diameter**k) / particles.moment(k)
            yield (species, k), (own, exact)
