"""WSM6's rates against the closed forms of Lin et al. (1983) and Hong et al. (2004)."""

from math import exp, gamma, pi, sqrt

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.wsm6.particles import DiagnosedRain, GammaRain, Rain, air_of
from arpspy.physics.microphysics.wsm6.physics import Wsm6Physics
from arpspy.physics.microphysics.wsm6.scheme import Wsm6
from arpspy.state.fields import Water
from tests.support import STORM, advance, make_model, physical

PHYSICS = Wsm6Physics()
DENSITY, INSTANT = 0.8, 1e-6  # in so short a step, no process feels another
THIN_AIR = sqrt(1.28 / DENSITY)


def cell_at(celsius, humidity=1.0, phase=Water.LIQUID, dt=INSTANT, **species):
    temperature = np.float64(273.15 + celsius)
    q = {name: np.float64(species.get(name, 0.0)) for name in PHYSICS.moments}
    cell = Cell(287 * DENSITY * temperature, temperature, DENSITY, q, dt=dt)
    cell.q[VAPOUR] = humidity * PHYSICS.saturation(cell, phase)
    return cell


def rates(cell, physics=PHYSICS):
    physics.convert(cell)
    return {name: float(mass / cell.dt) for name, mass in cell.moved.items()}


def slope(density, intercept, q):
    return (pi * density * intercept / (DENSITY * q)) ** 0.25


SNOW_INTERCEPT = 2e6 * exp(1.2)  # at −10 °C
RAIN, GRAUPEL = slope(1000, 8e6, 1e-3), slope(500, 4e6, 2e-3)
SNOW = slope(100, SNOW_INTERCEPT, 8e-4)
SPEEDS = {
    "rain": 841.9 * gamma(4.8) / 6 * RAIN**-0.8 * THIN_AIR,
    "snow": 11.72 * gamma(4.41) / 6 * SNOW**-0.41 * THIN_AIR,
    "graupel": 330 * gamma(4.8) / 6 * GRAUPEL**-0.8 * THIN_AIR,
    "ice": 1.49e4 * (11.9 * sqrt((DENSITY * 5e-5) ** 0.25 / 5.38e7)) ** 1.31,
}
MIXTURE = {"cloud": 1e-3, "rain": 1e-3, "ice": 5e-5, "snow": 8e-4, "graupel": 2e-3}


@pytest.mark.parametrize("species", SPEEDS)
def test_fall_speeds(species):
    assert PHYSICS.fall_speeds(cell_at(-10, **MIXTURE), species) == pytest.approx([SPEEDS[species]])


def collided(intercepts, density, one, other, collector, collected):
    sizes = 5 / (collected**6 * collector) + 2 / (collected**5 * collector**2)
    sizes += 0.5 / (collected**4 * collector**3)
    return pi**2 * intercepts * abs(SPEEDS[one] - SPEEDS[other]) * density / DENSITY * sizes


