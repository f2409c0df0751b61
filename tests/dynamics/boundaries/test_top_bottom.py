"""Tops and bottoms that are not rigid, and the layer that damps w."""

import numpy as np
import pytest

from arpspy.case.loading import load_case
from arpspy.errors import InputError
from arpspy.simulation.preflight import preflight
from tests.support import CHANNEL, advance, make_model, physical, relative_error, set_field

BUBBLE = {"pt0opt": 1, "pt0ctrx": 16000.0, "pt0ctrz": 4000.0, "pt0radx": 5000.0, "ptpert0": 1.0}
LONG_WAVES = CHANNEL | BUBBLE | {
    "dx": 8000.0, "dy": 8000.0, "pt0ctrx": 128000.0, "pt0radx": 30000.0, "ptpert0": 0.01,
    "dtbig": 30.0, "dtsml": 10.0, "divdmp": 2, "pt0radz": 3000.0, "flteps": 0.01,
}  # fmt: skip


def test_a_periodic_top_has_no_seam():
    keys = CHANNEL | BUBBLE | {"inibasopt": 6, "tbc": 2, "bbc": 2, "vimplct": 0, "dtsml": 0.75}
    keys |= {"madvopt": 3, "sadvopt": 3, "tmixopt": 1, "tmixcst": 50.0, "tmixvert": 0}
    here, there = make_model(keys), make_model(keys)
    inside = there.context.grid.tile.physical()
    there.state.theta[inside] = np.roll(there.state.theta[inside], 7, axis=1)
    there.context.halo.fill(there.state.theta)
    for model in (here, there):
        advance(model, 50)
    for name in ("u", "w", "theta", "exner"):
        moved = np.roll(physical(here, name)[:16], 7, axis=0)
        assert relative_error(physical(there, name)[:16], moved) < 1e-10, name


def test_mixing_meets_no_jump_in_the_stratification_at_a_periodic_top():
    keys = {"tbc": 2, "bbc": 2, "vimplct": 0, "dtsml": 0.75, "tmixopt": 1, "tmixcst": 50.0}
    model = advance(make_model(CHANNEL, bsnesq=1, **keys), 5)
    # A jump of 25 K would have changed the end cells by 0.15 K.
    assert np.abs(physical(model, "theta")).max() < 0.002


@pytest.mark.parametrize("implicit", [0, 1])
def test_air_passes_through_ends_with_zero_gradient(implicit):
    model = make_model(CHANNEL, inibasopt=6, tbc=3, bbc=3, vimplct=implicit, dtsml=0.75)
    set_field(model, "w", lambda x, y, z: 2.0)
    advance(model, 20)
    assert physical(model, "w") == pytest.approx(2.0, abs=1e-10)
    assert np.abs(physical(model, "exner")).max() < 1e-14


def lower_wind(keys, **changes):
    return physical(advance(make_model(keys, **changes), 120), "u")[:16]


def test_waves_leave_through_a_radiating_top_or_a_damping_layer():
    unbounded = lower_wind(LONG_WAVES, nz=73, raydmp=1, zbrdmp=12000.0, cfrdmp=0.005)
    errors = [
        relative_error(lower_wind(LONG_WAVES, **keys), unbounded)
        for keys in ({}, {"tbc": 4}, {"nz": 51, "w_damping_rate": 0.2, "w_damping_base": 8000.0})
    ]
    assert errors[0] > 1
    assert max(errors[1:]) < 0.3


@pytest.mark.parametrize("side", [1, 2, 4])
def test_the_radiating_top_treats_x_and_y_alike(side):
    keys = LONG_WAVES | dict.fromkeys(("wbc", "ebc", "sbc", "nbc"), side) | {"tbc": 4, "dtsml": 7.5}
    keys |= {"runmod": 1, "nx": 15, "ny": 15, "pt0ctrx": 40000.0, "pt0ctry": 40000.0}
    w = physical(advance(make_model(keys, pt0rady=30000.0), 30), "w")
    assert np.abs(w[-1]).max() > 0.1 * np.abs(w).max()
    assert relative_error(w.transpose(0, 2, 1), w) < 1e-9


def test_a_radiating_top_is_refused_in_neutral_air(tmp_path):
    path = tmp_path / "neutral.input"
    path.write_text("&initialization inibasopt = 6 /\n&boundary_condition_options tbc = 4 /\n")
    with pytest.raises(InputError, match=r"tbc = 4 needs stable air.*inibasopt"):
        preflight(load_case(path, {"dz": 100.0}), tmp_path)
