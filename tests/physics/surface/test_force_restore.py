"""The force-restore soil on unrelated columns: its budgets and its tendencies."""

import math

import numpy as np
import pytest

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.physics.surface.exchange_coefficients import (
    ExchangeCoefficients,
)
from arpspy.physics.surface.force_restore import FluxSums, SoilState, SurfaceForcing, step_soil
from arpspy.thermodynamics.moist_air import saturation_humidity
from tests.physics.surface.columns import REGION, SHAPE, USED, planes, some_air, uniform_land


def stepped(soil, land, air, forcing, step, moist=True):
    sums, exchange = planes(FluxSums, 0, 0), planes(ExchangeCoefficients, 3e-3, 3e-3, 2.1e-3)
    step_soil(soil, sums, land, air, exchange, forcing, 0.0, moist, step, REGION)
    return sums


def random_ground(random):
    def edged():  # a fifth of the values lie at either end
        return random.uniform(-0.3, 1.3, SHAPE).clip(0, 1)

    types = random.integers(1, 12, SHAPE), random.integers(1, 15, SHAPE)
    land = uniform_land(*types, leaves=6 * edged(), cover=edged())
    water = (edged() * most for most in (land.saturation, land.saturation, land.canopy_capacity))
    return land, planes(SoilState, random.uniform(260, 360, SHAPE), 290, *water, 0)


def held(soil):
    return 1000 * (soil.deep_water + soil.canopy_water)


@pytest.mark.parametrize("step", [1.0, 60.0, 900.0])
def test_the_water_budget_closes_and_no_store_leaves_its_range(step):
    random = np.random.default_rng(2)
    land, soil = random_ground(random)
    expected = held(soil)
    for _ in range(100):
        rain = random.uniform(-0.03, 0.03, SHAPE).clip(0)
        air = some_air(random.uniform(0.1, 30, SHAPE), 295, random.uniform(0, 0.016, SHAPE))
        sums = stepped(soil, land, air, planes(SurfaceForcing, 500, 300, rain), step)
        expected += step * (rain - sums.vapour)
        for water, most in zip(
            soil[2:5], (*[land.saturation] * 2, land.canopy_capacity), strict=True
        ):
            assert ((water >= 0) & (water <= most + 1e-15)).all()
    np.testing.assert_allclose((held(soil) + soil.runoff)[USED], expected[USED], atol=1e-9)
    assert (soil.runoff >= 0).all() and soil.runoff.max() > 0
    assert ((soil.skin_temperature > 250) & (soil.skin_temperature < 380)).all()


def test_a_clear_sky_wets_no_soil():
    land, soil = random_ground(np.random.default_rng(3))
    for _ in range(200):
        before = soil.deep_water.copy(), soil.canopy_water.copy()
        stepped(soil, land, some_air(vapour=0.001), planes(SurfaceForcing, 600, 400, 0), 60.0)
        assert (soil.deep_water <= before[0] + 1e-15).all()
        assert (soil.canopy_water <= before[1] + 1e-18).all()
    assert soil.runoff.max() < 1e-9


@pytest.mark.parametrize("top", [0.04, 0.2])
def test_a_short_step_has_the_published_tendencies(top):
    """Loam, half under grass whose leaves are an eighth full, in light rain."""
    start, step, rain = (303.0, 293.0, top, 0.25, 2.5e-5, 0.0), 1e-3, 1e-4
    soil = planes(SoilState, *start)
    sums = stepped(soil, uniform_land(), some_air(), planes(SurfaceForcing, 700, 450, rain), step)

    velocity, deficit = 2.1e-3 * 5, 1.2 * (saturation_humidity(1e5, 303.0) - 0.008)
    light, usable = 1.1 * 700 / 100, 0.329 - 0.066
    limits = (light + 40 / 5000) / (1 + light) / (1 + math.exp(-0.41 * (295 - 282.05)))
    limits /= 1 + math.exp(-5 * ((0.25 - 0.066) / usable - 0.066 - usable / 3))
    bare = 0.5 * (1 - math.cos(math.pi * top / (1.1 * 0.329))) ** 2 / 4 * deficit * velocity
    leaves = 0.5 * 0.25 * deficit * velocity
    roots = 0.5 * 0.75 * deficit / (1 / velocity + 40 * 1.3 / (2 * limits))
    sensible, evaporation = 1.2 * CP * 3e-3 * 5 * 8, bare + leaves + roots
    capacity = 0.5 / (4.111e-6 * (0.439 / 0.25) ** (5.39 / math.log(100))) + 0.5 / 1.5e-5
    peak = 3.03 * (1.19 * 0.066 - 5.09) + 1.464 * 0.066 + 17.86
    best = 0.066 * ((6.41 - 0.01815 * 303) * 0.066 + 0.0065 * 303 - 1.4)
    c1 = peak * math.exp(-((top / best - 1) ** 2) * math.log(100 * peak))
    c1 = c1 if top < 0.066 else 0.4 * 0.191 * (0.439 / top) ** (5.39 / 2 + 1)
    balance = 0.25 - 0.148 * 0.439 * (0.25 / 0.439) ** 6 * (1 - (0.25 / 0.439) ** 48)
    kept = 450 - sensible - LATENT_HEAT_OF_VAPORISATION * evaporation
    expected = (
        kept / capacity - 2 * math.pi * 10 / 86400,
        1.03 * 10 / 86400,
        c1 * (rain / 2 - bare) / 100 - 0.8 * 0.25 / (0.439 - 0.25) * (top - balance) / 86400,
        (rain / 2 - bare - roots) / 1000,
        (rain / 2 - leaves) / 1000,
        0.0,
    )
    rates = [(plane[0, -1] - first) / step for plane, first in zip(soil, start, strict=True)]
    np.testing.assert_allclose(rates, expected, rtol=1e-4)
    np.testing.assert_allclose([g[0, -1] for g in sums], [sensible / CP, evaporation], rtol=1e-4)


@pytest.mark.parametrize("kind", [12, 13])
def test_ice_and_water_keep_their_state_and_evaporate_freely(kind):
    start = 298.0, 280.0, 1.0, 1.0, 0.0
    soil = planes(SoilState, *start, 0)
    sums = stepped(
        soil, uniform_land(kind), some_air(), planes(SurfaceForcing, 700, 450, 0.01), 60.0
    )
    assert [plane[0, -1] for plane in soil] == [*start, 0.6]
    potential = 1.2 * 2.1e-3 * 5 * (saturation_humidity(1e5, 298.0) - 0.008)
    assert sums.vapour[0, -1] == pytest.approx(potential)


def test_snow_holds_the_water_and_sets_the_heat_capacity():
    soil = planes(SoilState, 295, 295, 0.2, 0.25, 0, 0)
    stepped(
        soil, uniform_land(snow=0.03), some_air(), planes(SurfaceForcing, 0, 100, 0.01), 1.0, False
    )
    assert [plane[0, -1] for plane in soil[2:5]] == [0.2, 0.25, 0]
    assert soil.skin_temperature[0, -1] - 295 == pytest.approx(100 / 60610, rel=1e-3)
