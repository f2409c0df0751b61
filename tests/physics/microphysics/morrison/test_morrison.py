"""Morrison's rates against quadrature and closed forms, and the properties of its step."""

from math import exp, gamma, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import simpson

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.morrison.scheme import Morrison, MorrisonPhysics
from arpspy.state.fields import Water
from tests.support import STORM, advance, make_model, physical

DROPLETS, DENSITY, INSTANT = 2.5e8, 0.8, 1e-6  # in so short a step, no process feels another
PHYSICS = MorrisonPhysics(DROPLETS, "hail")
FORMS = "hail", "graupel", None
THIN_AIR = (85000 / (287 * 273.15) / DENSITY) ** 0.54
# The density, a and b of each species, and the mixing ratio and 1/λ that the tests give it.
KINDS = {"rain": (1000, 842, 0.8), "snow": (100, 11.72, 0.41), "hail": (900, 114.5, 0.5)}
KINDS["ice"] = 500, 700, 1
MIXTURE = {"rain": (1e-3, 2e-4), "ice": (5e-5, 6e-5), "snow": (8e-5, 3e-4), "hail": (2e-3, 1e-3)}


def number(name, q, scale):
    """In 1 m³."""
    return DENSITY * q / (pi * KINDS[name][0] * scale**3)


def cell_at(celsius, humidity=1.0, dt=INSTANT, cloud=0.0, **species):
    temperature = np.float64(273.15 + celsius)
    given = {name: species.get(name, (0.0, 1.0)) for name in KINDS}
    q = {"cloud": np.float64(cloud)} | {name: np.float64(own[0]) for name, own in given.items()}
    n = {name: np.float64(number(name, *own) / DENSITY) for name, own in given.items()}
    cell = Cell(287 * DENSITY * temperature, temperature, DENSITY, q, n, dt=dt)
    cell.q[VAPOUR] = humidity * PHYSICS.saturation(cell)
    return cell


def rates(cell):
    """Of each process's mass, and by species of the number."""
    before = dict(cell.n)
    PHYSICS.convert(cell)
    changes = cell.moved | {name: cell.n[name] - before[name] for name in before}
    return {name: float(change / cell.dt) for name, change in changes.items()}


def sampled(name):
    """Diameters, n(D) and V(D) of a species of the mixture."""
    (q, scale), (_, a, b) = MIXTURE[name], KINDS[name]
    d = scale * np.linspace(0, 7, 401) ** 2
    return d, number(name, q, scale) / scale * np.exp(-d / scale), THIN_AIR * a * d**b


def mean_speed(name, k):
    d, n, v = sampled(name)
    return simpson(v * d**k * n, x=d) / simpson(d**k * n, x=d)


def swept(name, k=0):
    d, n, v = sampled(name)
    return simpson(pi / 4 * d ** (2 + k) * v * n, x=d)


def collided_rain(name):
    (d, n, _), (drop, drops, _) = sampled(name), sampled("rain")
    kernel = pi / 4 * (d[:, None] + drop) ** 2 * (1000 * pi / 6 * drop**3) * n[:, None] * drops
    rain, other = mean_speed("rain", 3), mean_speed(name, 3)
    difference = sqrt((1.2 * rain - 0.95 * other) ** 2 + 0.08 * rain * other)
    return difference * simpson(simpson(kernel, x=drop), x=d) / DENSITY


def air(cell):
    """The viscosity, and the diffusivity of vapour."""
    t = cell.temperature
    return 1.496e-6 * t**1.5 / (t + 120), 8.794e-5 * t**1.81 / cell.pressure


def ventilated(cell, name, still=0.86, moving=0.28):
    (d, n, v), (viscosity, diffusivity) = sampled(name), air(cell)
    schmidt, reynolds = viscosity / (DENSITY * diffusivity), v * d * DENSITY / viscosity
    return simpson(2 * pi * d * (still + moving * schmidt ** (1 / 3) * reynolds**0.5) * n, x=d)


def assert_rates(found, expected, rel=1e-4):
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("name", ["rain", "snow", "hail"])
def test_mass_and_number_fall_at_their_mean_speeds(name):
    expected = [mean_speed(name, 3), mean_speed(name, 0)]
    assert PHYSICS.fall_speeds(cell_at(-10, **MIXTURE), name) == pytest.approx(expected, rel=1e-4)


def test_large_drops_and_flakes_meet_their_speed_limits_and_droplets_settle():
    cell = cell_at(0, cloud=1e-3, rain=(1e-3, 2.5e-3), snow=(1e-3, 2e-3))
    rain, snow, cloud = (PHYSICS.fall_speeds(cell, name)[0] for name in ("rain", "snow", "cloud"))
    assert (rain, snow) == pytest.approx((9.1 * THIN_AIR, 1.2 * THIN_AIR))
    assert (
        0.01 < cloud < 0.03
    )  # 18 µm droplets fall at about 1 cm/s, and the mass is in larger ones


