"""The ground's kernels on rows of unrelated columns, against the published formulas."""

import math
from datetime import datetime

import numpy as np
import pytest

from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.numerics.stencil import FIRST_COLUMN, Region
from arpspy.physics.radiation.solar_position import Sun, find_sun
from arpspy.physics.radiation.surface_radiation import (
    RadiativeFluxes,
    Sky,
    glancing_albedo,
    irradiate,
)
from arpspy.physics.surface.exchange_coefficients import Coefficients, find_coefficients
from arpspy.physics.surface.force_restore import FluxSums, SoilState, SurfaceForcing, step_soil
from arpspy.physics.surface.land_properties import make_land_properties
from arpspy.physics.surface.lowest_level import LowestLevelAir
from arpspy.thermodynamics.moist_air import saturation_humidity

COUNT = 400
SHAPE, REGION = (1, FIRST_COLUMN + COUNT), Region(0, 1, 0, 1, COUNT)
USED = 0, slice(FIRST_COLUMN, None)


def planes(kind, *values):
    return kind(*(np.full(SHAPE, value, dtype=float) for value in values))


def uniform_site(soil=5, plants=3, leaves=2.0, cover=0.5, snow=0.0):
    values = {"soil_type": soil, "vegetation_type": plants, "leaf_area": leaves, "cover": cover}
    return make_land_properties(
        {name: np.full(SHAPE, value) for name, value in values.items()}, snow
    )


def some_air(speed=5.0, theta=295.0, vapour=0.008):
    return planes(LowestLevelAir, speed, 0, speed, theta, vapour, 1.2, 1.0, 1.0e5)


def closed_form(water, speed, contrast, z, z0):
    """CD and CH with Byun's trigonometric root, for a ground at 300 K."""
    gm, gh, prandtl = (16, 16, 1) if water else (15, 9, 0.74)

    def layer(z0, zt):
        lm, lh = (math.log((not water) + z / length) for length in (z0, zt))
        ri = 9.8 * contrast * (z - z0) / (300 * speed**2) * ((z - z0) / (z - zt) if water else 1)
        if ri > 0:
            d = math.sqrt(1 + 5 * ri)
            m = math.sqrt(1 + 10 * ri / d)
            return 0.4 / (lm * m), 0.4 * m / (0.74 * lh * (1 + 15 * ri * d)) * (0.4 / lm) ** water
        s = max(ri, -10) / prandtl
        q, p = (gm**-2 + 3 * gh / gm * s**2) / 9, (-2 * gm**-3 + 9 * (3 - gh / gm) * s**2 / gm) / 54
        if q**3 >= p**2:
            root = 2 * math.sqrt(q) * math.cos(math.acos(p / q**1.5) / 3)
        else:
            t = (math.sqrt(p**2 - q**3) + abs(p)) ** (1 / 3)
            root = t + q / t
        zeta = z * (z - zt) * lm**2 / ((z - z0) ** 2 * lh) * (1 / (3 * gm) - root)
        x, x0 = (1 - gm * zeta) ** 0.25, 1 if water else (1 - gm * zeta * z0 / z) ** 0.25
        y, y0 = math.sqrt(1 - gh * zeta), math.sqrt(1 - gh * zeta * zt / z)
        psi = 2 * math.log((1 + x) / (1 + x0)) + math.log((1 + x**2) / (1 + x0**2))
        psi -= 2 * (math.atan(x) - math.atan(x0))
        return 0.4 / max(lm - psi, 1e-9), 0.4 / (prandtl * (lh - 2 * math.log((1 + y) / (1 + y0))))

    def waves(slope, karman):
        drag = (0.4 + slope * speed) * 1e-3
        z0 = max(0.032 * drag * speed**2 / 9.8, 1.5e-5)
        return z0, z * math.exp(-karman * drag**0.5 / 1.1e-3)

    def limited(value, neutral, most):
        return max(value, neutral / 2) if contrast > 0 else min(value, most * neutral)

    neutral = math.sqrt((0.4 + 0.079 * speed) * 1e-3) if water else 0.4 / math.log(1 + z / z0)
    cu = limited(layer(*(waves(0.079, 0.35) if water else (z0, z0)))[0], neutral, 2)
    lengths = waves(0.07, 0.4) if water else (z0, 1 / (0.4 * cu * speed / 2.4e-5 + 100))
    ct = limited(layer(*lengths)[1], 1.14e-3 / neutral if water else neutral / 0.74, 3.3333)
    return 0.765625 * cu**2, 0.765625 * cu * ct


