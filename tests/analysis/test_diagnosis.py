import json
import tracemalloc

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

import arpspy
from arpspy.analysis import storm
from arpspy.analysis.drag import surface_drag
from arpspy.analysis.nonhydrostatic import residual_share
from arpspy.analysis.parcel import lift_parcel
from arpspy.analysis.snapshot import Snapshot
from arpspy.cli import main
from arpspy.constants import CP, GRAVITY, KAPPA, R_DRY
from arpspy.plot.diagnosis import diagnosis_pictures
from tests.analysis.histories import LID, write_history
from tests.tiny import write_tiny

DENSITY = 1.25


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.nc"


def record(path, **fields):
    with arpspy.open_history(write_history(path, **fields)) as history:
        return Snapshot(history.load(), -1)


def test_a_parcel_matches_metpy():
    """MetPy 1.7.1 gives 1377.1 and −63.3 J/kg, and a cloud base at 891.7 hPa."""
    z = np.arange(0, 16001, 100.0)
    air = 1e5 * (1 - z / 44330) ** 5.255, np.maximum(300 - 0.007 * z, 215)
    parcel = lift_parcel(*air, 0.014 * np.exp(-z / 2200))
    assert parcel.cape == pytest.approx(1377.1, rel=0.01)
    assert parcel.cin == pytest.approx(-63.3, abs=2)
    assert parcel.condensation_level == pytest.approx(89167, abs=100)
    dry = lift_parcel(*air, 0 * z)
    assert dry.cape == dry.cin == 0
    assert np.isnan(dry.condensation_level)


def test_a_veering_wind_has_the_helicity_of_its_hodograph(path):
    """Half a circle of radius 10 m/s in 6 km, whose mean lies 20/π from its centre."""
    state = record(path, nx=1, ny=1, nz=240)
    angle = np.pi * state["height"] / 6000
    state.history["ubar"] += -10 * np.cos(angle) - 10
    state.history["vbar"] += 10 * np.sin(angle)
    found = storm.shear(state)
    north = 20 / np.pi - 7.5
    assert found["shear_0_6km"] == pytest.approx(20, rel=1e-3)
    assert (found["storm_motion_u"], found["storm_motion_v"]) == pytest.approx((0, north), abs=0.01)
    assert found["helicity_0_3km"] == pytest.approx(50 * np.pi - 10 * north, rel=0.01)


def test_storm_measures_are_taken_above_the_ground(path):
    state = record(
        path,
        slope=0.1,
        v=lambda t, x, y, z: 0.01 * x,
        w=5.0,
        ptprt=lambda t, x, y, z: -4 + (z - 0.1 * x) / 1000,
        rain=2.0,
        rainc=1.0,
    )
    np.testing.assert_allclose(storm.updraft_helicity(state), 5 * 0.01 * 3000)
    np.testing.assert_allclose(storm.cold_pool_depth(state), 3000)
    assert storm.storm_measures(state)["rain_total"] == pytest.approx(3 * 12e3 * 10e3)


def test_cold_air_aloft_is_no_cold_pool(path):
    assert not storm.cold_pool_depth(record(path, ptprt=lambda t, x, y, z: -z / 1000)).any()


@pytest.mark.parametrize(("ny", "breadth"), [(1, 1), (10, 10e3)])
def test_drag_is_the_pressure_at_the_ground_times_the_rise(path, ny, breadth):
    state = record(path, ny=ny, slope=0.1, pprt=lambda t, x, y, z: 7 + ((z - 0.1 * x) / 500) ** 2)
    assert surface_drag(state) == pytest.approx([7 * 1100 * breadth, 0])


def test_a_balanced_pressure_has_no_residual(path):
    state = record(
        path,
        slope=0.05,
        ptprt=lambda t, x, y, z: x / 1e4,
        pprt=lambda t, x, y, z: 50 + DENSITY * GRAVITY * x / 1e4 / 300 * (z - LID),
    )
    assert np.abs(state["pprt_nonhydrostatic"]).max() < 1e-9
    assert residual_share(state) < 1e-9


def test_unopposed_buoyancy_is_all_acceleration(path):
    state = record(path, ptprt=3.0)
    depth = state["height"][-1] - state["height"]
    np.testing.assert_allclose(state["vertical_acceleration"][1:-1], 0.01)
    np.testing.assert_allclose(state["pprt_nonhydrostatic"], DENSITY * GRAVITY * 0.01 * depth)
    np.testing.assert_allclose(state["nonhydrostatic_ratio"][:-1], 1)
    assert np.isnan(state["nonhydrostatic_ratio"][-1]).all()
    assert np.isnan(residual_share(state))


