"""ARPS's own inputs, unchanged, against what Fortran ARPS made of them."""

import numpy as np
import pytest
import xarray as xr

import arpspy
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.snapshot import Snapshot
from arpspy.constants import CP, GRAVITY, R_DRY
from arpspy.thermodynamics.moist_air import dry_density
from tests.support import relative_error

pytestmark = pytest.mark.long


def maxmin_column(path, name):
    """The times and one column of a .maxmin file."""
    lines = path.read_text().splitlines()
    names = lines[1].replace("'", "").split()
    rows = np.array([line.split() for line in lines[2:]], dtype=float)
    return rows[:, 0], rows[:, names.index(name)]


def peak_w_error(history, fortran_maxmin):
    times, ours = maxmin_column(history.with_suffix(".maxmin"), "WMAX")
    return relative_error(ours, np.interp(times, *maxmin_column(fortran_maxmin, "WMAX")))


def test_the_del_city_storm_follows_fortran_for_an_hour(reference, tmp_path):
    path = arpspy.run(reference / "may20.input", output=tmp_path, tstop=3600.0)
    with (
        xr.open_dataset(path, decode_times=False) as ours,
        xr.open_dataset(reference / "results/may20.nc", decode_times=False) as theirs,
    ):
        ours, theirs = ours.sel(time=3600), theirs.sel(time=3600)
        level = int(np.searchsorted(ours.z_stag, 4000))
        w = [run.w[level].values.ravel() for run in (ours, theirs)]
        correlation, rain = np.corrcoef(*w)[0, 1], float(ours.rain.mean() / theirs.rain.mean())
    error = peak_w_error(path, reference / "results/may20.maxmin")
    print(f"peak w {error:.1%}, correlation {correlation:.3f}, rain ratio {rain:.3f}")
    assert error < 0.07
    assert correlation > 0.9
    assert rain == pytest.approx(1, abs=0.15)


def test_the_storm_with_ice_follows_fortran_for_an_hour(reference, tmp_path):
    path = arpspy.run(reference / "may20_ice.input", output=tmp_path, tstop=3600.0)
    fortran, ratios = reference / "results/may20_ice.maxmin", {}
    for name in ("QCMAX", "QRMAX", "QIMAX", "QSMAX", "QHMAX"):
        _, ours = maxmin_column(path.with_suffix(".maxmin"), name)
        times, theirs = maxmin_column(fortran, name)
        ratios[name] = round(float(ours.max() / theirs[times <= 3600].max()), 3)
    error = peak_w_error(path, fortran)
    print(f"peak w {error:.1%}, ratios of peaks {ratios}")
    assert error < 0.1
    assert ratios == pytest.approx(dict.fromkeys(ratios, 1.0), abs=0.25)


def test_the_sample_input_follows_fortran_for_half_an_hour(reference, tmp_path):
    path = arpspy.run(reference / "arps.input", output=tmp_path, tstop=1800.0)
    error = peak_w_error(path, reference / "results/arps.maxmin")
    print(f"peak w {error:.1%}")
    assert error < 0.07


def final_state(path):
    with arpspy.open_history(path) as history:
        return history.isel(time=-1).load()


def test_the_mountain_wave_carries_the_momentum_of_theory(reference, tmp_path):
    with arpspy.open_history(arpspy.run(reference / "mwavl1a.input", output=tmp_path)) as history:
        flux = momentum_flux(Snapshot(history, -1))
    density, frequency = 1e5 / (R_DRY * 250), GRAVITY / np.sqrt(CP * 250)
    theory = -np.pi / 4 * density * frequency * 20.0
    share = flux.sel(height=slice(0, 6400)).values / theory
    print(f"flux {share.min():.3f} to {share.max():.3f}")
    assert share.min() > 0.92
    assert share.max() < 1.0


def test_the_density_current_reaches_as_far_as_in_fortran(reference, tmp_path):
    state = final_state(arpspy.run(reference / "density.input", output=tmp_path))
    cold, x = state.ptprt.values[0, 0], state.x.values
    last = np.flatnonzero(cold < -1)[-1]
    front = np.interp(-1, cold[last : last + 2], x[last : last + 2])
    print(f"front {front:.0f} m, least θ′ {float(state.ptprt.min()):.2f} K")
    assert front == pytest.approx(15442, rel=0.02)


def test_the_gravity_wave_has_the_extremes_of_theory(reference, tmp_path):
    theta = final_state(arpspy.run(reference / "sk01a.input", output=tmp_path)).ptprt.values
    with xr.open_dataset(reference / "results/sk01a.nc", decode_times=False) as theirs:
        error = relative_error(theta, theirs.ptprt.values[-1])
    print(f"θ′ {theta.max():.3e} to {theta.min():.3e}, {error:.1%} from Fortran")
    assert (theta.max(), theta.min()) == pytest.approx((2.787e-3, -1.519e-3), rel=0.03)
    assert error < 0.05


def test_a_periodic_storm_keeps_its_dry_mass(reference, tmp_path):
    closed = {"wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2, "pdetrnd": 0, "tstop": 3600.0}
    path = arpspy.run(reference / "may20.input", output=tmp_path, **closed)
    with arpspy.open_history(path) as history:
        mass = dry_density(history.p.astype(float), history.pt, history.qv).sum(("x", "y", "z"))
        drift = float(mass[-1] / mass[0] - 1)
    print(f"dry mass drift {drift:.2e}")
    assert abs(drift) < 1e-4
