from types import SimpleNamespace

import numpy as np
import pytest

from arpspy import jit
from arpspy.case.loading import make_settings
from arpspy.constants import CP, EPSILON, KAPPA
from arpspy.model.assembly import make_context, make_state
from arpspy.physics.microphysics.kessler import Kessler
from arpspy.physics.microphysics.saturation_adjustment import Condensation
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics import moist_air

STEP = 10.0
CHANGED = ("theta", "vapour", "cloud", "rain")
GRID = {"nx": 15, "ny": 7, "nz": 43, "dx": 1000.0, "dy": 1000.0, "dz": 300.0, "dtbig": STEP}
HILL = {
    "ternopt": 1, "hmount": 800.0, "mntwidx": 3e3, "mntwidy": 3e3, "mntctrx": 6e3, "mntctry": 2e3,
    "strhopt": 2, "dzmin": 50.0, "dlayer2": 1e5,
}  # fmt: skip
SINGLE, DOUBLE = {"precision": "single"}, {"precision": "double"}


def make_storm(**keys):
    """Random air, from dry to supersaturated, with some water negative and some rows clear."""
    settings = make_settings(**{**GRID, "inibasopt": 3, "moist": 1, "mphyopt": 1, **keys})
    context = make_context(settings)
    new, current = make_state(context), make_state(context)
    rng, shape = np.random.default_rng(3), new.theta.shape
    new.theta[...] = rng.uniform(-3, 3, shape)
    new.exner[...] = rng.uniform(-1e-3, 1e-3, shape)
    pressure, exner, theta = air(context, new)
    stormy = rng.random((*shape[:2], 1)) < 0.6
    humidity = np.where(stormy, rng.uniform(-0.05, 1.2, shape), 0.5)
    new.vapour[...] = humidity * moist_air.saturation_humidity(pressure, theta * exner)
    for water in (*new.condensate, *current.condensate):
        sign = rng.choice([-0.01, 0, 1, 1], shape)
        water[...] = np.where(stormy, sign * 10 ** rng.uniform(-7, -2, shape), 0)
    context.stored.dry_density[...] = moist_air.dry_density(pressure, theta, new.vapour)
    return context, new, current


def air(context, state):
    base, spread = context.base, context.grid.broadcast
    exner = spread(base.exner) + state.exner.astype(float)
    pressure = spread(base.pressure) * (exner / spread(base.exner)) ** (1 / KAPPA)
    return pressure, exner, spread(base.theta) + state.theta.astype(float)


def adjust(context, new, current, span=2 * STEP):
    scheme = Kessler if Kessler.is_active(context.settings) else Condensation
    scheme(context).adjust(new, TimeLevels(0.0, current, current, span))


def broken_power(x, exponent):
    nodes = np.linspace(0, 0.05, 1001)
    return np.interp(x, nodes, nodes**exponent)


def evaporation(density, rain, qs, vapour, pressure):
    content = density * rain
    exposure = (1.6 + 30.3922 * broken_power(content, 0.2046)) * broken_power(content, 0.525)
    return exposure * (1 - vapour / qs) / (density * (2.03e4 + 9.584e6 / (pressure * qs)))


def plain_sedimentation(rain, speed, density, depth, span):
    """One column at a time. Changes `rain`, and returns what lands."""
    precipitation = np.zeros(rain[:, 0].shape)
    for j, i in np.ndindex(precipitation.shape):
        q, v, rho, dz = (values[j, :, i] for values in (rain, speed, density, depth))
        count = int(np.ceil(2 * span * (v / dz).max()))
        for _ in range(count):
            flux = span / count * rho * v * q
            q += np.diff(flux, append=0) / (rho * dz)
            precipitation[j, i] += flux[0]
    return precipitation


