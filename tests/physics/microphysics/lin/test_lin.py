import numpy as np
import pytest

from arpspy import jit
from arpspy.case.loading import make_settings
from arpspy.constants import EPSILON
from arpspy.errors import InputError
from arpspy.model.assembly import make_context, make_state
from arpspy.physics.microphysics.lin.options import LinOptions
from arpspy.physics.microphysics.lin.radar import reflectivity_factor
from arpspy.physics.microphysics.lin.scheme import LinIce
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics import moist_air
from tests.physics.microphysics.lin import plain_ice
from tests.physics.microphysics.test_kessler import GRID, STEP, air
from tests.support import STORM, advance, make_model, physical

NAMES = {"v": "vapour", "c": "cloud", "i": "ice", "r": "rain", "s": "snow", "h": "hail"}
KEYS = {**GRID, "ny": 23, "nz": 53, "inibasopt": 5, "moist": 1, "mphyopt": 2}
SPAN = 2 * STEP


def make_storm(seed=5, **keys):
    """Random air from 25 to −65 °C, with some water negative and some rows clear."""
    context = make_context(make_settings(**KEYS | keys))
    new, current = make_state(context), make_state(context)
    rng, shape = np.random.default_rng(seed), new.theta.shape
    current.theta[...] = rng.uniform(-4, 4, shape)
    new.theta[...] = current.theta + rng.uniform(-0.5, 0.5, shape)
    new.exner[...] = rng.uniform(-1e-3, 1e-3, shape)
    pressure, exner, theta = air(context, new)
    stormy = rng.random((*shape[:2], 1)) < 0.7
    humidity = np.where(stormy, rng.uniform(-0.05, 1.4, shape), 0.5)
    current.vapour[...] = humidity.clip(0) * moist_air.saturation_humidity(pressure, theta * exner)
    new.vapour[...] = np.where(humidity < 0, -1e-6, current.vapour * rng.uniform(0.9, 1.1, shape))
    for later, water in zip(new.condensate, current.condensate, strict=True):
        present = stormy & (rng.random((*shape[:2], 1)) < 0.8) & (rng.random(shape) < 0.7)
        water[...] = present * 10 ** rng.uniform(-7, -2, shape)
        later[...] = water * rng.uniform(-0.1, 1.5, shape)
    context.stored.dry_density[...] = moist_air.dry_density(pressure, theta, new.vapour)
    return context, new, current


def adjust(context, new, current, final=True, falls=True):
    scheme = LinIce(context)
    with pytest.MonkeyPatch.context() as patch:
        if not falls:
            patch.setattr(Sedimentation, "sediment", lambda *_: None)
        scheme.adjust(new, TimeLevels(0.0, current, current, SPAN, final))
    return scheme.work


def inside(context, values):
    grid = context.grid
    whole = np.broadcast_to(grid.broadcast(values), grid.tile.shape)
    return whole[grid.tile.physical()].astype(float)


def water_of(context, state):
    return {letter: inside(context, state[name]) for letter, name in NAMES.items()}


def test_the_plain_form_meets_the_check_values():
    x = plain_ice.rates(0.8, 263.16, 6e4, {**dict.fromkeys("crsh", 1e-3), "i": 2e-4})
    found = [
        *(getattr(kind, name) for name in ("slope", "speed") for kind in (x.r, x.s, x.h)),
        x.s.phi, x.h.phi, x.racw, x.sacw, x.gacw, x.gfr, x.iacr,
    ]  # fmt: skip
    expected = [
        2367.5, 1041.8, 615.39, 6.314, 1.484, 12.32,
        3.177e-6, 2.667e-5, 4.720e-6, 5.708e-6, 2.847e-6, 3.476e-7, 9.405,
    ]  # fmt: skip
    assert found == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("keys", [{}, {"subsatopt": 1, "rhsat": 0.85}])
