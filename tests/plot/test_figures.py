import csv
import gc
import sys
import tracemalloc

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image

from arpspy.analysis.history import open_history
from arpspy.analysis.snapshot import Snapshot
from arpspy.cli import main
from arpspy.config.shipped import shipped_soundings
from arpspy.config.soundings.reading import read_sounding
from arpspy.plot import animation, figures, vertical, write
from arpspy.plot.cross_sections import LineSection
from arpspy.plot.request import Request
from tests.analysis.histories import write_history


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.nc"


def plot(path, options=""):
    return CliRunner().invoke(main, ["plot", str(path), *options.split()], catch_exceptions=False)


def stable(t, x, y, z):
    return z / 250 + x / 1000


def test_a_line_has_true_heights_and_its_own_parts_of_the_wind(path):
    write_history(path, slope=0.1, u=5.0, v=10.0, w=lambda t, x, y, z: x + 2 * y + z)
    with open_history(path) as history:
        state, line = Snapshot(history, 0), LineSection((1000, 1000), (7000, 9000))
        w, along, across = (vertical.slice_of(state, n, line) for n in ("w", "along", "across"))
    x, y = 1000 + 600 * w.across, 1000 + 800 * w.across
    np.testing.assert_allclose(w.values, x + 2 * y + 1000 * w.up)
    np.testing.assert_allclose(1000 * w.up[0], 0.1 * x[0])
    np.testing.assert_allclose(along.values, 11)
    np.testing.assert_allclose(across.values, 2)


def test_streamlines_run_parallel_to_a_slope(path):
    axes = figures.section(
        write_history(path, ny=1, slope=0.3, u=10.0, w=3.0), streamlines=True
    ).axes[0]
    (lines,) = (each for each in axes.collections if hasattr(each, "get_segments"))
    for x, z in map(np.transpose, lines.get_segments()):
        assert np.ptp(z - 0.3 * x) < 1e-9
        assert (z - 0.3 * x).min() > -0.2


def test_the_height_of_an_isentrope(path):
    write_history(path, ny=1, slope=0.1, ptprt=stable)
    x, z = figures.level(path, "height", theta=330).axes[0].lines[0].get_data()
    np.testing.assert_allclose(z, 250 * (30 - x))


def test_a_mean_profile_is_on_level_surfaces_and_a_point_picks_its_column(path):
    write_history(path, slope=0.2, w=lambda t, x, y, z: z, ptprt=lambda t, x, y, z: x - y)
    w, z = figures.profiles(path, "w", time=0).axes[0].lines[0].get_data()
    np.testing.assert_allclose(w, 1000 * z)
    column = figures.profiles(path, "ptprt", point=(7400, 2600))
    np.testing.assert_allclose(column.axes[0].lines[0].get_xdata(), 5000)


@pytest.mark.parametrize(
    ("along", "choice", "span"),
    [("x", {}, "5 to 11"), ("x", {"reduce": "max"}, "9.5 to 15.5"),
     ("x", {"section": ("y", 2500)}, "2.5 to 8.5"), ("z", {"point": (0, 0)}, "0.5 to 6.5")],
)  # fmt: skip
def test_hovmoller_diagrams(path, along, choice, span):
    write_history(path, w=lambda t, x, y, z: t / 100 + y / 1000)
    assert figures.hovmoller(path, "w", along, **choice).axes[0].get_title("right") == span


def test_trajectories_are_drawn_and_tabled(path):
    result = plot(write_history(path, ny=1, u=10.0), "--trajectory 3km,2km --backward")
    assert "left by the west side at 300 s" in result.output
    with (path.parent / "run_plots/trajectories_t600s_to_0s.csv").open() as file:
        *_, row = csv.DictReader(file)
    assert [float(row[name]) for name in ("time", "x", "z")] == pytest.approx(
        [300, 0, 2000], abs=1e-6
    )


def test_runs_share_a_series_under_names_that_stay_text(tmp_path):
    names = ["_a", r"$\bad{$"]
    runs = [write_history(tmp_path / f"{name}.nc", w=float(n)) for n, name in enumerate(names)]
    with pytest.warns(UserWarning, match="history's records"):
        figure = figures.series(runs)
    figure.draw_without_rendering()
    assert [text.get_text() for text in figure.axes[0].get_legend().texts] == names
    assert [line.get_ydata()[0] for line in figure.axes[0].lines] == [0, 1]


