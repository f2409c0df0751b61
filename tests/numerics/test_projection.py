"""Maps against their formulas (Snyder 1987, Map Projections: A Working Manual)."""

import subprocess
import sys

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import EARTH_RADIUS
from arpspy.errors import InputError
from arpspy.simulation.stability import stability_numbers
from tests.support import MAPS

WIDE = {"nx": 43, "ny": 33, "dx": 5.0e4, "dy": 6.0e4, "inibasopt": 4}
CASES = MAPS | {"cone that points south": MAPS["south lambert"] | {"mapproj": 2}}


def by_formula(keys, latitude, longitude):
    """X and Y from the pole or the equator, m, and the angle of north."""
    kind, sign = abs(keys["mapproj"]), np.sign(keys["trulat1"])
    first, second, latitude = map(np.radians, (keys["trulat1"], keys["trulat2"], latitude))
    offset = np.radians(keys["ctrlon"] - keys["trulon"] + 180) % (2 * np.pi) - np.pi
    offset = offset + np.radians((longitude - keys["ctrlon"] + 180) % 360 - 180)
    if kind == 3:
        radius = EARTH_RADIUS * np.cos(first)
        y = -radius * np.log(np.tan(np.pi / 4 - latitude / 2))
        return radius * offset, y, np.cos(first) / np.cos(latitude), 0 * offset
    t, t1, t2 = (np.tan(np.pi / 4 - sign * angle / 2) for angle in (latitude, first, second))
    if kind == 1:
        n, r = 1, EARTH_RADIUS * (1 + np.sin(sign * first)) * t
        m = (1 + np.sin(sign * first)) / (1 + np.sin(sign * latitude))
    else:
        n = np.sin(sign * first)
        if first != second:
            n = np.log(np.cos(first) / np.cos(second)) / np.log(t1 / t2)
        r = EARTH_RADIUS * np.cos(first) / n * (t / t1) ** n
        m = np.cos(first) / np.cos(latitude) * (t / t1) ** n
    return r * np.sin(n * offset), -sign * r * np.cos(n * offset), m, sign * n * offset


@pytest.mark.parametrize("name", CASES)
def test_positions_factors_and_north_are_those_of_the_formulas(name):
    keys = CASES[name]
    settings = make_settings(**WIDE | keys)
    chart, (x, y) = settings.map, np.broadcast_arrays(*settings.domain.centres)
    centre = by_formula(keys, keys["ctrlat"], keys["ctrlon"])
    *place, factor, north = by_formula(keys, *chart.lat_lon(x, y))
    assert place[0] - centre[0] + 1.0e6 == pytest.approx(x, abs=1.0e-6)
    assert place[1] - centre[1] + 9.0e5 == pytest.approx(y, abs=1.0e-6)
    assert chart.factor(x, y) == pytest.approx(factor, abs=1.0e-9)
    assert chart.north(x, y) == pytest.approx(north, abs=1.0e-9)
    assert np.array(chart.position(*chart.lat_lon(x, y))) == pytest.approx(np.array([x, y]))


@pytest.mark.parametrize("name", MAPS)
def test_a_south_wind_blows_up_its_meridian(name):
    chart = make_settings(**WIDE | MAPS[name]).map
    latitude, longitude = chart.lat_lon(2.0e5, 3.0e5)
    step = np.array(chart.position(latitude + 1.0e-5, longitude)) - (2.0e5, 3.0e5)
    assert chart.to_grid(0, 1, 2.0e5, 3.0e5) == pytest.approx(step / np.hypot(*step), abs=1.0e-6)


def test_a_polar_map_may_hold_its_pole():
    settings = make_settings(**WIDE | {"nx": 44, "ny": 34, "mapproj": 1, "ctrlat": 90.0})
    assert settings.map.factor(*settings.domain.centres)[15, 20] == pytest.approx(0.75)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"mapproj": 2, "ctrlat": 88.0}, "holds the north pole"),
        ({"mapproj": 2, "ctrlat": -90.0}, "holds the south pole"),
        ({"mapproj": -1, "ctrlat": 90.0}, "holds the north pole"),
        ({"mapproj": 3, "ctrlat": 85.0}, "the map factor is 1"),
        ({"mapproj": 2, "ctrlon": 75.0}, "cut in the cone"),
        ({"mapproj": 2, "trulat2": -30.0}, "a cylinder, not a cone"),
        ({"mapproj": 3, "trulat1": 90.0}, "is true at a pole"),
        ({"mapproj": 1, "trulat1": -90.0}, "pole opposite"),
        ({"mapproj": 3, "dx": 1.0e6}, "more than once round"),
        ({"mapproj": 4}, "nearest value it has is 3"),
        ({"mapproj": 2, "crdorgnopt": 1}, "crdorgnopt: arpspy lacks"),
    ],
)
def test_a_map_that_fails_in_the_domain_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        make_settings(**WIDE | keys)


def test_courant_numbers_allow_for_the_largest_factor():
    keys = WIDE | MAPS["mercator"] | {"ubar0": 20.0}
    mapped, plain = (make_settings(**keys, mpfctopt=on) for on in (1, 0))
    ratio = stability_numbers(mapped, None)[0].value / stability_numbers(plain, None)[0].value
    assert ratio == pytest.approx(mapped.map.factor(0.0, 1.8e6))


@pytest.mark.long
def test_a_run_with_no_map_does_without_pyproj():
    code = (
        "import sys, arpspy.simulation.simulation; from arpspy.case.loading import make_settings;"
        "from arpspy.model.assembly import make_context; make_context(make_settings(inibasopt=4));"
        "sys.exit('pyproj' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