def test_the_kernel_agrees_with_the_plain_form(keys):
    context, new, current = make_storm(**keys)
    pressure, exner, theta = (inside(context, values) for values in air(context, new))
    rho, before = inside(context, context.base.density), water_of(context, new)
    t, now = inside(context, air(context, current)[2]) * exner, water_of(context, current)
    expected, warming, wet = plain_ice.convert(
        rho, t, pressure, now, theta * exner, before, SPAN, keys.get("rhsat", 1.0)
    )
    assert 0.01 < wet.mean() < 0.5
    for work in (context.stored.expansion, *context.scratch(3)):
        work[...] = 7.0
    spectra = adjust(context, new, current, falls=False).distributions

    found = water_of(context, new)
    for letter in NAMES:  # saturation in single precision is good to a few parts in a million
        allowed = 2e-4 * abs(expected[letter] - before[letter]) + 1e-5 * sum(now.values()) + 1e-11
        assert (abs(found[letter] - expected[letter]) < allowed).all(), NAMES[letter]
    new_theta = inside(context, air(context, new)[2])
    np.testing.assert_allclose((new_theta - theta) * exner, warming, rtol=2e-4, atol=2e-4)
    swelling = 1 - theta * (EPSILON + before["v"]) / (new_theta * (EPSILON + found["v"]))
    np.testing.assert_allclose(
        SPAN * inside(context, context.stored.expansion), swelling, atol=1e-7
    )
    x, share = plain_ice.rates(rho, t, pressure, now), np.sqrt(1.225 / 1.275)
    for spectrum, speed in zip(
        spectra, (share * x.r.speed, share * x.s.speed, x.h.speed), strict=True
    ):
        np.testing.assert_allclose(inside(context, spectrum.fall_speed), speed, rtol=1e-5)


def test_ferriers_speeds_follow_the_intercepts_and_densities():
    keys = {"n0rain": 1e6, "n0snow": 8e6, "n0hail": 4e6, "rhosnow": 200.0, "rhohail": 400.0}
    context, new, current = make_storm(fallopt=2, **keys)
    current.rain[...] = current.snow[...] = current.hail[...] = 1e-3
    spectra = adjust(context, new, current).distributions
    rho = inside(context, context.base.density)
    r, s, h = ((np.pi * product / (rho * 1e-3)) ** 0.25 for product in (1e9, 1.6e9, 1.6e9))
    laws = 19416 * r**4 / (r + 195) ** 5, 15.574 * s**-0.42, 487.55 * h**-0.6384
    for spectrum, law in zip(spectra, laws, strict=True):
        found = inside(context, spectrum.fall_speed)
        np.testing.assert_allclose(found, law * np.sqrt(1.225 / rho), rtol=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"fallopt": 2, "impfallopt": 1},
        {"subsatopt": 1, "rhsat": 0.0},
        {"n0rain": 1.0, "n0snow": 1e12, "n0hail": 1.0, "rhosnow": 1.0, "rhohail": 1.0},
        {"inibasopt": 2, "dz": 450.0},  # isentropic, and so colder than −180 °C at the top
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_each_column_keeps_its_water_and_none_turns_negative(keys, seed):
    context, new, current = make_storm(seed, **keys)
    mass = inside(context, context.stored.dry_density * context.grid.thickness())
    before = (mass * sum(q.clip(0) for q in water_of(context, new).values())).sum(1)
    adjust(context, new, current)
    water = np.array(list(water_of(context, new).values()))
    landed = SPAN * context.stored.rain_rate[context.grid.tile.physical()[::2]]
    assert water.min() >= 0
    assert np.isfinite([inside(context, f) for f in (new.theta, context.stored.expansion)]).all()
    assert landed.max() > 0.01
    np.testing.assert_allclose((mass * water.sum(0)).sum(1) + landed, before, rtol=1e-6)


