"""The sun's position and its flux at the top of the atmosphere."""

import math
from datetime import datetime

import pytest

from arpspy.physics.radiation.solar_position import find_sun


def test_the_sun_is_where_the_almanac_has_it():
    """Reda and Andreas's (2004) example: Golden, Colorado, on 17 October 2003."""
    sun = find_sun(datetime(2003, 10, 17, 19, 30, 30), 0.0, 39.742476, -105.1786)
    assert math.degrees(math.acos(sun.up)) == pytest.approx(50.11, abs=0.03)
    assert math.degrees(math.atan2(sun.east, sun.north)) % 360 == pytest.approx(194.34, abs=0.03)
    assert sun.flux == pytest.approx(1353 / 0.99654**2, rel=2e-3)


def test_the_seasons_advance_during_a_run():
    later = find_sun(datetime(2001, 3, 1), 100.5 * 86400, 45.0, 10.0)
    assert later == pytest.approx(find_sun(datetime(2001, 6, 9, 12), 0.0, 45.0, 10.0))
