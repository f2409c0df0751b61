"""A run that is stopped and resumed writes the same bytes, whatever its schemes remember."""

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.grid.tile import HALO
from tests.support import STORM
from tests.tiny import contents

OPEN = {"wbc": 4, "ebc": 4, "rbcopt": 3, "ubar0": 4.0}
LAND = {"sfcphy": 4, "radopt": 1, "dtrad": 42.0, "pbldopt": 2, "tkeopt": 3, "flxout": 1}
TRACER = {"ccin": 1, "cpoint": -2, "ccemit": 1.0}
KUO = {"cnvctopt": 2, "confrq": 48.0}
FULL = {"mphyopt": 2, "trbvimp": 1, "tbc": 4, "pdetrnd": 0, "coriopt": 1} | LAND | TRACER | KUO
STORMS = {
    "all the physics": FULL | {"sadvopt": 4},
    "Runge-Kutta, held": FULL | {"tintegopt": 2, "sadvopt": 5},
    "Runge-Kutta": FULL | {"tintegopt": 3, "sadvopt": 5, "advection": "upwind5", "rbcopt": 3},
    "y-z": FULL | {"runmod": 3, "vbar0": 5.0, "wind_ramp": 200.0},
    "column": LAND | {"runmod": 4, "ternopt": 0},
    "following cells": {"grdtrns": 2, "tceltrk": 24.0, "ternopt": 0, "coriopt": 1, "ptpert0": 9.0},
    "following updrafts": {"grdtrns": 3, "twindow": 66.0, "ternopt": 0, "wind_ramp": 100.0},
    "rain at once": KUO | {"cnvctopt": 1, "mphyopt": 0, "qpfgfrq": 30.0, "sfcphy": 2},
    "small-step θ": {"ptsmlstp": 1, "tmixopt": 2, "sadvopt": 4, "sfcphy": 1, "pbldopt": 2},
}


def assert_same_files(folder):
    """In a checkpoint only the cells count, as its halo holds rubbish that nothing reads."""
    straight, parts = contents(folder / "straight"), contents(folder / "parts")
    assert parts.keys() == straight.keys()
    (last,) = (name for name in straight if ".rst" in name)
    assert [name for name in straight if name != last and parts[name] != straight[name]] == []
    with (
        netCDF4.Dataset(folder / "straight" / last) as a,
        netCDF4.Dataset(folder / "parts" / last) as b,
    ):
        cells = slice(HALO, -HALO)
        rows = cells if a.dimensions["y"].size > 1 else slice(None)
        for name in a.variables.keys() - {"checksum"}:
            assert a[name][..., rows, cells].tobytes() == b[name][..., rows, cells].tobytes(), name


def assert_resumes_exactly(path, stops, **keys):
    arpspy.run(path, output="straight", checkpoints_kept=1, **keys)
    for stop in stops:
        with arpspy.Simulation(path, output="parts", resume=True, checkpoints_kept=1, **keys) as s:
            s.run(stop)
            s.checkpoint()
    arpspy.run(path, output="parts", resume=True, checkpoints_kept=1, **keys)
    assert_same_files(path.parent)


@pytest.mark.parametrize("integrator", [1, 2, 3])
@pytest.mark.parametrize("keys", [OPEN, {"ubar0": 4.0, "wind_ramp": 50.0}])
def test_a_dry_bubble(tiny, integrator, keys):
    assert_resumes_exactly(tiny, (0, 4, 28, 64), tintegopt=integrator, **keys)


@pytest.mark.long
@pytest.mark.parametrize("name", STORMS)
def test_a_storm(tiny, name):
    keys = STORM | {"precision": "single", "ubar0": 5.0, "tstop": 600.0} | STORMS[name]
    assert_resumes_exactly(tiny, (6, 78, 318, 402, 594), **keys)


@pytest.mark.long
def test_a_branch_may_gain_physics_and_lose_ice(tiny):
    keys = STORM | {"precision": "single", "tstop": 300.0}
    arpspy.run(tiny, output="warm", **keys)
    keys |= {"initopt": 2, "rstinf": "warm/tiny.rst000300", "tstop": 420.0}
    with netCDF4.Dataset(arpspy.run(tiny, output="icy", **keys | FULL)) as icy:
        with netCDF4.Dataset("warm/tiny.nc") as warm:
            assert np.array_equal(icy["qc"][0], warm["qc"][-1])
        assert np.isfinite(icy["qs"][-1]).all()
        assert icy["qc"][-1].max() > 0
    keys |= {"rstinf": "icy/tiny.rst000420", "tstop": 500.0}
    with netCDF4.Dataset(arpspy.run(tiny, **keys)) as again:
        assert "qs" not in again.variables and np.isfinite(again["qc"][-1]).all()
