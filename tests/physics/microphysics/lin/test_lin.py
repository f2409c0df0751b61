import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.model.assembly import make_context, make_state
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.lin.options import FallSpeeds, LinOptions
from arpspy.physics.microphysics.lin.physics import LinPhysics
from arpspy.physics.microphysics.lin.radar import reflectivity_factor
from arpspy.physics.microphysics.sedimentation import Sedimentation
from arpspy.thermodynamics import moist_air
from tests.physics.microphysics.lin import plain_ice
from tests.physics.microphysics.test_kessler import GRID, STEP
from tests.support import CHANNEL, STORM, advance, make_model, physical

NAMES = {"v": "vapour", "c": "cloud", "i": "ice", "r": "rain", "s": "snow", "h": "hail"}
KEYS = {**GRID, "nz": 53, "inibasopt": 5, "moist": 1, "mphyopt": 2}
SQUALL = CHANNEL | {
    "nx": 35, "dz": 700.0, "inibasopt": 5, "moist": 1, "mphyopt": 2, "tmixopt": 2, "cmix4th": 1,
    "pt0opt": 1, "ptpert0": 5.0, "pt0radx": 5e3, "pt0rady": -1.0, "pt0radz": 1500.0,
    "pt0ctrx": 9e3, "pt0ctrz": 1500.0,
}  # fmt: skip
PHYSICS, COUNT = LinPhysics(LinOptions()), 20_000


def storm_cells(**settings):
    """Random air from 25 to −65 °C, at both time levels."""
    rng = np.random.default_rng(5)
    temperature = rng.uniform(208, 298, COUNT)
    pressure = 1e5 * (temperature / 298) ** 5
    q = {
        "vapour": rng.uniform(0.1, 1.4, COUNT)
        * moist_air.saturation_humidity(pressure, temperature)
    }
    for name in PHYSICS.moments:
        q[name] = (rng.random(COUNT) < 0.6) * 10 ** rng.uniform(-7, -2, COUNT)
    current = Cell(pressure, temperature, pressure / (287 * temperature), q, dt=12.0, **settings)
    new = current.copy()
    new.current, new.temperature = current, temperature + rng.uniform(-0.5, 0.5, COUNT)
    for name, values in q.items():
        new.q[name] = values * rng.uniform(*(0.9, 1.1) if name == "vapour" else (0, 1.5), COUNT)
    return new


def by_letter(cell):
    return {letter: cell.q[name] for letter, name in NAMES.items()}


def test_the_rates_meet_the_check_values():
    q = dict.fromkeys(NAMES.values(), 1e-3) | {"ice": 2e-4}
    air = PHYSICS.air_in(Cell(6e4, 263.15, 0.8, q))
    kinds, rates = (air.rain, air.snow, air.hail), {}
    for own in PHYSICS.collection_processes(air, 1e-3):
        rates[own.process] = rates.get(own.process, 0) + own.mass
    names = "accretion", "snow_riming", "hail_riming", "rain_freezing", "ice_collecting_rain"
    found = [
        *(kind.spectrum.slope for kind in kinds), *(kind.speed for kind in kinds),
        0.8 * air.ventilation(air.snow) / (2 * np.pi * 3e6),
        0.8 * air.ventilation(air.hail) / (2 * np.pi * 4e4),
        *(rates[name] for name in names),
    ]  # fmt: skip
    expected = [
        2367.5, 1041.8, 615.39, 6.314, 1.484, 12.32,
        3.177e-6, 2.667e-5, 4.720e-6, 5.708e-6, 2.847e-6, 3.476e-7, 9.405,
    ]  # fmt: skip
    assert found == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("humidity", [1.0, 0.85])
def test_a_step_agrees_with_the_plain_form(humidity):
    cell = storm_cells(cloud_humidity=humidity)
    now, before = cell.current, by_letter(cell)
    given = now.density, now.temperature, now.pressure, by_letter(now)
    expected, warming, wet = plain_ice.convert(*given, cell.temperature, before, cell.dt, humidity)
    assert 0.01 < wet.mean() < 0.5
    PHYSICS.convert(cell)
    for letter, found in by_letter(cell).items():
        change = expected[letter] - before[letter]
        np.testing.assert_allclose(found - before[letter], change, 1e-4, 1e-9, err_msg=letter)
    np.testing.assert_allclose(cell.warming, warming, rtol=1e-4, atol=1e-5)
    x, share = plain_ice.rates(*given), np.sqrt(1.225 / 1.275)
    speeds = share * x.r.speed, share * x.s.speed, x.h.speed
    for name, speed in zip(PHYSICS.falling, speeds, strict=True):
        np.testing.assert_allclose(PHYSICS.fall_speeds(now, name)[0], speed, rtol=1e-9)


def test_ferriers_speeds_follow_the_intercepts_and_densities():
    physics = LinPhysics(LinOptions(1e6, 8e6, 4e6, 200.0, 400.0, FallSpeeds.FERRIER))
    rho = np.linspace(0.3, 1.2, 4)
    cell = Cell(5e4, 260.0, rho, dict.fromkeys(physics.falling, 1e-3))
    r, s, h = ((np.pi * product / (rho * 1e-3)) ** 0.25 for product in (1e9, 1.6e9, 1.6e9))
    laws = 19416 * r**4 / (r + 195) ** 5, 15.574 * s**-0.42, 487.55 * h**-0.6384
    for name, law in zip(physics.falling, laws, strict=True):
        found = physics.fall_speeds(cell, name)[0]
        np.testing.assert_allclose(found, law * np.sqrt(1.225 / rho), rtol=1e-3)


