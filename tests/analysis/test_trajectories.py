import numpy as np
import pytest
import xarray as xr

from arpspy.analysis.history import open_history
from arpspy.analysis.trajectories import trace
from tests.analysis.histories import write_history


@pytest.fixture
def follow(tmp_path):
    def follow(point, start, end, namelist="", notify=pytest.fail, **flow):
        with open_history(write_history(tmp_path / "run.nc", **flow)) as history:
            history.attrs["namelist"] = namelist
            return trace(history, point, start, end, ["ptprt"], notify).isel(parcel=0)

    return follow


def last(path):
    return [path[name][-1].item() for name in ("time", *"xyz")]


@pytest.mark.parametrize(("start", "end"), [(0, 600), (600, 0)])
def test_solid_rotation_goes_round_a_circle(follow, start, end):
    rate = 2 * np.pi / 600
    u, v = (lambda t, x, y, z: -rate * (y - 5000)), (lambda t, x, y, z: rate * (x - 6000))
    path = follow([9000, 5000, 3000], start, end, times=(0, 200, 600), u=u, v=v)
    exact = 6000 + 5000j + 3000 * np.exp(1j * rate * path["time"])
    assert np.abs(path["x"] + 1j * path["y"] - exact).max() < 0.01
    assert path["time"][-1] == end


def test_the_wind_is_linear_in_time_and_heights_are_true_over_a_slope(follow):
    flow = {"u": lambda t, x, y, z: t / 200, "w": 2.0, "ptprt": lambda t, x, y, z: z + t}
    path = follow([2000, 5000, 3000], 100, 500, times=(0, 300, 600), slope=0.1, **flow)
    assert last(path) == pytest.approx([500, 2600, 5000, 3800])
    np.testing.assert_allclose(path["ptprt"], path["z"] + path["time"])


@pytest.mark.parametrize(
    ("kind", "time", "x", "fate"),
    [
        (4, 110, 12000, "left by the east side"),
        (2, 600, 9800, "complete"),
        (1, 600, 12000, "complete"),
    ],
)
def test_uniform_flow_at_open_periodic_and_rigid_sides(follow, kind, time, x, fate):
    path = follow([9800, 5000, 3000], 0, 600, f"wbc = {kind}, ebc = {kind},", u=20.0, v=1.0)
    assert last(path) == pytest.approx([time, x, 5000 + time, 3000])
    assert path["fate"] == fate


def test_records_too_far_apart_get_a_notice(follow):
    notices = []
    follow([1000, 500, 3000], 0, 600, notify=notices.append, ny=1, u=lambda t, x, y, z: t / 60)
    assert "600 s apart" in notices[0] and "3 cells" in notices[0]


def test_a_parcel_ends_where_the_wind_is_not_finite(follow):
    path = follow([1000, 5000, 3000], 0, 600, u=lambda t, x, y, z: xr.where(x > 4000, np.nan, 10))
    assert "not finite" in path["fate"].item()
    assert 3000 < path["x"].max() <= 4000