def test_exchange_coefficients_match_the_closed_form():
    random = np.random.default_rng(1)
    water, speed = random.random(SHAPE) < 0.5, 10 ** random.uniform(-1, 1.5, SHAPE)
    contrast, z = random.uniform(-12, 8, SHAPE), random.uniform(5, 300, SHAPE)
    z0, found = 10 ** random.uniform(-3, 0, SHAPE), planes(Coefficients, 0, 0, 0)
    air = some_air(speed, 300 + contrast)
    find_coefficients(found, air, np.full(SHAPE, 300.0), z, z0, water, -1.0, REGION)
    columns = zip(*(values[USED] for values in (water, speed, contrast, z, z0)), strict=True)
    momentum, heat = np.array([closed_form(*column) for column in columns]).T
    np.testing.assert_allclose(found.momentum[USED], momentum, rtol=1e-5)
    np.testing.assert_allclose(found.heat[USED], heat, rtol=1e-5)
    np.testing.assert_allclose(found.vapour[USED], 0.7 * heat, rtol=1e-5)


def stepped(soil, site, air, weather, step, moist=True):
    given, exchange = planes(FluxSums, 0, 0), planes(Coefficients, 3e-3, 3e-3, 2.1e-3)
    step_soil(soil, given, site, air, exchange, weather, 0.0, moist, step, REGION)
    return given


def random_ground(random):
    def edged():  # a fifth of the values lie at either end
        return random.uniform(-0.3, 1.3, SHAPE).clip(0, 1)

    types = random.integers(1, 12, SHAPE), random.integers(1, 15, SHAPE)
    site = uniform_site(*types, leaves=6 * edged(), cover=edged())
    water = (edged() * most for most in (site.saturation, site.saturation, site.canopy_capacity))
    return site, planes(SoilState, random.uniform(260, 360, SHAPE), 290, *water, 0)


def held(soil):
    return 1000 * (soil.deep_water + soil.canopy_water)


@pytest.mark.parametrize("step", [1.0, 60.0, 900.0])
def test_the_water_budget_closes_and_no_store_leaves_its_range(step):
    random = np.random.default_rng(2)
    site, soil = random_ground(random)
    expected = held(soil)
    for _ in range(100):
        rain = random.uniform(-0.03, 0.03, SHAPE).clip(0)
        air = some_air(random.uniform(0.1, 30, SHAPE), 295, random.uniform(0, 0.016, SHAPE))
        given = stepped(soil, site, air, planes(SurfaceForcing, 500, 300, rain), step)
        expected += step * (rain - given.vapour)
        for water, most in zip(
            soil[2:5], (*[site.saturation] * 2, site.canopy_capacity), strict=True
        ):
            assert ((water >= 0) & (water <= most + 1e-15)).all()
    np.testing.assert_allclose((held(soil) + soil.runoff)[USED], expected[USED], atol=1e-9)
    assert (soil.runoff >= 0).all() and soil.runoff.max() > 0
    assert ((soil.skin_temperature > 250) & (soil.skin_temperature < 380)).all()


def test_a_clear_sky_wets_no_soil():
    site, soil = random_ground(np.random.default_rng(3))
    for _ in range(200):
        before = soil.deep_water.copy(), soil.canopy_water.copy()
        stepped(soil, site, some_air(vapour=0.001), planes(SurfaceForcing, 600, 400, 0), 60.0)
        assert (soil.deep_water <= before[0] + 1e-15).all()
        assert (soil.canopy_water <= before[1] + 1e-18).all()
    assert soil.runoff.max() < 1e-9


@pytest.mark.parametrize("top", [0.04, 0.2])
def test_a_short_step_has_the_published_tendencies(top):
    """Loam, half under grass whose leaves are an eighth full, in light rain."""
    start, step, rain = (303.0, 293.0, top, 0.25, 2.5e-5, 0.0), 1e-3, 1e-4
    soil = planes(SoilState, *start)
    given = stepped(soil, uniform_site(), some_air(), planes(SurfaceForcing, 700, 450, rain), step)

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
    np.testing.assert_allclose([g[0, -1] for g in given], [sensible / CP, evaporation], rtol=1e-4)


