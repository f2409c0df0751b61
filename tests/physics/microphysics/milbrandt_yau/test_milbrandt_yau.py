"""The scheme on arrays of cells: its budgets, its integrals and its limits."""

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.stats import gamma, gengamma

from arpspy.config.options.physics import MicrophysicsChoice
from arpspy.numerics.stencil import Region
from arpspy.numerics.tracing.elementwise import ElementwiseKernel
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.milbrandt_yau import collection, warm_rain
from arpspy.physics.microphysics.milbrandt_yau.options import MilbrandtYauOptions
from arpspy.physics.microphysics.milbrandt_yau.physics import MilbrandtYauPhysics
from arpspy.physics.microphysics.milbrandt_yau.sixth_moment import sixth_moment

FORMS = 8, 9, 10, 11
DIAMETERS = {
    "cloud": 2.2e-5,
    "rain": 1e-3,
    "ice": 1e-4,
    "snow": 1e-3,
    "graupel": 2e-3,
    "hail": 8e-3,
}


def physics_of(form, **options):
    return MilbrandtYauPhysics(MicrophysicsChoice(form), MilbrandtYauOptions(**options))


def cell_with(physics, celsius, humidity=1.0, shape=3.0, dt=1.0, **masses):
    cell = Cell(np.array([7e4]), np.array([273.15 + celsius]), np.array([0.9]), {}, dt=dt, w=5.0)
    for name, count in physics.moments.items():
        category, q = physics.categories[name], np.array([masses.get(name, 0.0)])
        n = q / category.mass_of(DIAMETERS[name])
        values = q, n, sixth_moment(category, q, n, shape)
        for moments, value in zip((cell.q, cell.n, cell.z)[:count], values, strict=False):
            moments[name] = value
    cell.q["vapour"] = humidity * physics.saturation(cell)
    return cell


def extreme_cells(physics, seed, size=4096):
    """Any moments at all, and at the start of the step others that are unrelated to them."""
    random = np.random.default_rng(seed)

    def spread(least, most, signs=(1,)):
        return 10 ** random.uniform(least, most, size) * random.choice(signs, size)

    air, signs = (spread(1, 5.04), random.uniform(150, 340, size)), (1, 1, 1, 1, 0, 0, -1)
    cell, start = (
        Cell(
            *air, air[0] / 287 / air[1],
            {name: spread(-14, -1.3, signs) for name in ("vapour", *physics.moments)},
            {name: spread(-8, 14, signs) for name, m in physics.moments.items() if m > 1},
            {name: spread(-20, 12, signs) for name, m in physics.moments.items() if m > 2},
        )
        for _ in range(2)
    )  # fmt: skip
    cell.dt = start.dt = spread(-1, 2.48)
    cell.w = start.w = spread(-6, 2, signs)
    cell.start = start
    return cell


def assert_consistent(physics, cell):
    assert np.isfinite(cell.temperature).all()
    for values in (*cell.q.values(), *cell.n.values(), *cell.z.values()):
        assert np.isfinite(values).all() and (values >= 0).all()
    for name, n in cell.n.items():
        category, present = physics.categories[name], cell.q[name] > 0
        assert ((n > 0) == present).all()
        size = np.cbrt(cell.q[name][present] / n[present] / category.mass_coefficient)
        assert size == pytest.approx(np.clip(size, *category.diameters), rel=1e-5)


