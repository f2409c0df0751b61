import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

from arpspy.cli.plot import plot
from arpspy.errors import InputError, OutputError
from arpspy.io.paths import Paths, clear
from arpspy.plot import selection, write
from tests.analysis.histories import DRY, write_history


def updraft(t, x, y, z):
    return t / 60 * np.exp(-((x - 4500) ** 2 + (y - 7500) ** 2 + (z - 6000) ** 2) / 9e6)


def run(path, options=""):
    return CliRunner().invoke(plot, [str(path), *options.split()], catch_exceptions=False).output


def texts(figure):
    return " ".join(text.get_text() for text in figure.texts)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.nc"


@pytest.fixture
def figures(monkeypatch):
    """The figures by name, laid out but not saved."""
    drawn = {}

    def keep(figure, target):
        figure.draw_without_rendering()
        drawn[target.stem] = figure

    monkeypatch.setattr(write, "save", keep)
    monkeypatch.setattr(write, "list_picture", lambda picture: None)
    return drawn


def test_a_storm_gets_its_pictures_beside_the_history(path):
    write_history(path, times=(0, 600, 1200), w=updraft, u=5.0, qr=2e-3, qc=0.0, rain=1.0)
    folder = path.with_name("run_plots")
    assert str(folder) in run(path)
    expected = "evolution low_level mid_level reflectivity section surface_rain time_series"
    assert sorted(picture.stem for picture in folder.glob("[!.]*")) == expected.split()
    assert all(picture.read_bytes().startswith(b"\x89PNG") for picture in folder.glob("*.png"))


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ({"ny": 1, "slope": 0.1}, "momentum_flux perturbations section"),
        ({"nx": 1}, "perturbations section"),
        ({"nx": 1, "ny": 1}, "profiles"),
        ({"nx": 2, "ny": 2, "nz": 1}, "low_level mid_level section"),
        ({"without": DRY, "qc": 0.0}, "mid_level section"),
    ],
)
def test_one_record_of_zeros_gets_the_figures_of_its_shape(path, figures, layout, expected):
    run(write_history(path, times=[0], **layout))
    assert sorted(figures) == expected.split()


def test_a_column_gets_its_energy_budget_and_a_time_height_section(path, figures):
    ground = {"shflx": lambda t, x, y, z: t / 10, "pbldpth": lambda t, x, y, z: 100 + t}
    write_history(path, nx=1, ny=1, nz=48, times=(0, 900, 1800), qv=1e-3, qc=0.0, **ground)
    radiation = {"net_radiation": ("time", [1.0, 2.0, 3.0, 4.0])}
    statistics = xr.Dataset(radiation, {"time": [0.0, 600, 1200, 1800]}, {"arpspy_format": 1})
    statistics.to_netcdf(path.with_suffix(".stats.nc"))
    run(path)
    lines = {line.get_label(): line.get_ydata() for line in figures["energy_budget"].axes[0].lines}
    assert list(lines["net radiation"]) == [1, 2, 3, 4]
    assert list(lines["sensible heat"]) == [0, 90, 180]
    theta, _ = figures["time_height"].axes  # the air is calm and clear
    assert theta.lines[0].get_ydata() == pytest.approx([0.1, 1.0, 1.9])
    assert 3 < theta.get_ylim()[1] < 3.3


@pytest.mark.parametrize(("layout", "panels"), [({"nx": 1}, 2), ({"ny": 1}, 2), ({}, 3)])
def test_a_run_with_a_surface_gets_its_figures(path, figures, layout, panels):
    run(write_history(path, rnflx=400.0, shflx=90.0, pbldpth=800.0, rainc=1.0, rain=0.0, **layout))
    assert len(figures["surface"].axes) == panels
    assert {"energy_budget", "convective_rain"} <= figures.keys()
    assert "surface_rain" not in figures


def test_the_section_crosses_the_strongest_updraft(path, figures):
    run(write_history(path, w=updraft), "--field w")
    figure = figures["w_y7500m_t600s"]
    assert "y = 7.5 km, t = 10 min" in texts(figure)
    assert figure.axes[0].get_title("right").endswith("to 10")
    assert figure.axes[0].child_axes[0].get_ylabel() == "w (m s⁻¹)"


def test_water_is_shown_in_grams_at_the_place_and_time_asked_for(path, figures):
    write_history(path, times=(0, 600, 1200), qr=lambda t, x, y, z: t * z * 1e-9)
    run(path, "--field qr --time 10min --height 3km --section x=2400")
    assert sorted(figures) == ["qr_x2500m_t600s", "qr_z3000m_t600s"]
    axes = figures["qr_z3000m_t600s"].axes[0]
    assert axes.get_title("right") == "1.8 to 1.8"
    assert axes.child_axes[0].get_ylabel() == "qr (g kg⁻¹)"