def test_a_column_does_not_depend_on_its_neighbours():
    """Rows are skipped, whole or in part, by what their other cells hold."""
    outcomes = []
    for neighbours in (0, 2e-3):
        context, new, current = make_storm()
        for state in (new, current):
            state.theta[:, :, ::2] = 1e4 * neighbours
            for water in (state.vapour, *state.condensate):
                water[:, :, ::2] = neighbours
        adjust(context, new, current)
        fields = (new.theta, new.vapour, *new.condensate, context.stored.expansion)
        outcomes.append([inside(context, field)[..., 1::2] for field in fields])
    assert context.grid.tile.physical()[2].start % 2 == 0
    np.testing.assert_array_equal(*outcomes)


def test_two_threads_give_the_same_bits():
    outcomes = []
    for threads in (2, 1):
        context, new, current = make_storm()
        jit.use_threads(threads)
        try:
            adjust(context, new, current)
        finally:
            jit.use_threads(1)
        outcomes.append([inside(context, field) for _, field in new])
    np.testing.assert_array_equal(*outcomes)


def test_an_early_stage_only_adjusts_the_cloud_and_makes_no_water_where_all_would_freeze():
    context, new, current = make_storm()
    new.cloud[...] = 0
    before = water_of(context, new)
    adjust(context, new, current, final=False)
    after, (_, exner, theta) = water_of(context, new), air(context, new)
    frozen = inside(context, theta * exner) < 225
    assert not after["c"][frozen].any()
    assert (after["i"] > before["i"].clip(0))[frozen].any()
    assert after["c"].any()
    for letter in "rsh":
        np.testing.assert_allclose(after[letter], before[letter].clip(0), rtol=0, atol=1e-12)
    assert not context.stored.surface_rain.any()


@pytest.mark.parametrize("courant", [0.2, 30.0])
def test_implicit_fallout_carries_rain_down_at_its_speed(courant):
    context, new, _ = make_storm(mphyopt=1, impfallopt=1)
    levels, speed = context.grid.tile.physical()[1], courant * GRID["dz"] / STEP
    context.stored.dry_density[...], new.rain[...] = 1.0, 0.0
    new.rain[:, levels.stop - 1] = 1e-3
    Sedimentation(context).sediment(new.rain, np.full_like(new.rain, speed), STEP)
    # A backward step spreads a layer geometrically, with a mean drop of VΔt.
    expected = 1e-3 / (1 + courant) * (courant / (1 + courant)) ** np.arange(50)
    np.testing.assert_allclose(inside(context, new.rain)[0, ::-1, 0], expected, 1e-4, 1e-12)


def test_reflectivity_meets_the_check_values():
    rain, snow, hail = np.array([[1.0, 0, 0, 0], [0, 1, 1, 0], [0, 0, 0, 1]])
    found = reflectivity_factor(
        LinOptions(), [rain, snow, hail], np.array([False, False, True, False])
    )
    assert found == pytest.approx([3.631e9, 9.589e8, 4.261e11, 6.126e10], rel=5e-4)
    assert moist_air.reflectivity(1.0, 1e-3) == pytest.approx(42.38, abs=0.005)


@pytest.mark.parametrize(
    ("key", "value"), [("n0rain", 0.0), ("n0hail", -4e4), ("rhosnow", 0.1), ("fallopt", 3)]
)
def test_an_impossible_spectrum_is_refused(key, value):
    with pytest.raises(InputError, match=key):
        make_settings(**KEYS | {key: value})


@pytest.mark.long
@pytest.mark.parametrize("keys", [{}, {"tintegopt": 3, "sadvopt": 5, "impfallopt": 1}])
def test_an_ice_storm_over_a_hill_stays_symmetric(keys):
    model = advance(make_model(STORM, mphyopt=2, **keys), 200)
    for name in ("ice", "snow", "hail", "rain"):
        water = physical(model, name)
        print(f"{name} {1e3 * water.max():.2f} g/kg")
        assert water.max() > 1e-5
        for mirrored in (water[:, ::-1], water[:, :, ::-1]):
            np.testing.assert_allclose(water, mirrored, rtol=0, atol=1e-6 * water.max())
