"""A history on a map, which holds the solid rotation u = U cos φ."""

import numpy as np
import pyproj
import pytest
import xarray as xr
from matplotlib.figure import Figure

from arpspy.analysis.history import open_history
from arpspy.analysis.skill.scoring import score
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.trajectories import trace
from arpspy.case.loading import load_case
from arpspy.constants import EARTH_RADIUS
from arpspy.errors import InputError
from arpspy.io.history import History
from arpspy.model.assembly import make_context, make_state
from arpspy.numerics.projection import map_of_history
from arpspy.plot import horizontal
from tests.support import MAPS
from tests.tiny import write_tiny

SPEED, DAY = 10.0, 86400.0
GRID = {"runmod": 1, "nx": 43, "ny": 33, "nz": 6, "dx": 5.0e4, "dy": 5.0e4}


def write_rotation(folder, keys):
    case = load_case(write_tiny(folder), GRID | keys)
    context, chart = make_context(case.settings), case.settings.map
    x, y = case.settings.domain.centres

    def wind(x, y):
        return chart.to_grid(SPEED * np.cos(np.radians(chart.lat_lon(x, y)[0])), 0.0, x, y)

    u, v = wind(5.0e4 * np.arange(41), y)[0], wind(x, 5.0e4 * np.arange(31)[:, None])[1]
    history = History(folder / "tiny.nc", case, context, make_state(context))
    for time in (0.0, DAY):
        history.write_fields(time, {"u": u, "v": v})
    history.close()
    return folder / "tiny.nc"


@pytest.fixture(scope="module", params=["south polar", "tangent cone", "mercator"])
def path(request, tmp_path_factory):
    return write_rotation(tmp_path_factory.mktemp("map"), MAPS[request.param])


@pytest.fixture
def history(path):
    with open_history(path) as opened:
        yield opened


def test_pyproj_reads_the_grid_mapping_back_to_the_same_places(history):
    assert {"lat", "lon"} <= set(history["ptprt"].coords)
    # Naming the prime meridian spares pyproj a slow search of its database.
    attributes = history[history["u"].attrs["grid_mapping"]].attrs
    attributes = attributes | {"longitude_of_prime_meridian": 0.0}
    x, y = pyproj.Proj(pyproj.CRS.from_cf(attributes))(history["lon"].values, history["lat"].values)
    assert np.abs(x - history["x"].values).max() < 1.0e-3
    assert np.abs(y - history["y"].values[:, None]).max() < 1.0e-3


def test_vorticity_and_divergence_are_those_on_the_sphere(history):
    state, inside = Snapshot(history, 0), np.s_[1:-1, 1:-1]
    expected = 2 * SPEED * np.sin(np.radians(state["lat"])) / EARTH_RADIUS
    assert state["vorticity"][0][inside] == pytest.approx(expected[inside], rel=1.0e-3)
    assert np.abs(state["divergence"][0][inside]).max() < 1.0e-3 * SPEED / EARTH_RADIUS


def test_areas_are_those_on_the_sphere(history):
    steps = np.linspace(0, 4, 401)
    x, y = np.interp(steps, range(5), (0, 2, 2, 0, 0)), np.interp(steps, range(5), (0, 0, 1, 1, 0))
    rim = map_of_history(history).lat_lon(1.0e6 * x, 1.5e6 * y)
    area, _ = pyproj.Geod(a=EARTH_RADIUS, f=0).polygon_area_perimeter(*rim[::-1])
    assert Snapshot(history, 0).areas.sum() == pytest.approx(area, rel=1.0e-4)


def test_a_parcel_keeps_to_its_parallel_at_the_true_speed(history):
    paths = trace(history, [(5.0e5, 7.0e5, 700.0)], 0.0, DAY)
    latitude, longitude = map_of_history(history).lat_lon(paths["x"][:, 0], paths["y"][:, 0])
    assert np.ptp(latitude) < 1.0e-3
    turn = np.degrees(SPEED * DAY / EARTH_RADIUS)
    assert (longitude[-1] - longitude[0]) % 360 == pytest.approx(turn, rel=1.0e-3)


def test_plans_name_their_parallels_and_meridians(history):
    axes, chart = Figure().subplots(), map_of_history(history)
    horizontal.frame(axes, Snapshot(history, 0))
    assert len(axes.texts) >= 6
    for text in axes.texts:
        number, side = text.get_text().split("°")
        found = chart.lat_lon(*1000 * np.array(text.get_position()))[side not in ("N", "S")]
        named = float(number) * (-1 if side in ("S", "W") else 1)
        assert (found - named + 180) % 360 == pytest.approx(180)


def assert_eastward(result, count):
    for name in "uv":
        assert result.fields[name].pairs["observed"].size == count
        assert result.fields[name].errors.E < 0.002


def test_stations_are_placed_by_degrees_and_winds_are_turned(path, history, tmp_path):
    places = map_of_history(history).lat_lon([2.0e5, 9.0e5, 1.8e6], [3.0e5, 1.2e6, 6.0e5])
    rows = [
        f"{lat:.6f},{-lon:.6f},0,{SPEED * np.cos(np.radians(lat)):.5f},270"
        for lat, lon in (*zip(*places, strict=True), (90.0, 0.0), (-90.0, 0.0))
    ]
    table = tmp_path / "stations.csv"
    table.write_text("\n".join(["Latitude,lon (°W),time (s),speed,direction", *rows]), "utf-8")
    assert_eastward(score(path, table), 3)
    table.write_text("lat,lon,time (s),u\n120.5,30.5,0,1.5")
    with pytest.raises(InputError, match=r"120\.5 is not a latitude"):
        score(path, table)


@pytest.mark.parametrize("curved", [False, True])
def test_grids_are_too(path, history, tmp_path, curved):
    latitude, longitude = map_of_history(history).lat_lon(1.0e6, 7.5e5)
    grid = xr.Dataset(
        coords={"lat": latitude - np.arange(3), "lon": longitude % 360 + np.arange(4)}
    )
    grid["u"] = SPEED * np.cos(np.radians(grid["lat"])) + 0 * grid["lon"]
    grid["v"] = 0 * grid["u"].T
    if curved:
        planes = xr.broadcast(grid["lat"], grid["lon"])
        grid = grid.rename(lat="y", lon="x")
        grid = grid.assign_coords(
            lat=(("y", "x"), planes[0].data), lon=(("y", "x"), planes[1].data)
        )
    for variable in grid.variables.values():
        variable.attrs = {}
    grid.to_netcdf(tmp_path / "grid.nc")
    assert_eastward(score(path, tmp_path / "grid.nc", time=0.0), 12)
