"""Properties of the whole model."""

import numpy as np
import pytest

from arpspy import jit
from arpspy.errors import UnstableError
from tests.support import CHANNEL, STORM, advance, make_model, physical, relative_error

FIELDS = ("u", "v", "w", "exner", "theta", "vapour", "cloud", "rain", "tke")
PERIODIC = {"wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2}


@pytest.mark.parametrize("side", [1, 2, 3, 4])
def test_moist_air_at_rest_over_a_hill_stays_exactly_at_rest(side):
    sides = dict.fromkeys(PERIODIC, side)
    model = advance(make_model(STORM, pt0opt=0, mntctrx=3000.0, **sides), 20)
    for name in ("u", "v", "w", "exner", "theta"):
        assert not physical(model, name).any(), name


def test_a_symmetric_storm_stays_symmetric():
    model = advance(make_model(STORM), 150)
    assert physical(model, "rain").max() > 1e-4
    for name in FIELDS[2:]:
        field = physical(model, name)
        for image in (field[:, :, ::-1], field[:, ::-1], field.transpose(0, 2, 1)):
            assert np.abs(field - image).max() < 1e-10 * np.abs(field).max(), name


def test_a_y_z_run_repeats_the_x_z_run():
    plane = STORM | {"coriopt": 1}
    along_x = make_model(plane, runmod=2, ny=4, ubar0=5.0, vbar0=2.0, dy=3000.0)
    along_y = make_model(plane, runmod=3, nx=4, vbar0=5.0, ubar0=-2.0, dx=3000.0)
    for model in (along_x, along_y):
        advance(model, 100)
    for name in FIELDS:
        assert np.array_equal(physical(along_x, name), physical(along_y, name)), name


def test_a_ridge_in_three_dimensions_repeats_the_plane_run():
    ridge = STORM | {"mntwidy": -1.0, "pt0rady": -1.0, "sbc": 2, "nbc": 2, "trbisotp": 0}
    flow = {"ubar0": 5.0, "vbar0": 3.0, "coriopt": 2}
    plane = advance(make_model(ridge, runmod=2, ny=4, **flow), 100)
    box = advance(make_model(ridge, ny=6, **flow), 100)
    assert relative_error(physical(box, "w")[:, 1], physical(plane, "w")[:, 0]) < 1e-9


def test_a_periodic_domain_has_no_seam():
    keys = STORM | PERIODIC | {"ternopt": 0, "ubar0": 8.0, "vbar0": -5.0, "coriopt": 2}
    here, there = make_model(keys), make_model(keys)
    inside = there.context.grid.tile.physical()
    for name in ("theta", "tke"):
        there.state[name][inside] = np.roll(there.state[name][inside], (7, 9), axis=(0, 2))
        there.context.halo.fill(there.state[name])
    for model in (here, there):
        advance(model, 60)
    for name in FIELDS[2:]:
        moved = np.roll(physical(here, name), (7, 9), axis=(1, 2))
        assert np.array_equal(moved, physical(there, name)), name


@pytest.mark.parametrize(
    ("keys", "stirred"),
    [
        (CHANNEL | {"runmod": 1, "ny": 12, "pt0opt": 2, "ubar0": 5.0}, "w"),
        pytest.param(
            STORM | {"precision": "single", "ubar0": 5.0, "coriopt": 2, "sbc": 2, "nbc": 2}
            | {"budget_steps": 3},
            "rain", marks=pytest.mark.long,
        ),
    ],
)  # fmt: skip
def test_one_thread_and_two_give_identical_bits(keys, stirred):
    runs = []
    for threads in (2, 1):
        jit.use_threads(threads)
        runs.append(advance(make_model(keys), 120))
    for spec in runs[0].state.specs:
        assert physical(runs[0], spec.name).tobytes() == physical(runs[1], spec.name).tobytes()
    assert runs[0].context.budget_totals.totals == runs[1].context.budget_totals.totals
    assert physical(runs[0], stirred).max() > 1e-5


@pytest.mark.long
def test_single_precision_follows_double():
    single, double = (advance(make_model(STORM, precision=p), 100) for p in ("single", "double"))
    assert single.state.w.dtype == np.float32
    assert relative_error(physical(single, "w"), physical(double, "w")) < 1e-3


def test_a_blow_up_is_reported_with_its_time_and_place():
    model = make_model(CHANNEL, pt0opt=1, pt0ctrx=16000.0, dtsml=6.0)
    with pytest.raises(UnstableError, match=r"t = \d+ s: .* at x = \d+ m, y = \d+ m, z = \d+ m"):
        advance(model, 50)


def test_a_run_calls_no_kernel_of_a_scheme_that_it_lacks(monkeypatch):
    modules = set()
    monkeypatch.setattr(
        jit.kernels.Kernel, "__call__", lambda kernel, *_: modules.add(kernel.__module__)
    )
    model = advance(make_model(STORM), 2)
    assert "arpspy.physics.microphysics.kessler" in modules
    lacking = {"lin", "surface", "radiation", "cumulus", "bryan_fritsch", "tracers"}
    assert not [name for name in modules if lacking & {*name.split(".")}]
    assert "snow" not in model.state
    assert "heat_flux" not in model.context.stored


EVERYTHING = {
    "mphyopt": 2, "sfcphy": 4, "radopt": 1, "pbldopt": 2, "tkeopt": 3, "trbvimp": 1, "cnvctopt": 2,
    "ccin": 1, "cpoint": -2, "ccemit": 1.0, "sadvopt": 4, "tbc": 4, "pdetrnd": 0, "ubar0": 5.0,
    "coriopt": 1, "precision": "single",
}  # fmt: skip


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [{}, {"tintegopt": 3, "sadvopt": 5, "advection": "upwind5"}, {"runmod": 3}, {"runmod": 4}],
)
def test_all_the_physics_at_once_gives_identical_bits_on_two_threads(keys):
    runs = []
    for threads in (2, 1):
        jit.use_threads(threads)
        runs.append(advance(make_model(STORM | EVERYTHING | keys), 150))
    for spec, _ in runs[0].state:
        field = physical(runs[0], spec.name)
        assert np.isfinite(field).all(), spec.name
        assert np.array_equal(field, physical(runs[1], spec.name)), spec.name
    assert runs[0].context.stored.heat_flux.any()