def test_collection_and_freezing_in_a_mixed_cloud():
    d, n, _ = sampled("rain")
    bigg = 100 * (exp(6.6) - 1) * simpson((pi / 6 * d**3) ** 2 * n, x=d) * 1000 / DENSITY
    crystals = number("ice", *MIXTURE["ice"])
    expected = {
        "autoconversion": 1350 * 1e-3**2.47 * 250**-1.79,
        "accretion": 67 * 1e-6**1.15,
        "snow_riming": 0.7 * swept("snow") * 1e-3,
        "hail_riming": 0.7 * swept("hail") * 1e-3,
        "snow_collecting_ice": 0.1 * swept("snow") * 5e-5,
        "rain_collecting_ice": swept("rain") * 5e-5,
        "rain_freezing_on_ice": crystals * swept("rain", 3) * 1000 * pi / 6 / DENSITY,
        "snow_collecting_rain": collided_rain("snow"),
        "hail_collecting_rain": collided_rain("hail"),
        "rain_freezing": bigg,
    }
    found = rates(cell_at(-10, cloud=1e-3, **MIXTURE))
    assert_rates(found, expected)
    assert found["ice_riming"] == found["splintering"] == found["snow_to_hail"] == 0


def test_droplets_freeze_by_immersion_and_by_contact():
    cell, shape = cell_at(-25, cloud=1e-3), (0.2714 + 0.14285) ** -2 - 1
    d = np.linspace(0, 1e-4, 2001)
    n = d**shape * np.exp(-d / PHYSICS.spectrum(cell, "cloud").scale)
    mass = 1000 * pi / 6 * d**3 * n * DROPLETS / simpson(n, x=d) / DENSITY
    assert simpson(mass, x=d) == pytest.approx(1e-3, rel=1e-4)
    slip = 1 + 7.37 * 248.15 / (2.88e5 * cell.pressure * 1e-7)
    diffusivity = 4 * pi * 1.38e-23 * 248.15 * slip / (6 * pi * air(cell)[0] * 1e-7)
    contact = 2 * pi * d * diffusivity * 1000 * exp(0.262 * 25 - 2.8)
    immersion = 100 * (exp(0.66 * 25) - 1) * pi / 6 * d**3
    assert_rates(rates(cell), {"cloud_freezing": simpson((contact + immersion) * mass, x=d)})


def test_heavy_rain_and_snow_make_hail_in_the_ratio_of_their_squared_masses():
    found = rates(cell_at(-2, rain=(1e-3, 2e-4), snow=(1e-3, 4e-4)))
    ratio = found["snow_collecting_rain"] / found["rain_on_snow_to_hail"]
    assert ratio == pytest.approx((100 * 4**3 / (1000 * 2**3)) ** 2)
    assert found["snow_to_hail"] > 0 and found["hail"] > 0


def test_snow_aggregates_at_passarellis_rate():
    (q, scale), b = MIXTURE["snow"], 0.41
    cell = cell_at(-10, snow=(q, scale))
    cell.q[VAPOUR] = PHYSICS.saturation(cell, Water.ICE)
    constant = 1108 * 0.1 * 11.72 * THIN_AIR * pi ** ((1 - b) / 3) * 100 ** ((-2 - b) / 3) / 2880
    loss = constant * (DENSITY * q) ** ((2 + b) / 3) * number("snow", q, scale) ** ((4 - b) / 3)
    assert_rates(rates(cell), {"snow": -loss / DENSITY})


def test_heavy_riming_turns_snow_to_hail_and_keeps_the_number():
    cell = cell_at(-2, cloud=2e-3, snow=(1e-3, 1e-3), dt=1.0)
    flakes, found = number("snow", 1e-3, 1e-3), rates(cell)
    expected = 3 * pi * 1.0843 * (0.7 * 11.72 * THIN_AIR * 2e-3 / DENSITY) ** 2 / 800
    expected *= flakes * gamma(2.82) * 1e-3**1.82
    assert_rates(found, {"snow_riming_to_hail": expected})
    assert found["snow"] < -found["hail"] < 0  # aggregation takes some too


@pytest.mark.parametrize(("celsius", "share"), [(-2, 0), (-4, 0.5), (-5, 1), (-7, 1 / 3), (-8, 0)])
def test_rime_splinters_most_at_minus_five(celsius, share):
    found = rates(cell_at(celsius, 0.998, cloud=1e-3, hail=MIXTURE["hail"]))
    assert found["ice"] == pytest.approx(3.5e8 * share * found["hail_riming"], rel=1e-3, abs=1)