def plain_kessler(context, new, current, span):
    grid, rains = context.grid, context.settings.microphysics.rains

    def inside(values):
        return np.broadcast_to(values, new.theta.shape)[grid.tile.physical()].astype(float)

    def saturation(theta):
        humidity = context.settings.condensation_humidity
        return humidity * moist_air.saturation_humidity(pressure, theta * exner)

    pressure, exner, theta = map(inside, air(context, new))
    entry, base_theta = theta, inside(grid.broadcast(context.base.theta))
    rho = inside(grid.broadcast(context.base.density))
    qv, qc, qr, precipitation = inside(new.vapour).clip(0), inside(new.cloud).clip(0), None, None
    warming = moist_air.latent_heat(np.rint(theta * exner - 273.15).clip(-100, 50) + 273.15) / CP
    if rains:
        qr = inside(new.rain).clip(0)
        formed = np.minimum(qc, span * 1e-3 * (qc - 1e-3).clip(0))
        qc, qr = qc - formed, qr + formed
        collected = np.minimum(qc, span * 2.2 * qc * broken_power(qr, 0.875))
        qc, qr = qc - collected, qr + collected
        lost = (span * evaporation(rho, qr, saturation(theta), qv, pressure)).clip(0, qr)
        qv, qr, theta = qv + lost, qr - lost, theta - warming * lost / exner
        speed = 36.34 * 1e-3**0.1364 * broken_power(rho * inside(current.rain), 0.1364)
        density, depth = inside(context.stored.dry_density), inside(grid.thickness())
        precipitation = plain_sedimentation(qr, speed * np.sqrt(1.225 / rho), density, depth, span)
    qs, t = saturation(theta), theta * exner
    growth = np.where(
        t >= 273.15, 17.502 * 240.97 / (t - 32.18) ** 2, 22.452 * 272.55 / (t - 0.6) ** 2
    )
    slope = qs * (1 + qs * (1 - EPSILON) / EPSILON) * growth
    gain = np.minimum(qc, (qs - qv) / (1 + warming * slope))
    qv, qc, theta = qv + gain, qc - gain, theta - warming * gain / exner
    ratio = theta * (EPSILON + qv) / (entry * (EPSILON + inside(new.vapour)))
    return SimpleNamespace(
        theta=theta - base_theta, vapour=qv, cloud=qc, rain=qr, precipitation=precipitation,
        expansion=(1 - 1 / ratio) / span,
    )  # fmt: skip


def assert_close(found, expected, tolerance):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def test_the_plain_form_meets_the_check_values():
    assert evaporation(1.0, 1e-3, 0.01, 0.005, 9e4) == pytest.approx(3.8667e-6, rel=2e-5)
    assert broken_power(1e-5, 0.1364) / 1e-5**0.1364 == pytest.approx(0.25, abs=0.005)
    assert broken_power(1e-6, 0.1364) / 1e-6**0.1364 == pytest.approx(0.034, abs=0.0005)


@pytest.mark.parametrize(
    ("keys", "tolerance"),
    [
        (SINGLE, 1e-5),
        ({**SINGLE, "mphyopt": 0}, 1e-5),
        ({**SINGLE, "subsatopt": 1, "rhsat": 0.85}, 1e-5),
        ({**DOUBLE, **HILL}, 1e-9),  # what is left is the flushing of traces
    ],
)
def test_the_kernels_agree_with_the_plain_form(keys, tolerance):
    context, new, current = make_storm(**keys)
    stored, inside = context.stored, context.grid.tile.physical()
    expected = plain_kessler(context, new, current, 2 * STEP)
    for work in (stored.expansion, *context.scratch(2)):
        work[...] = 7.0
    adjust(context, new, current)
    for name in (name for name in CHANGED if name in new):
        assert_close(new[name][inside], getattr(expected, name), tolerance)
        assert name == "theta" or new[name][inside].min() >= 0
    assert_close(stored.expansion[inside], expected.expansion, tolerance)
    if "rain" in new:
        assert_close(stored.surface_rain[inside[::2]], expected.precipitation / 2, tolerance)
        assert_close(stored.rain_rate[inside[::2]], expected.precipitation / (2 * STEP), tolerance)