def test_collection_and_freezing_in_a_mixed_cloud():
    def swept(intercept, a, b, slope):
        return pi / 4 * intercept * a * gamma(3 + b) / slope ** (3 + b) * THIN_AIR

    by_rain, by_snow = swept(8e6, 841.9, 0.8, RAIN), swept(SNOW_INTERCEPT, 11.72, 0.41, SNOW)
    by_graupel, bigg = swept(4e6, 330, 0.8, GRAUPEL), 100 * (exp(6.6) - 1)
    crystals = 5.38e7 * (DENSITY * 5e-5) ** 0.75
    both = 8e6 * SNOW_INTERCEPT
    expected = {
        "autoconversion": 6.77 * 1e-3 ** (7 / 3),
        "accretion": by_rain * 1e-3,
        "snow_riming": by_snow * 1e-3,
        "graupel_riming": by_graupel * 1e-3,
        "rain_collecting_ice": by_rain * 5e-5,
        "snow_collecting_ice": by_snow * exp(-0.5) * 5e-5,
        "graupel_collecting_ice": by_graupel * exp(-0.7) * 5e-5,
        "ice_collecting_rain": pi**2 / 24 * 841.9 * 8e9 * crystals * gamma(6.8) / RAIN**6.8
        * THIN_AIR / DENSITY,
        "snow_collecting_rain": collided(both, 1000, "snow", "rain", SNOW, RAIN),
        "rain_collecting_snow": collided(both, 100, "snow", "rain", RAIN, SNOW),
        "graupel_collecting_rain": collided(3.2e13, 1000, "graupel", "rain", GRAUPEL, RAIN),
        "graupel_collecting_snow": exp(-0.9)
        * collided(4e6 * SNOW_INTERCEPT, 100, "graupel", "snow", GRAUPEL, SNOW),
        "snow_to_graupel": 1e-3 * exp(-0.9) * 2e-4,
        "rain_freezing": 20 * pi**2 * bigg * 8e9 / DENSITY / RAIN**7,
        "cloud_freezing": bigg * DENSITY * 1e-6 / 3e11,
    }  # fmt: skip
    found = rates(cell_at(-10, **MIXTURE))
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3, abs=0)


def ventilated(cell, intercept, a, b, slope, still=0.78, moving=0.31):
    air = air_of(cell)
    flow = air.schmidt ** (1 / 3) * sqrt(a * THIN_AIR / air.viscosity) * gamma((b + 5) / 2)
    return intercept * (still / slope**2 + moving * flow / slope ** ((b + 5) / 2))


def resistance(cell, heat, phase):
    air, saturation = air_of(cell), PHYSICS.saturation(cell, phase)
    conduction = DENSITY * heat**2 / (air.conductivity * 461 * cell.temperature**2)
    return conduction + 1 / (saturation * air.diffusivity)


def test_rain_evaporates_and_graupel_melts():
    cell = cell_at(10, 0.7, rain=1e-3, graupel=2e-3)
    drying = 2 * pi * 0.3 / resistance(cell, 2.50078e6, Water.LIQUID)
    graupel = ventilated(cell, 4e6, 330, 0.8, GRAUPEL)
    expected = {
        "rain_evaporation": drying * ventilated(cell, 8e6, 841.9, 0.8, RAIN),
        "graupel_evaporation": drying * graupel,
    }
    found = rates(cell)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    conducted = 2 * pi * air_of(cell).conductivity * 10 * graupel / (DENSITY * 3.34e5)
    assert rates(cell_at(10, graupel=2e-3))["graupel_melting"] == pytest.approx(conducted, 1e-4)
    by_rain = 4186 * 10 / 3.34e5 * collided(3.2e13, 1000, "graupel", "rain", GRAUPEL, RAIN)
    assert found["graupel_melting"] == pytest.approx(conducted + by_rain, rel=1e-4)


def test_ice_and_snow_grow_from_the_vapour():
    cell = cell_at(-10, 1.05, Water.ICE, ice=5e-5, snow=8e-4)
    growth = 4 * 0.05 / resistance(cell, 2.83478e6, Water.ICE)
    snow = growth * ventilated(cell, SNOW_INTERCEPT, 11.72, 0.41, SNOW, 0.65, 0.44)
    ice = growth * 11.9 * sqrt(DENSITY * 5e-5 * 5.38e7 * (DENSITY * 5e-5) ** 0.75)
    found = rates(cell)
    assert (found["snow_deposition"], found["ice_deposition"]) == pytest.approx((snow, ice), 1e-4)


def test_nucleation_makes_the_ice_of_the_nuclei_at_any_step():
    for dt in 1.0, 60.0:
        cell = cell_at(-30, 1.2, Water.ICE, dt)
        PHYSICS.step(cell)
        assert cell.content("ice") == pytest.approx(4.92e-11 * (1e3 * exp(3)) ** 1.33)