def test_rain_evaporates_at_a_constant_size_and_hail_melts():
    cell = cell_at(10, 0.7, rain=MIXTURE["rain"], hail=MIXTURE["hail"])
    viscosity, diffusivity = air(cell)
    drying = -diffusivity * cell.excess_vapour(PHYSICS.saturation(cell))
    heat = 1414 * viscosity * ventilated(cell, "hail") / DENSITY + 4186 * collided_rain("hail")
    expected = {
        "rain_evaporation": drying * ventilated(cell, "rain", 0.78, 0.308),
        "hail_evaporation": drying * ventilated(cell, "hail"),
    }
    expected["hail_melting"] = 10 * heat / 3.34e5 - expected["hail_evaporation"]
    found = rates(cell)
    assert_rates(found, expected)
    lost = found["hail_melting"] + found["hail_evaporation"]
    assert -found["hail"] / cell.n["hail"] == pytest.approx(lost / 2e-3, rel=1e-3)


def test_ice_grows_at_water_saturation_and_its_large_end_feeds_snow():
    cell = cell_at(-20, 0.99, ice=MIXTURE["ice"], snow=MIXTURE["snow"])
    growth = air(cell)[1] * cell.excess_vapour(PHYSICS.saturation(cell, Water.ICE), Water.ICE)
    crystals, large = ventilated(cell, "ice", 1, 0), (1 + 125 / 60) * exp(-125 / 60)
    expected = {
        "ice_deposition": growth * crystals * (1 - large),
        "snow_deposition": growth * (ventilated(cell, "snow") + crystals * large),
    }
    # Crystals of the largest size gain 2π D ρ Dv Δq each second, and so pass it.
    passing = 4 * growth / (500 * 125e-6) * number("ice", 5e-5, 6e-5) / 6e-5 * exp(-125 / 60)
    expected["ice_autoconversion"] = passing * 500 * pi / 6 * 125e-6**3
    assert_rates(rates(cell), expected)


@pytest.mark.parametrize(
    ("celsius", "humidity", "crystals"),
    [(-5, 1, 0), (-20, 0.95, 0), (-20, 1, 5 * exp(6.08)), (-50, 0.9, 3e5)],
)
def test_clear_air_gets_coopers_number_of_crystals(celsius, humidity, crystals):
    cell = cell_at(celsius, humidity, dt=1.0)
    assert PHYSICS.can_nucleate(cell) == bool(crystals)
    PHYSICS.step(cell)
    assert DENSITY * cell.n["ice"] == pytest.approx(crystals)


@pytest.mark.parametrize("scale", [1e-4, 2.5e-3])
@pytest.mark.parametrize("dt", [5.0, 300.0])
def test_collisions_and_breakup_bring_rain_to_one_size(scale, dt):
    cell = cell_at(10, dt=dt, rain=(5e-3, scale))
    for _ in range(100):
        PHYSICS.step(cell)
    assert cell.q["rain"] == pytest.approx(5e-3)
    assert PHYSICS.spectrum(cell, "rain").scale == pytest.approx(601.4e-6, rel=1e-3)


def test_liquid_freezes_at_minus_forty_and_crystals_melt_at_zero():
    cold, warm = cell_at(-45, cloud=1e-3, rain=(1e-3, 3e-4)), cell_at(1, ice=(1e-4, 1e-4))
    PHYSICS.step(cold), PHYSICS.step(warm)
    assert cold.q["cloud"] == cold.q["rain"] == warm.q["ice"] == 0
    assert (cold.q["hail"], warm.q["rain"]) == pytest.approx((1e-3, 1e-4))
    assert cold.warming == pytest.approx(2e-3 * 3.34e5 / 1004, rel=0.02)


def test_more_droplets_make_less_rain_and_the_warm_form_makes_no_ice():
    def rain(droplets):
        physics, cell = MorrisonPhysics(droplets, None), cell_at(-20, dt=10.0, cloud=1e-3)
        cell.q, cell.n = {n: cell.q[n] for n in (VAPOUR, "cloud", "rain")}, {"rain": cell.n["rain"]}
        physics.step(cell)
        assert cell.q["cloud"] + cell.q["rain"] == pytest.approx(1e-3)
        return cell.q["rain"]

    assert rain(5e7) / rain(5e8) == pytest.approx(10**1.79)


def extreme_cells(physics, real, complete, count=20000):
    random = np.random.default_rng(16)

    def spread(least, most, signs=(1,)):
        sizes = np.exp(random.uniform(np.log(least), np.log(most), count))
        return (sizes * random.choice(signs, count)).astype(real)

    temperature, pressure = random.uniform(150, 340, count).astype(real), spread(10, 1.1e5)
    q = {name: spread(1e-20, 0.05, (0, 1, 1)) for name in (VAPOUR, *physics.moments)}
    n = {name: spread(1e-20, 1e15, (-1, 0, 1, 1)) for name in list(physics.moments)[1:]}
    density = pressure / (287 * temperature)
    return Cell(pressure, temperature, density, q, n, dt=spread(0.1, 300), complete=complete)


