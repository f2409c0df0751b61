"""The gradual start of the wind, and the grid that follows a storm."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import arpspy
from arpspy.case.loading import make_settings
from arpspy.constants import EARTH_ROTATION_RATE
from arpspy.dynamics.storm_tracking import moving_grid
from arpspy.errors import InputError
from arpspy.model.statistics import measure
from tests.support import CHANNEL, advance, make_model, physical, relative_error, set_field

SHEAR = CHANNEL | {"viniopt": 3, "ubar0": 20.0, "vbar0": -6.0, "wind_ramp": 60.0}
BUBBLE = {"pt0opt": 1, "ptpert0": 0.1, "pt0radx": 8000.0, "pt0ctrx": 16000.0, "pt0ctrz": 3000.0}


@pytest.mark.parametrize(
    "keys", [{}, {"tintegopt": 2}, {"runmod": 3, "ny": 35, "nx": 4}, {"wbc": 4, "ebc": 4}]
)
def test_undisturbed_air_keeps_to_the_rising_wind(keys):
    keys = SHEAR | keys | {"raydmp": 1, "zbrdmp": 0.0, "rlxlbc": 0.5}
    model, full = make_model(keys), make_model(keys, wind_ramp=0.0)
    assert physical(full, "u").any()
    for steps, share in ((0, 0.0), (3, 0.3), (7, 1.0), (4, 1.0)):
        advance(model, steps)
        for name in "uvw":
            assert_allclose(physical(model, name), share * physical(full, name), atol=1e-12)


def test_the_rising_wind_does_not_cross_a_wall():
    model = advance(make_model(SHEAR, wbc=1, ebc=1), 5)
    for level in model.scheme.levels:
        u = physical(model, "u", level)
        assert u.any()
        assert not u[..., [0, -1]].any()


def test_history_holds_the_base_wind_of_each_record(tmp_path):
    path = tmp_path / "empty.input"
    path.write_text("&jobname runname = 'ramp' /")
    keys = SHEAR | {"viniopt": 1, "tstop": 90.0, "thisdmp": 30.0, "hdmpfmt": 8}
    arpspy.run(path, output=tmp_path, **keys)
    with arpspy.open_history(tmp_path / "ramp.nc", "uprt") as history:
        assert_allclose(history["ubar"][:, 0, 0, 0], [0, 10, 20, 20])
        assert_allclose(history["uprt"], 0, atol=1e-12)


def test_a_change_of_frame_only_moves_the_picture():
    """The waves lie as much further back as the grid has come."""
    keys = CHANNEL | BUBBLE | {"grdtrns": 3, "madvopt": 2, "sadvopt": 2}
    fixed, moving = advance(make_model(keys), 50), make_model(keys)
    frame = moving.context.frame
    frame.goal[0] = 8.0
    advance(moving, 50)
    assert_allclose(frame.velocity, [8, 0])
    waves = np.fft.rfft(physical(fixed, "theta"))
    turns = 2j * np.pi * np.fft.rfftfreq(32, 1000.0) * frame.origin[0]
    assert frame.origin[0] > 2000
    assert relative_error(physical(moving, "theta"), np.fft.irfft(waves * np.exp(turns))) < 0.02


def test_coriolis_and_statistics_use_the_present_velocity():
    model = make_model(CHANNEL, grdtrns=2, coriopt=1, coriotrm=1, ubar0=3.0, umove=7.0, ctrlat=90.0)
    model.context.frame.goal[:] = 12.0, -4.0
    advance(model, 20)
    found = measure(model.context, model.state)
    assert (found["umove"], found["vmove"]) == (12, -4)
    assert found["uvmax"] == pytest.approx(10, rel=1e-4)
    turn = 2 * EARTH_ROTATION_RATE * model.time
    assert_allclose(physical(model, "v") - 4, -10 * np.sin(turn), rtol=1e-3)


def follow(keys, velocity, start, steps):
    """Steer after an updraft that crosses the ground steadily. Gives the frame, and its place."""
    model = make_model(CHANNEL | {"nx": 43, "ny": 43, "runmod": 1, "nz": 7} | keys)
    frame = model.context.frame
    for step in range(1, steps + 1):
        place = start + step * 6.0 * np.array(velocity) - (frame.origin + 6.0 * frame.velocity)

        def updraft(x, y, z, place=place):
            across = (y - place[1]) ** 2 * (y.size > 1) + (x - place[0]) ** 2 * (x.size > 1)
            return 20 * np.exp(-across / 6000.0**2) + 0 * z

        set_field(model, "w", updraft)
        model.clock.advance(6.0)
        with moving_grid(model.context):
            for process in model.processes:
                process.after_step(model.state)
    return frame, place


def test_cells_are_brought_to_the_middle():
    frame, place = follow({"grdtrns": 2, "tcrestr": 600.0}, (15, -8), (14e3, 24e3), 600)
    assert_allclose(frame.velocity, (15, -8), atol=0.3)
    assert_allclose(place, 20e3, atol=150)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [({}, (9, -5)), ({"runmod": 3}, (0, -5)), ({"sbc": 1, "nbc": 1}, (9, 0))],
)
def test_the_updraft_pattern_is_held_still(keys, expected):
    frame, _ = follow({"grdtrns": 3, "twindow": 120.0} | keys, (9, -5), (20e3, 20e3), 100)
    assert_allclose(frame.velocity, expected, atol=0.05)


def test_cells_can_be_located_from_a_fixed_grid():
    frame, place = follow({"cltkopt": 1}, (10, 5), (15e3, 15e3), 20)
    assert_array_equal(frame.velocity, 0)
    assert_allclose(frame.cell_centre, place, atol=100)


def test_following_is_refused_over_terrain():
    with pytest.raises(InputError, match=r"grdtrns.*terrain"):
        make_settings(grdtrns=2, ternopt=1, hmount=100.0)
