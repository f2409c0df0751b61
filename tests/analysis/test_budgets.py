import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import arpspy
from arpspy.analysis.snapshot import Snapshot
from arpspy.cli import main
from arpspy.plot.diagnosis import diagnosis_pictures
from tests.analysis.histories import GRAUPEL, TRACER, write_history


def write_run(folder, amounts, terms):
    """Each amount goes from 100 to its value, and each (budget, term) from 0 to its own."""
    series = {name: ("time", [100.0, end], {"units": "kg"}) for name, end in amounts.items()}
    for (budget, term), end in terms.items():
        series[f"budget_{budget}_{term}"] = "time", [0.0, end], {"budget": budget, "term": term}
    budgets = " ".join(dict.fromkeys(budget for budget, _ in terms))
    statistics = xr.Dataset(series, {"time": [0.0, 600]}, {"budgets": budgets})
    statistics.to_netcdf(folder / "run.stats.nc")
    return write_history(folder / "run.nc", nx=1, ny=1)


def test_tracers_whose_names_begin_alike_keep_their_own_terms(tmp_path):
    terms = {("tracer_dust", "fine_settling"): -5, ("tracer_dust_fine", "source"): 7}
    path = write_run(tmp_path, {"dust_mass": 96, "dust_fine_mass": 107}, terms)
    budgets = arpspy.diagnose(path)["budgets"]
    assert budgets["tracer_dust"]["terms"] == {"fine_settling": -5}
    assert budgets["tracer_dust_fine"]["terms"] == {"source": 7}
    assert [each["residual"] for each in budgets.values()] == [1, 0]


def test_only_real_exchanges_are_kept_out_of_the_drift(tmp_path):
    gains = {"imposed": 1, "forcing": 2, "source": 4, "decay": -8, "my_scheme": 16}
    terms = {("water", term): gain for term, gain in gains.items()}
    report = arpspy.diagnose(write_run(tmp_path, {"water_mass": 115}, terms))
    assert report["water_drift"] == pytest.approx(0.16)


def test_every_budget_is_shown_without_its_idle_terms(tmp_path, monkeypatch):
    names = [f"origin_{n}" for n in range(9)]
    gains = {"imposed": 0, "decay": -1, "residual": 3}
    terms = {(f"tracer_{name}", term): gain for name in names for term, gain in gains.items()}
    path = write_run(tmp_path, {f"{name}_mass": 102 for name in names}, terms)
    with arpspy.open_history(path) as history:
        pictures = dict(diagnosis_pictures(arpspy.diagnose(path), Snapshot(history, -1)))
        (panel,) = pictures["budgets_2"]().axes
    assert panel.get_title("left") == "Tracer origin_8"
    labels = [line.get_label() for line in panel.lines]
    assert labels == ["residual (term)", "decay", "change", "residual"]
    monkeypatch.setattr("arpspy.plot.diagnosis.write_diagnosis", lambda *_: [])
    table = CliRunner().invoke(main, ["diagnose", str(path)], catch_exceptions=False).stdout
    assert all(name in table for name in names)
    assert "decay" in table
    assert "imposed" not in table


def test_without_statistics_the_amounts_come_from_the_history(tmp_path):
    own = {"qg": GRAUPEL, "age": TRACER | {"units": "s"}}
    path = write_history(
        tmp_path / "run.nc", attributes=own, qv=0.0, qc=1e-3, qg=2e-3, age=lambda t, x, y, z: t
    )
    budgets = arpspy.diagnose(path)["budgets"]
    mass, age = budgets["mass"]["initial"], budgets["tracer_age"]
    np.testing.assert_allclose(
        [budgets["water"]["initial"], age["change"]], [3e-3 * mass, 600 * mass]
    )
    assert (age["units"], age["residual"]) == ("kg s", None)
