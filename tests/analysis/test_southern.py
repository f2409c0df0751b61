"""A southern case is the mirror image of a northern one: y and v change sign."""

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.quiver import Barbs

import arpspy
from arpspy.cli import main
from arpspy.plot import figures
from tests.analysis.histories import write_history


def write_storm(path, sign, placed):
    write_history(
        path, nz=24, times=[0], w=5.0, ptprt=-2.0, v=lambda t, x, y, z: sign * 1e-6 * x**2,
        without=["rhobar"],
    )  # fmt: skip
    with arpspy.open_history(path) as opened:
        history = opened.load()
    history["ubar"] = history["ubar"] - 10 * np.cos(history["z"] / 2000)
    history["vbar"] = history["vbar"] + sign * 10 * np.sin(history["z"] / 2000)
    history["pbar"] = history["pbar"] * np.exp(-history["z"] / 8000)
    history.assign_attrs(placed).to_netcdf(path)
    return path


@pytest.fixture(params=[{"namelist": "&grid ctrlat = -33.0 /"}, {"CTRLAT": -33.0}])
def south(tmp_path, request):
    return write_storm(tmp_path / "south.nc", -1, request.param)


def test_the_cyclonic_storm_is_the_left_mover(tmp_path, south):
    northern, southern = map(arpspy.diagnose, (write_storm(tmp_path / "north.nc", 1, {}), south))
    there, here = northern["base_state"], southern["base_state"]
    assert there["helicity_0_3km"] > 2 * abs(there["left_mover_helicity_0_3km"]) > 0
    assert here["storm_motion_u"] == pytest.approx(there["storm_motion_u"])
    for key in ("storm_motion_v", "helicity_0_1km", "helicity_0_3km"):
        assert here[key] == pytest.approx(-there[key])
    assert here["left_mover_helicity_0_3km"] == here["helicity_0_3km"]
    assert here["right_mover_motion_v"] == pytest.approx(-there["left_mover_motion_v"])
    assert southern["storm"]["surface_vorticity_min"] == pytest.approx(
        -np.array(northern["storm"]["surface_vorticity_max"])
    )


def test_the_table_gives_the_cyclonic_extremes(south, monkeypatch):
    monkeypatch.setattr("arpspy.plot.diagnosis.write_diagnosis", lambda *_: [])
    lines = CliRunner().invoke(main, ["diagnose", str(south)]).output.splitlines()
    (row,) = (line for line in lines if "(cyclonic) vertical vorticity" in line)
    assert f"{arpspy.diagnose(south)['storm']['vorticity_min'][0]:.4g}" in row
    assert any("left mover" in line for line in lines)


def test_barbs_are_mirrored(tmp_path):
    for latitude in (33.0, -33.0):
        path = write_storm(tmp_path / f"{latitude}.nc", 1, {"CTRLAT": latitude})
        (barbs,) = figures.skewt(path).axes[0].findobj(Barbs)
        assert barbs.flip.all() == (latitude < 0)
