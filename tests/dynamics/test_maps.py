"""Air on a map keeps the balances that it keeps on the sphere."""

import numpy as np
import pytest

from arpspy.constants import CP, EARTH_RADIUS, EARTH_ROTATION_RATE
from arpspy.dynamics.coriolis import LocalCoriolis
from arpspy.grid.grid import face_means
from arpspy.model.assembly import make_state
from arpspy.model.output_fields import read_field
from arpspy.numerics.stencil import X, Y, Z
from arpspy.physics.radiation.solar_position import find_sun
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, MAPS, STORM, advance, make_model, physical, set_field

pytestmark = pytest.mark.long
each_map = pytest.mark.parametrize("name", MAPS)

# 2400 km square and isentropic, so that a wind which does not vary with height can be in balance.
WIDE = CHANNEL | {"nx": 51, "ny": 51, "nz": 7, "runmod": 1, "dx": 5.0e4, "dy": 5.0e4, "dz": 1000.0}
WIDE |= {"wbc": 1, "ebc": 1, "sbc": 1, "nbc": 1, "inibasopt": 2, "dtbig": 60.0, "dtsml": 30.0}
WIDE |= {"coriopt": 3, "coriotrm": 1, "madvopt": 1, "sadvopt": 1}
SPEED = 60.0


def zonal_drift(keys):
    """How far solid rotation strays in 20 minutes, in m/s, where the walls are not yet felt.

    u = U cos φ is steady where cp θ π′ = −(Ω R U + U²/2) sin² φ (Williamson et al. 1992, case 2).
    """
    model = make_model(WIDE, **keys)
    settings, tile = model.context.settings, model.context.grid.tile
    chart, theta = settings.map, model.context.base.theta.mean()

    def wind(x, y):
        return tile.rotate_vector(*chart.to_grid(SPEED * np.cos(latitude(x, y)), 0.0, x, y))

    def latitude(x, y):
        return np.radians(chart.lat_lon(x, y)[0])

    spin = EARTH_ROTATION_RATE * (keys.get("coriopt") != 0)
    head = (spin * EARTH_RADIUS * SPEED + SPEED**2 / 2) / (CP * theta)
    middle = np.sin(np.radians(settings.projection.latitude)) ** 2
    set_field(model, "u", lambda x, y, z: wind(x, y)[0])
    set_field(model, "v", lambda x, y, z: wind(x, y)[1])
    set_field(model, "exner", lambda x, y, z: head * (middle - np.sin(latitude(x, y)) ** 2))
    start = [physical(model, name).copy() for name in "uv"]
    advance(model, 20)
    inside = np.s_[:, 20:-20, 20:-20] if settings.domain.cells_x > 1 else np.s_[..., 20:-20]
    return max(
        np.abs(physical(model, n) - a)[inside].max() for n, a in zip("uv", start, strict=True)
    )


@each_map
def test_a_zonal_flow_in_gradient_balance_needs_the_factor_and_the_curvature_terms(name):
    changes = ({}, {"mptrmopt": 0}, {"mpfctopt": 0}, {"coriopt": 1})
    drift, *spoilt = (zonal_drift(MAPS[name] | change) for change in changes)
    assert drift < 3.0e-4
    assert min(spoilt) > 200 * drift


@pytest.mark.parametrize("keys", [{"coriopt": 0}, {"runmod": 3, "nx": 4}], ids=str)
def test_that_flow_is_steady_on_an_earth_at_rest_and_in_a_y_z_plane(keys):
    keys = MAPS["mercator"] | keys
    assert 200 * zonal_drift(keys) < zonal_drift(keys | {"mptrmopt": 0})


@each_map
def test_moist_air_over_a_mountain_stays_at_rest(name):
    hill = {"dx": 5.0e4, "dy": 5.0e4, "hmount": 2000.0, "mntwidx": 1.0e5, "mntwidy": 1.0e5}
    hill |= {"mntctrx": 3.0e5, "mntctry": 4.0e5, "dtbig": 60.0, "dtsml": 30.0, "pt0opt": 0}
    calm = {"ubar0": 0.0, "vbar0": 0.0, "viniopt": 1, "coriopt": 4, "earth_curvature": 1}
    model = advance(make_model(STORM | hill | calm | MAPS[name], coriotrm=1), 60)
    assert np.ptp(model.context.grid.map_factor) > 0.005
    assert physical(model, "vapour").max() > 0.01
    assert max(np.abs(physical(model, part)).max() for part in "uvw") < 1.0e-10


def turning_of(model):
    tendency = make_state(model.context)
    time_levels = TimeLevels._make([model.state] * len(TimeLevels._fields))
    LocalCoriolis(model.context).add_tendency(tendency, time_levels)
    return tendency


