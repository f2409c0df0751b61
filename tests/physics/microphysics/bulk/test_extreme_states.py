"""No state, however extreme, gives NaN, a negative moment, or moments that disagree."""

from functools import partial

import numpy as np
import pytest

from arpspy.model.registry import BUILT_IN
from arpspy.numerics.tracing.elementwise import ElementwiseKernel, trace
from arpspy.numerics.tracing.evaluation import evaluate
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.validation.bulk_schemes import (
    SCHEMES,
    cell_of,
    physics_of,
    random_clouds,
    scheme_of,
    traced,
    values_of,
)
from tests.support import CHANNEL, make_model

CELLS = 10_000
VARIANTS = [{"mphyopt": choice} for choice in SCHEMES] + [
    {"mphyopt": 2, "fallopt": 2},
    {"mphyopt": 9, "alpharain": 2.0, "alphahail": 3.0, "graupel_on": 0},
    {"mphyopt": 11, "hail_on": 0},
    {"mphyopt": 16, "rimed_ice": "graupel"},
    {"mphyopt": 16, "cloud_phase": "warm"},
]
LARGEST = {"cloud": 2e-3, "rain": 0.02, "ice": 0.02, "snow": 0.05, "graupel": 0.06, "hail": 0.1}
SMALLEST = 1e-7  # these are mean-mass diameters, in m

SAMPLES = [(np.float32, False, 0), (np.float64, True, 1)] + [
    pytest.param(real, complete, 2 + complete, marks=pytest.mark.long)
    for real in (np.float32, np.float64)
    for complete in (False, True)
]

each_variant = pytest.mark.parametrize("keys", VARIANTS, ids=str)


def extreme_cells(physics, real, seed=0, count=CELLS):
    """Every value is independent of the others, and is often at an end of its range."""
    random = np.random.default_rng(seed)

    def between(least, most):
        return least + (most - least) * np.clip(random.uniform(-0.1, 1.1, count), 0, 1)

    def spread(least, most):
        return np.exp(between(np.log(least), np.log(most)))

    def amount(least, usual, most):
        """Zero, negative, of any order of magnitude, or large."""
        choices = 0.0, -spread(least, usual), spread(least, most), spread(usual, most)
        return np.choose(random.choice(4, count, p=[0.25, 0.05, 0.3, 0.4]), choices).astype(real)

    temperature = np.where(random.random(count) < 0.2, between(272, 274), between(150, 340))
    pressure = np.where(random.random(count) < 0.5, spread(10, 1.1e5), between(1e4, 1.1e5))
    q = {name: amount(1e-30, 1e-5, 0.05) for name in (VAPOUR, *physics.moments)}
    n = {name: amount(1e-20, 1e-2, 1e13) for name, m in physics.moments.items() if m > 1}
    z = {name: amount(1e-30, 1e-8, 1e12) for name, m in physics.moments.items() if m > 2}
    air = (own.astype(real) for own in (pressure, temperature, pressure / (287 * temperature)))
    dt, w, surface = (
        own.astype(real) for own in (spread(0.1, 300), between(-80, 120), between(0.5, 1.5))
    )
    return Cell(*air, q, n, z, dt, w, surface)


def found(cell, function):
    """Its value or values, by the instructions of a kernel, and so in the cell's precision."""
    given = values_of(cell) | dict.fromkeys("012", 0.0)

    def results(operands):
        values = function(cell_of(operands))
        return dict(zip("012", values if isinstance(values, list) else [values], strict=False))

    stored = evaluate(trace(results, tuple(given)), list(given.values()))[-3:]
    return [values for values in stored if np.ndim(values)]


def water(cell):
    return sum(np.maximum(q, 0).astype(float) for q in cell.q.values())


def assert_sound(values, name):
    assert np.isfinite(values).all() and np.min(values) >= 0, name


