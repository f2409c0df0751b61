import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.plot import write
from tests.analysis.histories import write_history


def wave(t, x, y, z):
    return (1 + t / 600) * np.sin(x / 2000) * np.sin(z / 3000) * np.cos(y / 9000)


@pytest.fixture(autouse=True)
def figures(tmp_path, monkeypatch):
    drawn = {}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(write, "save", lambda figure, target: drawn.update({target.stem: figure}))
    monkeypatch.setattr(write, "list_picture", lambda picture: None)
    return drawn


def compare(options=""):
    line = f"plot a.nc --against b.nc {options}".split()
    return CliRunner().invoke(main, line, catch_exceptions=False)


def test_both_fields_and_their_difference_share_one_scale(figures):
    write_history("a.nc", times=(0, 600, 1200), w=wave)
    write_history("b.nc", w=lambda *place: 0.75 * wave(*place))
    compare()
    assert sorted(figures) == ["w_y500m_against_b_t600s", "w_z4000m_against_b_t600s"]
    for figure in figures.values():
        first, second, gap = (axes.collections[0] for axes in figure.axes[:3])
        assert list(first.levels) == list(second.levels) == list(gap.levels)
        assert (second.zmax, gap.zmax) == pytest.approx((0.75 * first.zmax, 0.25 * first.zmax))
        assert "correlation 1.000" in " ".join(text.get_text() for text in figure.texts)


def test_a_field_of_one_sign_gets_a_signed_scale_for_its_difference(figures):
    write_history("a.nc", ny=1, ptprt=wave)
    write_history("b.nc", ny=1)
    compare("--field pt")
    first, _, gap = (axes.collections[0] for axes in figures.popitem()[1].axes[:3])
    assert first.levels[0] > 290
    assert (gap.levels[0], gap.levels[-1]) == (-2, 2)


@pytest.mark.parametrize(
    ("nx", "options"),
    [(12, "--height 3km"), (12, "--section x=3km"), (12, "--field rain"), (1, "")],
)
def test_lines_are_compared_as_lines(figures, nx, options):
    write_history("a.nc", nx=nx, ny=1, w=3.0, rain=3.0)
    write_history("b.nc", nx=nx, ny=1, w=1.0, rain=1.0)
    compare(options)
    (figure,) = figures.values()
    both, gap = figure.axes
    assert len(both.lines) == 2
    assert any(np.allclose(values, 2) for values in gap.lines[0].get_data())


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        ({"nx": 9}, "", "12 x 10 x 8 cells against 9 x 10 x 8"),
        ({"slope": 0.01}, "", "differ by up to 115 m in their terrain"),
        ({"times": (0, 100)}, "--time 600", "b.nc: time 600 s is outside the history"),
        ({"without": ["pprt"]}, "--field pprt", "b.nc: no field pprt"),
    ],
)
def test_histories_that_do_not_match_are_refused(figures, other, options, message):
    write_history("a.nc")
    write_history("b.nc", **other)
    result = compare(options)
    assert (result.exit_code, figures) == (2, {})
    assert message in result.output


def test_a_steady_solution_suits_any_time_and_hides_the_sponge(figures):
    write_history("a.nc", ny=1, w=lambda t, x, y, z: wave(0, x, y, z) * (z < 7000))
    write_history("b.nc", ny=1, times=(0,), w=wave)
    with netCDF4.Dataset("b.nc", "a") as steady:
        steady.setncatts({"steady": 1, "sponge_base": 6000.0})
    compare()
    figure = figures["w_section_against_b_t600s"]
    assert figure.axes[0].get_ylim() == (0, 6)
    assert "RMS difference 0 " in " ".join(text.get_text() for text in figure.texts)