def test_each_column_keeps_its_water_with_what_reaches_the_ground():
    context, new, current = make_storm(**DOUBLE, **HILL)
    inside = context.grid.tile.physical()
    mass = context.stored.dry_density * context.grid.thickness()

    def water():
        return (mass * (new.vapour.clip(0) + new.cloud.clip(0) + new.rain.clip(0)))[inside].sum(1)

    before = water()
    adjust(context, new, current, span=STEP)
    precipitation = context.stored.surface_rain[inside[::2]]
    assert precipitation.max() > 0.01
    np.testing.assert_allclose(water() + precipitation, before, rtol=1e-10)


def test_clear_air_is_left_alone_even_beside_a_cloud():
    context, new, current = make_storm(**SINGLE)
    pressure, exner, theta = air(context, new)
    clear = np.s_[:, :, ::2]
    new.vapour[clear] = 0.999 * moist_air.saturation_humidity(pressure, theta * exner)[clear]
    new.cloud[clear] = new.rain[clear] = 0
    before = [new[name][clear].tobytes() for name in CHANGED]
    adjust(context, new, current)
    assert [new[name][clear].tobytes() for name in CHANGED] == before
    assert not context.stored.expansion[clear].any()
    assert not context.stored.surface_rain[:, ::2].any()
    assert context.stored.surface_rain.any()


def outcome(context, new, current):
    adjust(context, new, current)
    stored = context.stored
    return [*(new[name] for name in CHANGED), stored.expansion, stored.surface_rain]


def test_two_threads_give_the_same_bits():
    serial = outcome(*make_storm(**SINGLE))
    jit.use_threads(2)
    try:
        threaded = outcome(*make_storm(**SINGLE))
    finally:
        jit.use_threads(1)
    assert [field.tobytes() for field in threaded] == [field.tobytes() for field in serial]


def test_a_run_that_has_blown_up_stays_visibly_so():
    context, new, current = make_storm(**SINGLE)
    inside = context.grid.tile.physical()
    new.rain[...] = np.nan
    current.rain[:, :, ::2], current.rain[:, :, 1::2] = np.nan, np.inf
    adjust(context, new, current)
    assert np.isnan(new.rain[inside]).all()


def test_drizzle_still_counts_after_a_downpour():
    context, new, _ = make_storm(**SINGLE)
    stored, columns = context.stored, context.grid.tile.physical()[::2]
    stored.surface_rain[...], stored.dry_density[...] = 200.0, 1.0
    sedimentation, speed = Sedimentation(context), np.ones_like(new.rain)
    for _ in range(1000):
        new.rain[...] = 1e-7  # 1e-6 mm a step, a fifteenth of the total's last bit
        sedimentation.sediment(new.rain, speed, STEP)
        sedimentation.accumulate_precipitation(STEP)
    np.testing.assert_allclose(stored.surface_rain[columns] - 200, 1e-3, rtol=0.02)


def test_a_lone_supersaturated_cell_condenses_however_far_it_is_from_the_base_state():
    context, new, current = make_storm(**SINGLE, ny=103, mphyopt=0)
    rng, rows = np.random.default_rng(4), (*new.theta.shape[:2], 1)
    new.theta[...] = rng.normal(size=rows) * 10 ** rng.uniform(-2, 1, rows)
    new.exner[...] = rng.normal(size=rows) * 10 ** rng.uniform(-5, -2, rows)
    pressure, exner, theta = air(context, new)
    j, k, i = context.grid.tile.physical()
    lone = (j, k, i.start + 1)
    new.vapour[...] = new.cloud[...] = 0
    new.vapour[lone] = 1.001 * moist_air.saturation_humidity(pressure, theta * exner)[lone]
    adjust(context, new, current)
    assert new.cloud[lone].min() > 0


def test_a_column_does_not_depend_on_its_neighbours():
    outcomes = []
    for neighbours in (0, 0.04):
        context, new, current = make_storm(**SINGLE)
        for water in (*new.condensate, current.rain):
            water *= 1e-3
            water[:, :, ::2] = neighbours
        outcomes.append([field[..., 1::2].tobytes() for field in outcome(context, new, current)])
    assert outcomes[0] == outcomes[1]