def test_a_compressible_atmosphere_in_balance_has_no_residual(path):
    state = record(path, ptprt=10.0)
    base, warm = (
        1e5 * (1 - GRAVITY * state["height"] / (CP * t)) ** (1 / KAPPA) for t in (300, 310)
    )
    state.history["pbar"][:] = base
    state.history["rhobar"][:] = base / (R_DRY * 300 * (base / 1e5) ** KAPPA)
    state.history["pprt"][:] = warm - base
    assert np.abs(state["pprt_nonhydrostatic"]).max() < 1e-7
    assert state["pprt_hydrostatic"].max() > 1000


def test_budgets_count_from_the_first_record_of_a_branch(path):
    series = {
        "dry_mass": [1000, 1012],
        "budget_mass_boundaries": [5, 15],
        "budget_mass_detrending": [0, 1],
        "water_mass": [100, 95],
        "budget_water_rain": [-1, -11],
        "budget_water_clipping": [2, 6],
    }
    statistics = {name: ("time", np.array(values, float)) for name, values in series.items()}
    xr.Dataset(statistics, {"time": [0.0, 600]}, {"budgets": "mass water"}).to_netcdf(
        path.with_suffix(".stats.nc")
    )
    report = arpspy.diagnose(write_history(path))
    assert report["mass_drift"] == pytest.approx(0.002)
    assert report["water_drift"] == pytest.approx(0.05)
    assert report["water_drift_without_clipping"] == pytest.approx(0.01)
    water = report["budgets"]["water"]
    assert water["terms"] == {"rain": -10, "clipping": 4}
    assert (water["residual"], water["residual_share"], water["largest_term"]) == (1, 0.1, "rain")


@pytest.mark.parametrize("steps", [0, 1])
def test_a_closed_run_reports_the_drift_of_its_history(tmp_path, steps):
    with arpspy.Simulation(write_tiny(tmp_path), output=tmp_path, budget_steps=steps) as run:
        run.run()
    report = arpspy.diagnose(tmp_path / "tiny.nc")
    assert report["mass_drift"] == pytest.approx(report["from_history"]["mass_drift"], abs=2e-8)
    assert (report["budgets"]["kinetic"]["residual"] is None) == (steps == 0)


@pytest.mark.parametrize(
    "layout",
    [
        {"slope": 0.1, "rain": 1.0},
        {"nx": 1, "times": (0,)},
        {"nx": 1, "ny": 1},
        {"ny": 1, "slope": 0.1, "without": ("u", "v", "w", "ptprt")},
        {"ny": 1, "slope": 0.1, "without": ("pprt", "pbar", "ubar")},
        {"ny": 1, "pprt": np.nan, "w": np.inf},
    ],
)
def test_any_history_gives_strict_json_and_figures(path, layout):
    report = arpspy.diagnose(write_history(path, **layout))
    assert json.loads(json.dumps(report, allow_nan=False)) == report
    assert report["mass_drift"] == (0 if layout == {"nx": 1, "ny": 1} else None)  # it has no sides
    assert all(name in " ".join(report["notes"]) for name in layout.get("without", ()))
    with arpspy.open_history(path) as history, np.errstate(all="ignore"):
        assert all(draw().axes for _, draw in diagnosis_pictures(report, Snapshot(history, -1)))


def test_the_command_replaces_only_its_own_report(path, tmp_path):
    write_history(path, nx=1, ny=1)
    target = tmp_path / "report.json"

    def status(*more):
        return CliRunner().invoke(main, ["diagnose", str(path), "--json", *more]).exit_code

    target.write_text("mine")
    assert (status(str(target)), target.read_text()) == (2, "mine")
    assert status(str(path), "--overwrite") == status(str(target), "--time", "2h") == 2
    assert status(str(target), "--overwrite") == status(str(target), "--time", "0") == 0
    assert json.loads(target.read_text()) == arpspy.diagnose(path)
    assert (tmp_path / "run_plots" / "budgets.png").is_file()


def test_memory_does_not_grow_with_the_records(tmp_path):
    peaks = []
    for count in (2, 5, 50):  # the first pays for imports
        path = write_history(tmp_path / f"{count}.nc", nx=48, ny=48, nz=6, times=range(count))
        tracemalloc.start()
        arpspy.diagnose(path)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1], peaks