@pytest.mark.parametrize("rimed", FORMS)
@pytest.mark.parametrize("droplets", [1e6, 1e10])
@pytest.mark.parametrize(("real", "complete"), [(np.float32, False), (np.float64, True)])
def test_any_state_keeps_its_water_and_enthalpy_and_ends_consistent(
    rimed, droplets, real, complete
):
    physics = MorrisonPhysics(droplets, rimed)
    cell, rounding = extreme_cells(physics, real, complete), 50 * np.finfo(real).eps
    water, enthalpy = sum(cell.q.values()), cell.enthalpy
    physics.step(cell)
    np.testing.assert_allclose(sum(cell.q.values()), water, rtol=rounding, atol=1e-30)
    np.testing.assert_allclose(cell.enthalpy, enthalpy, rtol=rounding)
    for name in physics.moments:
        speeds = physics.fall_speeds(cell, name)
        for values in cell.q[name], physics.reflectivity(cell, name), *speeds:
            assert np.isfinite(values).all() and values.min() >= 0
    for name, found in dict(cell.n).items():
        assert ((found > 0) == (cell.q[name] > 0)).all()
        physics.constrain(cell, name)
        np.testing.assert_allclose(cell.n[name], found, rtol=rounding)


@pytest.mark.parametrize("rimed", FORMS)
def test_air_that_the_scheme_may_skip_would_not_change(rimed):
    physics = MorrisonPhysics(DROPLETS, rimed)
    cell = extreme_cells(physics, np.float64, False)
    cell.q, cell.n = (dict.fromkeys(own, 0 * cell.dt) for own in (cell.q, cell.n))
    cell.q[VAPOUR] = physics.saturation(cell) * np.linspace(0.3, 1.05, cell.dt.size)
    skipped = ~physics.is_active(cell)
    physics.step(cell)
    assert skipped.mean() > 0.3 and cell.moistening.any() and not cell.moistening[skipped].any()


def test_numbers_diagnosed_from_mass_have_the_intercept_of_marshall_and_palmer():
    cell = cell_at(10, rain=(1e-3, 1.0))
    for name in PHYSICS.moments:
        PHYSICS.diagnose_moments(cell, name)
    rain = PHYSICS.spectrum(cell, "rain")
    assert rain.number * rain.slope == pytest.approx(8e6)
    assert cell.n["snow"] == cell.n["ice"] == cell.n["hail"] == 0


@pytest.mark.parametrize(
    ("keys", "species"),
    [
        ({}, "cloud rain ice snow hail"),
        ({"rimed_ice": "graupel"}, "cloud rain ice snow graupel"),
        ({"cloud_phase": "warm"}, "cloud rain"),
    ],
)
def test_the_keys_choose_the_species_and_the_droplets(keys, species):
    physics = Morrison.physics_for(make_settings(**STORM | {"mphyopt": 16, "ntcloud": 7e7} | keys))
    assert (list(physics.moments), physics.droplet_number) == (species.split(), 7e7)


@pytest.mark.parametrize(
    ("key", "value"), [("ntcloud", 250.0), ("rimed_ice", "sleet"), ("cloud_phase", "ice")]
)
def test_a_bad_value_is_refused_by_name(key, value):
    with pytest.raises(InputError, match=key):
        make_settings(**STORM | {"mphyopt": 16, key: value})


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [
        {"tintegopt": 2, "moist_equations": "complete", "sadvopt": 5},
        {"rimed_ice": "graupel", "sadvopt": 4},
        {"cloud_phase": "warm", "sadvopt": 4},
    ],
    ids=str,
)
def test_a_storm_makes_every_species_and_keeps_its_water(keys):
    plane = {"runmod": 2, "nx": 35, "ny": 4, "nz": 27, "ternopt": 0, "strhopt": 0, "dz": 600.0}
    plane |= {"wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2, "pdetrnd": 0, "zbrdmp": 12000.0, "cmix4th": 0}
    plane |= {"mphyopt": 16, "precision": "single", "qvmixed": 0.016, "pt0radx": 8000.0}
    model = make_model(STORM | plane | keys)
    before = measure(model.context, model.state)["water_mass"]
    after = measure(model.context, advance(model, 400).state)
    assert after["rain_total"] > 0.003 * before
    assert after["water_mass"] + after["rain_total"] == pytest.approx(before, rel=3e-3)
    for name in list(model.context.find(Morrison).physics.moments)[1:]:
        mass = physical(model, name)
        assert mass.max() > 1e-6 and ((physical(model, f"{name}_number") > 0) == (mass > 0)).all()