@pytest.mark.parametrize(
    ("rain", "snow", "product"), [(5e-5, 5e-5, "snow"), (2e-4, 0.0, "graupel")]
)
def test_light_rain_freezes_into_snow_and_heavy_rain_into_graupel(rain, snow, product):
    cell = cell_at(-2, dt=60.0, rain=rain, snow=snow, ice=2e-5)
    PHYSICS.step(cell)
    other = "graupel" if product == "snow" else "snow"
    assert cell.q[product] - snow > 0.9 * rain and cell.q[other] < 0.01 * rain


def test_thresholds():
    assert rates(cell_at(10, cloud=5.0e-4))["autoconversion"] == 0
    assert rates(cell_at(10, cloud=5.1e-4))["autoconversion"] > 0
    cell = cell_at(-45, 1.0, Water.ICE, 1.0, cloud=1e-5, ice=2e-4)
    assert rates(cell)["cloud_freezing"] == pytest.approx(1e-5)
    assert cell.content("ice") == pytest.approx(8.125e-5, rel=0.01)


def test_a_long_step_passes_neither_saturation_nor_the_melting_point():
    cell = cell_at(25, 0.8, dt=300.0, rain=2e-2)
    assert rates(cell)["rain_evaporation"] > 0
    assert 0.98 < cell.q[VAPOUR] / PHYSICS.saturation(cell) < 1 and cell.q["cloud"] == 0
    cell = cell_at(0.5, dt=300.0, graupel=2e-2)
    PHYSICS.step(cell)
    assert 0 <= cell.celsius < 0.5


def test_the_other_spectra_of_rain_evaporate_less_when_it_is_light():
    def evaporation(kind, rain):
        return rates(cell_at(10, 0.7, rain=rain), Wsm6Physics(kind))["rain_evaporation"]

    for kind in GammaRain, DiagnosedRain:
        assert 0.7 < evaporation(kind, 1.25e-3) / evaporation(Rain, 1.25e-3) < 1.05
        assert evaporation(kind, 1e-5) < 0.35 * evaporation(Rain, 1e-5)
    gram = cell_at(10, rain=1.25e-3)
    assert DiagnosedRain(gram).spectrum.slope == pytest.approx(slope(1000, 7.8355e6, 1.25e-3))
    assert GammaRain(gram).swept_volume == pytest.approx(10**-2.294 * THIN_AIR)
    assert GammaRain(gram).collision_speed == pytest.approx(5.7992 * THIN_AIR)


@pytest.mark.parametrize(
    ("keys", "substeps"), [({"sadvopt": 4}, 1), ({"sadvopt": 1}, 2), ({"tintegopt": 2}, 1)], ids=str
)
def test_a_long_step_is_divided(keys, substeps):
    settings = make_settings(moist=1, mphyopt=5, inibasopt=5, dx=5e4, dy=5e4, dtbig=120.0, **keys)
    whole, parts = (cell_at(-5, dt=120.0 * substeps, **MIXTURE) for _ in range(2))
    Wsm6.physics_for(settings).convert(whole)
    parts.dt = 120.0
    for _ in range(substeps):
        PHYSICS.convert(parts)
    assert whole.q == parts.q and whole.dt == 120.0 * substeps


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [
        {"mphyopt": 6, "sadvopt": 4},
        {"mphyopt": 7, "sadvopt": 5, "tintegopt": 2, "moist_equations": "complete"},
    ],
    ids=str,
)
def test_a_storm_makes_every_species_and_keeps_its_water(keys):
    closed = {"runmod": 2, "ny": 4, "wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2, "ternopt": 0}
    model = make_model(STORM | closed | {"pdetrnd": 0, "pt0rady": -1.0}, **keys)
    before = measure(model.context, model.state)["water_mass"]
    after = measure(advance(model, 300).context, model.state)
    assert all(physical(model, name).max() > 1e-6 for name in PHYSICS.moments)
    assert after["rain_total"] > 0
    assert after["water_mass"] + after["rain_total"] == pytest.approx(before, rel=5e-3)
