"""The clear-sky radiation budget at the surface."""

import math

import numpy as np
import pytest

from arpspy.physics.radiation.solar_position import Sun
from arpspy.physics.radiation.surface_radiation import (
    RadiativeFluxes,
    VapourPath,
    irradiate,
    zenith_albedo,
)
from arpspy.physics.surface.force_restore import SoilState
from tests.physics.surface.columns import REGION, SHAPE, planes, some_air, uniform_land


def surface_budget(sun, water=0.0, slope=0.0, snow=0.0):
    budget, soil = planes(RadiativeFluxes, 0, 0, 0, 0), planes(SoilState, 300, 300, 0.3, 0.3, 0, 0)
    slopes = np.full(SHAPE, slope), np.zeros(SHAPE)
    sky, land = planes(VapourPath, water, water), uniform_land(snow=snow)
    irradiate(budget, sky, some_air(), soil, land, slopes, sun, zenith_albedo(sun), REGION)
    return RadiativeFluxes(*(plane[0, -1] for plane in budget))


def eastern_sun(up):
    return Sun(math.sqrt(1 - up**2), 0.0, up, 1353.0)


def test_25_mm_of_vapour_absorb_13_per_cent_of_sunlight():
    sun = eastern_sun(1 / 1.2)
    assert 1 - surface_budget(sun, 25.0).sunshine / surface_budget(sun).sunshine == pytest.approx(
        0.135, abs=2e-3
    )


def test_the_budget_under_a_sun_overhead():
    sun = eastern_sun(1.0)
    sunshine, sky = 1353 * (1.021 - 0.084), 0.725 * 5.67e-8 * 295**4
    net = 0.86 * sunshine + sky - 0.995 * 5.67e-8 * 300**4
    assert surface_budget(sun) == pytest.approx((sunshine, 0.86 * sunshine, sky, net))
    assert surface_budget(sun, snow=0.1).absorbed_sunshine == pytest.approx(0.4 * sunshine)
    assert surface_budget(sun, 100.0).sky_radiation == pytest.approx(sky * 0.895 / 0.725)


def test_a_slope_gains_by_facing_the_sun_but_not_after_sunset():
    sun = eastern_sun(math.sqrt(0.5))
    assert surface_budget(sun, slope=-1.0).sunshine == pytest.approx(
        math.sqrt(2) * surface_budget(sun).sunshine
    )
    assert surface_budget(sun, slope=1.5).sunshine == 0
    assert surface_budget(eastern_sun(-0.05), slope=-1.0).sunshine == 0
