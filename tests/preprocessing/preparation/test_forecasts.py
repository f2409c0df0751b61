"""Whole runs from real analyses. With -s they print the figures of docs/real-data.md."""

from datetime import timedelta

import numpy as np
import pytest

import arpspy
from arpspy.config.shipped import find_input, shipped_templates
from arpspy.numerics.interpolation import Interpolation
from arpspy.numerics.projection import map_of_history
from arpspy.preprocessing.preparation.sources import open_source
from arpspy.preprocessing.preparation.target_grid import midpoints

pytestmark = pytest.mark.long

RIM = 7  # cells: the templates' relaxation zone


@pytest.fixture
def real(reference):
    return reference.parent / "real"


@pytest.fixture
def forecast(tmp_path):
    def forecast(case, sources, **keys):
        path = shipped_templates().get(case) or find_input(case)
        folder = tmp_path / keys.get("runname", case)
        prepared = arpspy.prepare(path, sources, output=folder, **keys)
        return arpspy.run(prepared.input, output=folder)

    return forecast


def inside(values, rim=RIM):
    return np.asarray(values)[..., rim:-rim, rim:-rim]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def roughness(field):
    """RMS of what a 1-2-1 filter removes: in the zone, and inside it."""
    field = np.asarray(field)
    rough = inside(field, 1) - midpoints(midpoints(midpoints(midpoints(field, -1), -1), -2), -2)
    zone = np.ones(rough.shape[-2:], bool)
    inside(zone, RIM)[...] = False
    return rms(rough[..., zone]), rms(rough[..., ~zone])


def on_isobars(pressure, *winds):
    """As (component, 850 and 500 hPa, y, x)."""
    wanted = -np.log([85000.0, 50000.0])[:, None, None] + np.zeros(pressure.shape[1:])
    return inside([*map(Interpolation(-np.log(pressure), wanted), winds)])


def test_a_day_over_the_antilles_beats_persistence(real, forecast):
    path = real / "analyses/gdas_20100211.nc"
    history = forecast(
        "forecast", path, initime="2010-02-11.12:00:00", tstop=86400, tintvebd=10800,
        mapproj=3, trulat1=15, trulon=-57, ctrlat=15, ctrlon=-57, nx=47, ny=31, dx=5e4, dy=5e4,
        nz=27, dz=750, dtbig=90, dtsml=45, cbcdmp=0.001, cfcm4h=1e-4, cfcm4v=1e-5, thisdmp=21600,
    )  # fmt: skip
    source = open_source(path)
    with arpspy.open_history(history) as run:
        chart, points = map_of_history(run), np.meshgrid(run.x, run.y)

        def analysed(hours):
            date = source.times[0] + timedelta(hours=hours)
            columns = source.columns(date, *chart.lat_lon(*points))
            return on_isobars(columns.pressure, columns.east, columns.north)

        for hours in (6, 12, 18, 24):
            state, truth = run.sel(time=3600 * hours), analysed(hours)
            u, v = midpoints(state.u.values, -1), midpoints(state.v.values, -2)
            predicted = on_isobars(state.p.values, *chart.to_earth(u, v, *points))
            error, persistence = (
                np.sqrt(((wind - truth) ** 2).sum(axis=0).mean(axis=(1, 2)))
                for wind in (predicted, analysed(0))
            )
            print(
                f"{hours} h, 850 and 500 hPa: {error.round(2)}; persistence {persistence.round(2)}"
            )
        assert (error < persistence).all()


def test_the_alps_and_their_nest_are_quiet_along_the_rim(real, forecast):
    terrain = real / "terrain/HSURF_regional_model_0.11deg.nc"
    parent = forecast("forecast", sorted(real.glob("analyses/era5_*.nc")), terrain=terrain)
    for history in (parent, forecast("nest", parent, terrain=terrain)):
        with arpspy.open_history(history) as run:
            w, pressure = run.w[-1].values, run.pprt[-1].values
            print(history.name, np.abs(w).max(), rms(w), roughness(w), roughness(pressure))
            assert np.abs(run.w).max() < 1
            assert roughness(w)[0] < 0.2 * rms(w)  # a wave two cells long would give 1


def test_a_cyclone_from_gfs_keeps_its_depth_for_an_hour(real, forecast):
    history = forecast(
        "forecast", real / "analyses/GFS_test.nc", initime="2010-10-26.12:00:00", tstop=3600,
        ctrlat=46, ctrlon=-94, trulon=-94, nx=43, ny=43, dx=5e4, dy=5e4, dtbig=60, dtsml=30,
        cfcm4h=2e-4,
    )  # fmt: skip
    with arpspy.open_history(history) as run:
        lowest, strongest = run.p[:, 0].min(["x", "y"]).values, float(np.abs(run.w).max())
        print(f"GFS: least pressure {lowest}, greatest w {strongest}")
        assert lowest[0] == pytest.approx(96761 - 350, abs=150)  # the file's, 30 m higher up
        assert np.ptp(lowest) < 300 and strongest < 2


def correlation(parent, nest, corner):
    """Of w at the last time, inside the nest's zone. `corner` counts the parent's cells."""
    with arpspy.open_history(parent) as outer, arpspy.open_history(nest) as inner:
        w = inner.w[-1].values
        same = outer.w[-1, :, corner : corner + w.shape[1], corner : corner + w.shape[2]].values
    found = np.corrcoef(inside(w).ravel(), inside(same).ravel())[0, 1]
    print(f"greatest w {np.abs(inside(same)).max():.2f}, correlation {found:.4f}")
    return found


def test_nam_runs_over_the_rockies_and_a_nest_of_its_spacing_follows_it(real, forecast):
    pytest.importorskip("eccodes")
    path = real / "analyses/nam.t00z.awp21100.tm00.grib2"
    keys = {
        "initime": open_source(path).times[0], "tstop": 3600, "ctrlat": 39.3, "ctrlon": -106,
        "trulat1": 35, "trulat2": 43, "trulon": -106, "thisdmp": 120, "nz": 35, "zbrdmp": 11500,
    }  # fmt: skip
    terrain = real / "terrain/colorado_elev.nc"
    parent = forecast("forecast", path, terrain=terrain, nx=47, ny=47, **keys)
    nest = forecast("forecast", parent, runname="nest", nx=31, ny=31, tintvebd=120, **keys)
    assert correlation(parent, nest, 8) > 0.95


def test_a_nest_of_its_parents_spacing_follows_a_storm(forecast, tmp_path):
    keys = {"tstop": 3600, "thisdmp": 60, "pt0ctrx": 44000, "pt0ctry": 44000}
    parent = arpspy.run(find_input("supercell"), output=tmp_path, nx=47, ny=47, **keys)
    nest = forecast("supercell", parent, offset=(14000, 14000), nx=33, ny=33, **keys)
    assert correlation(parent, nest, 7) > 0.95