def assert_consistent(physics, cell):
    assert_sound(cell.temperature - 50, "temperature")
    for kind in cell.q, cell.n, cell.z:
        for name, values in kind.items():
            assert_sound(values, name)
            assert ((values > 0) == (cell.q[name] > 0)).all(), (
                f"{name} has one moment without another"
            )
    for name in cell.n:
        sizes = physics.spectrum(cell, name).mean_mass_diameter[cell.q[name] > 0]
        assert sizes.min() >= SMALLEST and sizes.max() <= LARGEST[name], name
        before = [kind[name] for kind in (cell.n, cell.z) if name in kind]
        cell.only_where(cell.q[name] > 0, partial(physics.constrain, species=name))
        for kind, values in zip((cell.n, cell.z), before, strict=False):
            np.testing.assert_allclose(kind[name], values, rtol=1e-3, err_msg=name)


def test_every_bulk_scheme_is_listed():
    listed = {scheme_of(mphyopt=choice) for choice in SCHEMES}
    assert listed == {process for process in BUILT_IN if issubclass(process, BulkScheme)}


@each_variant
@pytest.mark.parametrize(("real", "complete", "seed"), SAMPLES)
@np.errstate(all="ignore")
def test_steps_leave_a_sound_state_and_keep_the_water(keys, real, complete, seed):
    physics = physics_of(**keys)
    cell = extreme_cells(physics, real, seed)
    cell.complete, before = complete, water(cell)
    step = traced(physics.step, cell)
    for _ in range(2):
        cell = step(cell)
        assert cell.temperature.dtype == real
        assert_consistent(physics, cell)
    np.testing.assert_allclose(water(cell), before, rtol=50 * np.finfo(real).eps, atol=1e-28)


@each_variant
def test_no_process_runs_backward_and_tracing_changes_nothing(keys):
    physics = physics_of(**keys)
    cell = random_clouds(physics, 2000)
    stepped = values_of(traced(physics.step, cell)(cell))
    physics.step(cell)
    for process, mass in cell.moved.items():
        assert_sound(mass, process)
    for name, values in values_of(cell).items():
        assert np.isclose(stepped[name], values, rtol=1e-6, atol=1e-15).mean() > 0.995, name


@each_variant
@pytest.mark.parametrize("real", [np.float32, pytest.param(np.float64, marks=pytest.mark.long)])
@np.errstate(all="ignore")
def test_speeds_reflectivity_and_diagnosed_moments_are_sound(keys, real):
    physics = physics_of(**keys)
    cell = extreme_cells(physics, real)
    for name in physics.moments:
        present = cell.q[name] > TRACE
        own = traced(partial(physics.constrain, species=name), cell)(cell)
        assert_sound(found(own, partial(physics.reflectivity, species=name))[0], name)
        if name in physics.falling:
            for speed in found(own, partial(physics.fall_speeds, species=name)):
                assert_sound(speed[present], name)
        own = traced(partial(physics.diagnose_moments, species=name), cell)(cell)
        for kind in (own.n, own.z)[: physics.moments[name] - 1]:
            assert_sound(kind[name][present] - np.finfo(real).tiny, name)


@pytest.mark.long
@pytest.mark.parametrize("choice", SCHEMES)
@pytest.mark.parametrize("precision", ["single", "double"])
@np.errstate(all="ignore")
def test_the_compiled_kernel_is_as_sound_and_agrees_with_numpy(choice, precision):
    model = make_model(CHANNEL, moist=1, mphyopt=1, nx=131, nz=131, dz=50.0, precision=precision)
    grid, physics = model.context.grid, physics_of(mphyopt=choice)
    inside = grid.tile.physical()
    cell = extreme_cells(physics, grid.real, seed=2, count=128 * 128)
    operands = {key: grid.zeros() for key in values_of(cell)}
    for key, values in values_of(cell).items():
        operands[key][inside] = values.reshape(128, 128)

    def step(given):
        own = cell_of(given)
        own.only_where(physics.is_active(own), physics.step)
        return values_of(own)

    ElementwiseKernel(step)(operands, None, model.context.sparse.prognostic_region)
    compiled = cell_of({key: values[inside].ravel() for key, values in operands.items()})
    np.testing.assert_allclose(water(compiled), water(cell), rtol=1e-5, atol=1e-28)
    assert_consistent(physics, compiled)
    physics.step(cell)
    # A cell within rounding of a threshold may go either way.
    agree = [abs(compiled.q[name] - q) <= 1e-4 * water(cell) for name, q in cell.q.items()]
    assert np.all(agree, axis=0).mean() > 0.99