@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("options", "settings"),
    [
        (LinOptions(), {}),
        (LinOptions(fall_speeds=FallSpeeds.FERRIER), {"complete": True}),
        (LinOptions(1.0, 1e12, 1.0, 1.0, 1.0), {"cloud_humidity": 0.0}),
        (LinOptions(1e12, 1.0, 1e12, 1e3, 1e3), {}),
    ],
)
def test_any_state_keeps_its_water_and_enthalpy_and_none_turns_negative(real, options, settings):
    rng, physics = np.random.default_rng(1), LinPhysics(options)

    def spread(least, most):
        return np.exp(rng.uniform(np.log(least), np.log(most), COUNT)).astype(real)

    def level(temperature):
        signs = rng.choice([-1, 0, 1, 1], (6, COUNT)).astype(real)
        q = {name: signs[n] * spread(1e-16, 0.05) for n, name in enumerate(NAMES.values())}
        return Cell(pressure, temperature, density, q, dt=dt, **settings)

    pressure, temperature, dt = spread(10, 1.1e5), spread(150, 340), spread(0.1, 300)
    density = pressure / (287 * temperature)
    cell = level(temperature)
    cell.current, before = level(temperature * spread(0.99, 1.01)), cell.copy()
    before.q = {name: q.clip(0).astype(float) for name, q in cell.q.items()}
    physics.step(cell)
    speeds = [physics.fall_speeds(cell.current, name)[0] for name in physics.falling]
    for values in (*cell.q.values(), *speeds):
        assert np.isfinite(values).all() and values.min() >= 0
    rounding = 50 * np.finfo(real).eps
    np.testing.assert_allclose(sum(cell.q.values()), sum(before.q.values()), rtol=rounding)
    np.testing.assert_allclose(cell.enthalpy, before.enthalpy, rtol=rounding)


def test_an_early_stage_only_adjusts_the_cloud_and_makes_no_water_where_all_would_freeze():
    cell = storm_cells()
    cell.q["cloud"] = np.zeros(COUNT)
    before, frozen = dict(cell.q), cell.temperature < 235
    PHYSICS.condense(cell)
    assert cell.q["cloud"].any() and not cell.q["cloud"][frozen].any()
    assert (cell.q["ice"] > before["ice"])[frozen].any()
    assert all((cell.q[name] == before[name]).all() for name in PHYSICS.falling)


@pytest.mark.parametrize("courant", [0.2, 30.0])
def test_implicit_fallout_carries_rain_down_at_its_speed(courant):
    context = make_context(make_settings(**KEYS | {"mphyopt": 1, "impfallopt": 1}))
    new = make_state(context)
    levels, speed = context.grid.tile.physical()[1], courant * GRID["dz"] / STEP
    context.stored.dry_density[...], new.rain[...] = 1.0, 0.0
    new.rain[:, levels.stop - 1] = 1e-3
    Sedimentation(context).sediment(new.rain, np.full_like(new.rain, speed), STEP)
    # A backward step spreads a layer geometrically, with a mean drop of VΔt.
    expected = 1e-3 / (1 + courant) * (courant / (1 + courant)) ** np.arange(50)
    np.testing.assert_allclose(
        new.rain[context.grid.tile.physical()][0, ::-1, 0], expected, 1e-4, 1e-12
    )


def test_reflectivity_meets_the_check_values():
    kinds = ("rain", False), ("snow", False), ("snow", True), ("hail", False)
    found = [reflectivity_factor(LinOptions(), name, 1.0, melting) for name, melting in kinds]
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


@pytest.mark.long
@pytest.mark.parametrize("keys", [{}, {"tintegopt": 2, "sadvopt": 5}], ids=str)
def test_skipping_clear_air_changes_no_bit(keys, monkeypatch):
    sparse = advance(make_model(SQUALL, **keys), 250)
    monkeypatch.setattr("arpspy.state.sparse.SparseFields.is_possible", lambda *_: False)
    dense = advance(make_model(SQUALL, **keys), 250)
    assert sparse.context.sparse.species and not dense.context.sparse.species
    assert physical(sparse, "hail").max() > 1e-4
    for spec in sparse.state.specs:
        assert physical(sparse, spec.name).tobytes() == physical(dense, spec.name).tobytes()


@pytest.mark.long
def test_a_storm_with_the_complete_equations_keeps_its_water():
    model = make_model(SQUALL, moist_equations="complete", tintegopt=2, sadvopt=5)
    before = measure(model.context, model.state)
    after = measure(advance(model, 300).context, model.state)
    assert physical(model, "snow").max() > 1e-4 and after["rain_total"] > 0
    water = after["water_mass"] + after["rain_total"]
    # Transport alone adds as much under Kessler's scheme. The rain is 7 % of the water.
    assert water == pytest.approx(before["water_mass"], rel=1e-3)