def test_a_2d_run_is_cut_into_lines(path, figures):
    write_history(path, nx=1, w=lambda t, x, y, z: y + z)
    run(path, "--height 2000 --section y=3500")
    y, w = figures["w_z2000m_t600s"].axes[0].lines[0].get_data()
    np.testing.assert_allclose(w, 1000 * y + 2000)
    w, z = figures["w_y3500m_t600s"].axes[0].lines[0].get_data()
    np.testing.assert_allclose(w, 3500 + 1000 * z)


def test_time_series_come_from_the_statistics(path, figures):
    series = {"wmax": ("time", [0.0, 7.0, 3.0], {"units": "m s-1"})}
    xr.Dataset(series, {"time": [0.0, 30.0, 60.0]}).to_netcdf(path.with_name("run.stats.nc"))
    run(write_history(path, nx=1, ny=1))
    assert list(figures["time_series"].axes[0].lines[0].get_ydata()) == [0, 7, 3]


@pytest.mark.parametrize("broken", [lambda x: x > 6000, lambda x: x > -1])
def test_an_unstable_record_is_drawn_only_on_request(path, figures, broken):
    def blown(t, x, y, z):
        return xr.where((t > 0) & broken(x), xr.where(z > 3000, np.nan, np.inf), 1e30 * t + 0 * z)

    write_history(path, w=blown, u=blown, ptprt=blown)
    assert "not finite" in run(path)
    assert "t = 0 s" in texts(figures["section"])
    run(path, "--time 600")
    assert "t = 10 min" in texts(figures["section_t600s"])


@pytest.mark.parametrize(("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_vector_formats(path, kind, start):
    run(write_history(path), f"--height 500 --format {kind} -o {path.parent}")
    assert path.with_name(f"w_z500m_t600s.{kind}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--field w,ptptr", "did you mean ptprt"),
        ("--field x", "does not vary with height"),
        ("--time 2h", "0 to 600 s"),
        ("--time noon", "expected a number"),
        ("--height 13km", "0 to 12000 m"),
        ("--height nan", "outside the domain"),
        ("--section z=3", "x=POSITION"),
        ("--section y=-5", "0 to 10000 m"),
    ],
)
def test_a_bad_request_writes_nothing(path, options, cause):
    with pytest.raises(InputError, match=cause):
        run(write_history(path), options)
    assert list(path.parent.iterdir()) == [path]


def test_a_folder_that_cannot_be_made_is_reported(path):
    with pytest.raises(OutputError, match="cannot write"):
        run(write_history(path), f"--height 500 -o {path}/pictures")


def test_overwriting_a_run_removes_its_pictures_and_nothing_of_the_user(path):
    folder, other = path.with_name("run_plots"), path.with_name("other.nc")
    run(write_history(path, ny=1), "--field w,ptprt --format svg")
    run(write_history(other, ny=1), f"--field pprt --format svg -o {folder}")
    stale, edited = folder / "w_section_t600s.svg", folder / "ptprt_section_t600s.svg"
    (folder / "copy.svg").write_bytes(stale.read_bytes())
    (folder / "section.png").write_text("the user's own")
    edited.write_bytes(edited.read_bytes() + b"<!-- edited -->")
    clear(Paths(path, *(path.with_suffix(ending) for ending in (".stats.nc", ".maxmin", ".eng"))))
    kept = {"copy.svg", "section.png", edited.name, "pprt_section_t600s.svg"}
    assert {file.name for file in folder.iterdir()} == kept


@pytest.mark.parametrize(
    ("record", "expected"),
    [(0, [0]), (6, [1, 2, 3, 4, 5, 6]), (8, [2, 4, 6, 8]), (24, [4, 8, 12, 16, 20, 24])],
)
def test_the_times_of_a_sequence_are_evenly_spaced(record, expected):
    assert selection.records_up_to(record, first=1) == expected


@pytest.mark.parametrize(("slope", "marked"), [(1e-4, True), (0.1, False), (0.0, False)])
def test_a_hill_too_low_to_be_seen_is_marked(path, figures, slope, marked):
    run(write_history(path, ny=1, slope=slope), "--field w")
    labels = [line.get_label() for line in figures["w_section_t600s"].axes[0].lines]
    assert any(label.startswith("highest ground") for label in labels) == marked


def test_the_times_of_a_sequence_share_a_unit(path, figures):
    run(write_history(path, times=(0, 2500, 5000, 7500), ny=1, slope=0.1))
    legend = figures["momentum_flux"].axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["2500 s", "5000 s", "7500 s"]