def test_turning_does_no_work():
    keys = MAPS["lambert"] | {"coriopt": 4, "earth_curvature": 1, "strhopt": 2, "dzmin": 400.0}
    model = make_model(WIDE | keys, ternopt=1, hmount=900.0, mntwidx=4.0e5, mntwidy=4.0e5)
    grid, random = model.context.grid, np.random.default_rng(3)
    for name, stagger in zip("uvw", (X, Y, Z), strict=True):
        inner = tuple(slice(s.start + 1, s.stop - 1) for s in grid.tile.physical(stagger))
        model.state[name][inner] = random.normal(0, 30, model.state[name][inner].shape)
    tendency = turning_of(model)
    mass = model.context.base.dry_density * grid.thickness() / grid.map_factor**2
    work = [
        (face_means(mass, stagger) * model.state[name] * tendency[name]).sum()
        for name, stagger in zip("uvw", (X, Y, Z), strict=True)
    ]
    assert abs(sum(work)) < 1.0e-11 * np.abs(work).min()


@pytest.mark.parametrize("name", ["polar", "south lambert"])
def test_the_complete_force_is_the_spheres_own(name):
    model = make_model(WIDE | MAPS[name], coriopt=4, earth_curvature=1)
    chart, (east, north, up) = model.context.settings.map, (30.0, -20.0, 5.0)
    set_field(model, "u", lambda x, y, z: chart.to_grid(east, north, x, y)[0])
    set_field(model, "v", lambda x, y, z: chart.to_grid(east, north, x, y)[1])
    model.state.w[...] = up
    turned = turning_of(model)
    model.state.w[...] = 0.0
    level = turning_of(model)
    x, y = 30 * WIDE["dx"], 20 * WIDE["dy"]
    spin = 2 * EARTH_ROTATION_RATE * np.cos(np.radians(chart.lat_lon(x, y)[0]))
    u, v = (physical(model, part, turned) - physical(model, part, level) for part in "uv")
    by_w = chart.to_earth(u[1, 19:21, 30].mean(), v[1, 20, 29:31].mean(), x, y)
    expected = -(spin + east / EARTH_RADIUS) * up, -north * up / EARTH_RADIUS
    assert by_w == pytest.approx(expected, rel=5.0e-3)
    lift = spin * east + (east**2 + north**2) / EARTH_RADIUS
    assert physical(model, "w", level)[2, 19:21, 29:31].mean() == pytest.approx(lift, rel=1.0e-3)


def test_with_no_map_the_local_latitude_makes_a_beta_plane():
    model = make_model(WIDE, ctrlat=40.0)
    model.state.v[...] = 1.0
    latitude = np.radians(40.0) + (np.arange(48) - 23.5) * WIDE["dy"] / EARTH_RADIUS
    f = physical(model, "u", turning_of(model))[1, :, 9]
    assert f == pytest.approx(2 * EARTH_ROTATION_RATE * np.sin(latitude))


@pytest.mark.parametrize("plane", [{}, {"runmod": 3, "nx": 4}], ids=["3-D", "y-z"])
def test_a_slope_on_a_map_gets_the_sun_of_its_own_place(plane):
    keys = STORM | {"sfcphy": 4, "initime": "2000-03-01.16:00:00", "pt0opt": 0} | plane
    wide = {"dx": 2.0e4, "dy": 2.0e4, "mntwidx": 4.0e4, "mntwidy": 4.0e4, "hmount": 3000.0}
    keys |= wide | {"mntctrx": 1.6e5, "mntctry": 1.6e5} | MAPS["lambert"]
    sloping, level = (make_model(keys, sunshine=kind) for kind in ("sloping", "level"))
    settings = sloping.context.settings
    chart, (x, y) = settings.map, settings.domain.centres

    def read(model, name):
        return read_field(model.context, model.state, model.context.fields[name])

    ground = read(sloping, "terrain")
    slopes = [np.gradient(ground, 2.0e4, axis=a) if ground.shape[a] > 1 else 0 for a in (1, 0)]
    east, north = chart.to_earth(*(slope * chart.factor(x, y) for slope in slopes), x, y)
    sun = np.vectorize(find_sun)(settings.start.date, 0.0, *chart.lat_lon(x, y))
    gain = (1 - (east * sun[0] + north * sun[1]) / sun[2]) / np.sqrt(1 + east**2 + north**2)
    found = read(advance(sloping, 1), "sunshine") / read(advance(level, 1), "sunshine")
    inside = np.s_[1:-1, 1:-1] if not plane else np.s_[1:-1]
    assert np.ptp(gain) > 0.1
    assert found[inside] == pytest.approx(gain[inside], abs=1.0e-4)
