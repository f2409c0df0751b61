"""Figures of tracers, hydrometeors and other fields that arpspy does not know by name."""

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

from arpspy.cli.plot import plot
from arpspy.plot import write
from arpspy.plot.microphysics import process_totals
from arpspy.plot.quantities import FieldStyle
from arpspy.plot.scales import colour_scale
from arpspy.plot.species import MAX_TRACERS
from tests.analysis.histories import GRAUPEL, TRACER, write_history


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Plot a made-up history, and return the messages and the unsaved figures by name."""
    figures = {}
    monkeypatch.setattr(write, "save", lambda figure, path: figures.update({path.stem: figure}))
    monkeypatch.setattr(write, "list_picture", lambda picture: None)

    def draw(options="", **fields):
        path = write_history(tmp_path / "run.nc", without=["u", "ptprt", "pprt"], **fields)
        result = CliRunner().invoke(plot, [str(path), *options.split()], catch_exceptions=False)
        return result.output, figures

    return draw


def blob(t, x, y, z):
    return np.exp(-(((x - 6e3) / 3e3) ** 2) - ((y - 2500) / 2e3) ** 2 - ((z - 5e3) / 3e3) ** 2)


def test_each_tracer_is_cut_through_its_largest_magnitude(drawn):
    own = dict.fromkeys(["cc", "deficit", "empty"], TRACER)
    _, figures = drawn(attributes=own, cc=1.0, deficit=lambda *at: -blob(*at), empty=0.0)
    assert [name for name in figures if "tracer" in name] == [
        "series_of_tracers", "tracer", "tracer_deficit",
    ]  # fmt: skip
    assert "y = 2.5 km" in " ".join(text.get_text() for text in figures["tracer_deficit"].texts)


def test_the_tracers_of_a_column_are_capped_with_a_notice(drawn):
    own = {f"origin{n}": TRACER for n in range(MAX_TRACERS + 1)}
    output, figures = drawn(nx=1, ny=1, times=[0], attributes=own, **dict.fromkeys(own, 1.0))
    labels = [axes.get_xlabel() for axes in figures["profiles"].axes]
    assert [label for label in labels if label in own] == list(own)[:-1]
    assert f"{MAX_TRACERS} of the {len(own)} tracers" in output


@pytest.mark.parametrize(
    ("values", "span"), [([-0.01, 1], (0, 1)), ([-0.5, 1], (-1, 1)), ([300, 340], (300, 340))]
)
def test_the_scale_of_a_tracer_follows_its_values(values, span):
    style = FieldStyle("q", "YlOrBr", amount=True, any_range=True)
    assert tuple(colour_scale(np.array(values), style).levels[[0, -1]]) == span


def test_graupel_gets_a_panel_an_outline_and_a_series(drawn):
    _, figures = drawn(ny=1, attributes={"qg": GRAUPEL}, qc=0.0, qg=lambda *at: 0.01 * blob(*at))
    assert "(b) Graupel mixing ratio" in [a.get_title("left") for a in figures["species"].axes]
    for name, label in (("section", "graupel 1 g kg⁻¹"), ("time_series", "graupel")):
        assert label in [line.get_label() for axes in figures[name].axes for line in axes.lines]


def test_any_field_is_drawn_by_its_attributes_whatever_its_case(drawn):
    own = {"SO2": TRACER, "Lightning": {"units": "km-2", "long_name": "flashes", "surface": 1}}
    _, figures = drawn(
        "--field so2,Lightning --height 5km", attributes=own, SO2=blob, Lightning=2.0
    )
    assert list(figures) == ["SO2_z5000m_t600s", "Lightning_t600s"]
    (axes,) = figures["Lightning_t600s"].axes
    assert axes.get_title("left") == "Flashes"
    assert axes.child_axes[0].get_ylabel() == "Lightning (km⁻²)"


@pytest.mark.parametrize("ny", [1, 10])
def test_sizes_and_the_hail_swath_are_in_millimetres_and_what_is_zero_is_left_out(drawn, ny):
    metres, ground = {"units": "m"}, {"units": "mm", "surface": 1}
    own = {"dmr": metres, "dmh": metres, "hail_size": ground | metres, "hail": ground}
    own |= {"snow": ground, "composite_reflectivity": ground | {"units": "dBZ"}}
    values = {"dmr": 2e-3, "dmh": 0.0, "hail_size": 0.04, "hail": 3.0, "snow": 0.0}
    _, figures = drawn(ny=ny, attributes=own, composite_reflectivity=50.0, **values)
    assert ("composite_reflectivity" in figures) == (ny > 1)
    (sizes,), (largest, _) = figures["sizes"].axes, figures["hail_swath"].axes
    assert (sizes.get_title("right"), sizes.child_axes[0].get_ylabel()) == ("2 to 2", "D (mm)")
    assert (largest.child_axes or [largest])[0].get_ylabel() == "D (mm)"


def test_the_processes_are_ranked_by_the_mass_that_they_have_moved():
    rates = {"rate_a": [0, 1, 0], "rate_snow_riming": [2, 2, 2], "rate_idle": [0, 0, 0]}
    statistics = xr.Dataset(
        {name: ("time", values, {"units": "kg s-1"}) for name, values in rates.items()},
        {"time": [0.0, 60.0, 120.0]},
    )
    (axes,) = process_totals(xr.Dataset(), statistics).axes
    assert [text.get_text() for text in axes.texts] == ["snow riming", "a"]
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([240, 60])