def test_a_skewt_of_a_sounding_file():
    file = shipped_soundings()["may20.snd"]
    sounding, (skew, hodograph) = read_sounding(file), figures.skewt(file).axes
    temperature = next(line for line in skew.lines if line.get_label() == "temperature")
    lowest = sounding.theta[0] * (sounding.pressure[0] / 1e5) ** (2 / 7) - 273.15
    assert temperature.get_xydata()[0, 0] == pytest.approx(lowest, abs=0.02)
    layer = next(line for line in hodograph.lines if line.get_label() == "0–1 km")
    assert layer.get_xydata()[0] == pytest.approx([sounding.u[0], sounding.v[0]])


def test_without_metpy_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "metpy", None)
    result = plot("may20.snd", f"-o {tmp_path}")
    assert result.exit_code == 2 and "[metpy] extra" in result.output


@pytest.mark.parametrize("place", [{"height": 3000}, {"line": (0, 0, 9000, 9000)}])
def test_all_frames_share_a_colour_bar(path, place):
    write_history(path, times=(0, 60, 120), w=lambda t, x, y, z: t * x / 1e4)
    target = path.with_suffix(".gif")
    figure = figures.animation(path, target, fps=4, **place)
    box = figure.axes[0].get_position()
    with Image.open(target) as gif:
        assert (gif.n_frames, gif.info["duration"], gif.info["loop"]) == (3, 250, 0)
        frames = [np.array(gif.seek(n) or gif.convert("RGB")) for n in (0, 2)]
    column = int((box.x1 + 0.14 / figure.get_figwidth()) * frames[0].shape[1])
    first, last = (frame[:, column].astype(int) for frame in frames)
    assert len(np.unique(first, axis=0)) > 10
    assert np.mean((first == last).all(axis=1)) > 0.95
    assert (frames[0] != frames[1]).any()


@pytest.mark.parametrize(
    "choice",
    [
        {},
        {"hovmoller": "z"},
        pytest.param({"trajectory": ((500, 500, 500),)}, marks=pytest.mark.long),
        {"animate": True, "height": 500},
    ],
)
def test_memory_does_not_grow_with_the_records(path, monkeypatch, choice):
    """Holding every record of one field would take 3.6 MB more for fifty than for five."""
    monkeypatch.setattr(write, "save", lambda figure, target: None)
    monkeypatch.setattr(write.gallery, "default_pictures", lambda state: [])
    monkeypatch.setattr(animation.Animation, "frame", lambda gif, state: state["w"])
    monkeypatch.setattr(
        animation, "_indexed", lambda _: Image.effect_noise((300, 300), 99).convert("P")
    )
    monkeypatch.setattr(gc, "collect", lambda: None)
    shape = {"nx": 35, "ny": 35} if choice else {"nx": 100, "ny": 100, "nz": 1, "shflx": 1.0}
    peaks = []
    for count in (5, 50):
        write_history(path, times=range(count), **shape)
        tracemalloc.start()
        list(write.write_pictures(path, path.parent, Request(**choice), print))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 1e6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--line 0,0,13km,5km", "end of the line: x = 13000 m is outside"),
        ("--line 1,1,1,1", "same place"),
        ("--line 1,2,3,4km", "last number alone"),
        ("--theta 500", "outside the run's range"),
        ("--isentropes -1", "expected 0, or"),
        ("--animate --time 0", "two records"),
        ("--animate --fps 0", "--fps: expected"),
        ("--trajectory 11km,1km,500", "outside the air"),
        ("--trajectory 1km,1km", "X,Y,Z"),
        ("--hovmoller x --field nothing", "no field nothing"),
        ("--profile mean --height 1km", "does not go with --profile"),
        ("--backward", "needs --trajectory"),
        ("--skewt base", "pressure falls"),
        ("--series wmx", "no series wmx"),
        ("other.nc", "--series"),
    ],
)
def test_a_bad_request_exits_2_and_writes_nothing(path, options, cause):
    result = plot(write_history(path, slope=0.1, ptprt=stable), options)
    assert result.exit_code == 2 and cause in result.output
    assert list(path.parent.iterdir()) == [path]