@pytest.mark.parametrize("kind", [12, 13])
def test_ice_and_water_keep_their_state_and_evaporate_freely(kind):
    start = 298.0, 280.0, 1.0, 1.0, 0.0
    soil = planes(SoilState, *start, 0)
    given = stepped(
        soil, uniform_site(kind), some_air(), planes(SurfaceForcing, 700, 450, 0.01), 60.0
    )
    assert [plane[0, -1] for plane in soil] == [*start, 0.6]
    potential = 1.2 * 2.1e-3 * 5 * (saturation_humidity(1e5, 298.0) - 0.008)
    assert given.vapour[0, -1] == pytest.approx(potential)


def test_snow_holds_the_water_and_sets_the_heat_capacity():
    soil = planes(SoilState, 295, 295, 0.2, 0.25, 0, 0)
    stepped(
        soil, uniform_site(snow=0.03), some_air(), planes(SurfaceForcing, 0, 100, 0.01), 1.0, False
    )
    assert [plane[0, -1] for plane in soil[2:5]] == [0.2, 0.25, 0]
    assert soil.skin_temperature[0, -1] - 295 == pytest.approx(100 / 60610, rel=1e-3)


def lit(sun, water=0.0, slope=0.0, snow=0.0):
    budget, soil = planes(RadiativeFluxes, 0, 0, 0, 0), planes(SoilState, 300, 300, 0.3, 0.3, 0, 0)
    slopes = np.full(SHAPE, slope), np.zeros(SHAPE)
    sky, site = planes(Sky, water, water), uniform_site(snow=snow)
    irradiate(budget, sky, some_air(), soil, site, slopes, sun, glancing_albedo(sun), REGION)
    return RadiativeFluxes(*(plane[0, -1] for plane in budget))


def eastern_sun(up):
    return Sun(math.sqrt(1 - up**2), 0.0, up, 1353.0)


def test_25_mm_of_vapour_absorb_13_per_cent_of_sunlight():
    sun = eastern_sun(1 / 1.2)
    assert 1 - lit(sun, 25.0).sunshine / lit(sun).sunshine == pytest.approx(0.135, abs=2e-3)


def test_the_budget_under_a_sun_overhead():
    sun = eastern_sun(1.0)
    sunshine, sky = 1353 * (1.021 - 0.084), 0.725 * 5.67e-8 * 295**4
    net = 0.86 * sunshine + sky - 0.995 * 5.67e-8 * 300**4
    assert lit(sun) == pytest.approx((sunshine, 0.86 * sunshine, sky, net))
    assert lit(sun, snow=0.1).absorbed_sunshine == pytest.approx(0.4 * sunshine)
    assert lit(sun, 100.0).sky_radiation == pytest.approx(sky * 0.895 / 0.725)


def test_a_slope_gains_by_facing_the_sun_but_not_after_sunset():
    sun = eastern_sun(math.sqrt(0.5))
    assert lit(sun, slope=-1.0).sunshine == pytest.approx(math.sqrt(2) * lit(sun).sunshine)
    assert lit(sun, slope=1.5).sunshine == 0
    assert lit(eastern_sun(-0.05), slope=-1.0).sunshine == 0


def test_the_sun_is_where_the_almanac_has_it():
    """Reda and Andreas's (2004) example: Golden, Colorado, on 17 October 2003."""
    sun = find_sun(datetime(2003, 10, 17, 19, 30, 30), 0.0, 39.742476, -105.1786)
    assert math.degrees(math.acos(sun.up)) == pytest.approx(50.11, abs=0.03)
    assert math.degrees(math.atan2(sun.east, sun.north)) % 360 == pytest.approx(194.34, abs=0.03)
    assert sun.flux == pytest.approx(1353 / 0.99654**2, rel=2e-3)


def test_the_seasons_advance_during_a_run():
    later = find_sun(datetime(2001, 3, 1), 100.5 * 86400, 45.0, 10.0)
    assert later == pytest.approx(find_sun(datetime(2001, 6, 9, 12), 0.0, 45.0, 10.0))