@pytest.mark.parametrize("complete", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_any_state_keeps_its_water_and_enthalpy_and_ends_consistent(form, complete):
    physics = physics_of(form)
    cell = extreme_cells(physics, form)
    cell.complete = cell.start.complete = complete
    cell.q = {name: np.maximum(q, 0) for name, q in cell.q.items()}
    water, enthalpy = sum(cell.q.values()), cell.enthalpy
    physics.step(cell)
    assert_consistent(physics, cell)
    np.testing.assert_allclose(sum(cell.q.values()), water, rtol=1e-12)
    np.testing.assert_allclose(cell.enthalpy, enthalpy, rtol=1e-12)


@pytest.mark.long
@pytest.mark.parametrize("form", FORMS)
def test_any_state_ends_consistent_in_single_precision(form):
    physics = physics_of(form)
    cell = extreme_cells(physics, form, 50 * 50 * 40)
    air = "pressure", "temperature", "density", "dt", "w"

    def flattened(own, level):
        moments = {(level, m, name): x for m in "qnz" for name, x in getattr(own, m).items()}
        return moments | {(level, "air", name): getattr(own, name) for name in air}

    def cell_of(given, level):
        def part(kind):
            return {key[2]: x for key, x in given.items() if key[:2] == (level, kind)}

        return Cell(**part("air"), **{m: part(m) for m in "qnz"})

    def step(given):
        own = cell_of(given, "new")
        own.start = cell_of(given, "start")
        physics.step(own)
        return flattened(own, "new")

    arrays = flattened(cell, "new") | flattened(cell.start, "start")
    arrays = {key: x.astype(np.float32).reshape(50, 50, 40) for key, x in arrays.items()}
    ElementwiseKernel(step)(arrays, None, Region(0, 50, 0, 50, 32))
    assert_consistent(physics, cell_of({k: x[..., 3:35] for k, x in arrays.items()}, "new"))


def over_pairs(mixture, collector, function):
    """∫∫ function(D, d) n(D) n(d) dD dd, over a collector and the droplets."""
    spectrum, cloud = collector.spectrum, mixture.cloud
    large, small = (
        np.linspace(0, 60, 1500) * spectrum.scale,
        np.linspace(0, 4, 200) * cloud.diameter,
    )
    weights = gamma.pdf(large, spectrum.shape + 1, scale=spectrum.scale)[:, None]
    weights = weights * gengamma.pdf(small, 2, 3, scale=cloud.diameter / 2 ** (1 / 3))
    integral = trapezoid(trapezoid(function(large[:, None], small) * weights, small), large)
    return integral * spectrum.number * cloud.n


@pytest.mark.parametrize("species", ["ice", "snow", "graupel"])
def test_riming_is_the_integral_over_both_spectra(species):
    physics = physics_of(11)
    mixture = physics.mixture(cell_with(physics, -10, cloud=1e-3, **{species: 1e-4}))
    collector, mass_of = mixture.particles[species], mixture.cloud.category.mass_of

    def kernel(large, small):
        return np.pi / 4 * (large + small) ** 2 * collector.speed.at(large)

    rime = collection.riming(mixture, collector)
    mass = over_pairs(
        mixture, collector, lambda large, small: kernel(large, small) * mass_of(small)
    )
    np.testing.assert_allclose(rime, (mass, over_pairs(mixture, collector, kernel)), rtol=1e-5)


def test_accretion_is_the_integral_of_longs_kernel():
    physics = physics_of(11)
    mixture = physics.mixture(cell_with(physics, 10, cloud=1e-3, rain=1e-3))
    mass_of = mixture.cloud.category.mass_of
    expected = over_pairs(mixture, mixture.rain, lambda a, b: 3.03e3 * (a**3 + b**3) * mass_of(b))
    np.testing.assert_allclose(warm_rain.accretion(mixture).mass, expected, rtol=1e-5)


@pytest.mark.parametrize("shape", [0.0, 2.5, 30.0])
def test_three_moments_give_back_their_shape_and_evaporation_keeps_it(shape):
    physics = physics_of(11)
    cell = cell_with(physics, 15, humidity=0.5, shape=shape, rain=1e-3)
    assert physics.spectrum(cell, "rain").shape == pytest.approx(shape, abs=1e-6)
    physics.step(cell)
    assert cell.q["rain"] < 0.999e-3 and cell.warming < 0
    assert physics.spectrum(cell, "rain").shape == pytest.approx(shape, abs=0.01)


@pytest.mark.parametrize("form", FORMS)
def test_cloud_freezes_at_minus_fifty_and_warms_the_air(form):
    physics = physics_of(form)
    cell = cell_with(physics, -51, cloud=1e-3)
    physics.step(cell)
    assert cell.q["cloud"] == 0 and cell.q["ice"] > 0.9e-3
    assert cell.warming > 0.3


@pytest.mark.parametrize(("graupel", "hail"), [(1, 1), (1, 0), (0, 1), (0, 0)])
def test_a_category_that_is_off_never_forms_and_rain_still_freezes(graupel, hail):
    physics = physics_of(9, graupel_forms=bool(graupel), hail_forms=bool(hail))
    cell = cell_with(physics, -15, dt=5.0, cloud=2e-3, rain=2e-3, ice=1e-6, snow=1e-4)
    cell.n["rain"] = cell.n["rain"] / 4
    for _ in range(3):
        physics.step(cell)
    assert [bool(cell.q[name] > 0) for name in ("graupel", "hail")] == [graupel, hail]
    assert cell.q["rain"] < 1.5e-3


def test_moments_from_mass_are_those_of_the_one_moment_form():
    one, three = physics_of(8, rain_intercept=4e5), physics_of(11, rain_intercept=4e5)
    masses = dict.fromkeys(DIAMETERS, 1e-3)
    simple, full = cell_with(one, -20, **masses), cell_with(three, -20, **masses)
    for name in masses:
        three.diagnose_moments(full, name)
        ours, theirs = three.spectrum(full, name), one.spectrum(simple, name)
        np.testing.assert_allclose([ours.number, ours.scale], [theirs.number, theirs.scale], 1e-6)
    rain = three.spectrum(full, "rain")
    assert rain.number / rain.scale == pytest.approx(4e5)
