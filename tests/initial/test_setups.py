"""The set-ups of &arpspy: profiles, initial flows and prescribed forcing."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from arpspy.case.loading import load_case, make_settings
from arpspy.config.shipped import find_input
from arpspy.constants import CP, GRAVITY
from arpspy.errors import InputError
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.initial.state import set_initial_state
from arpspy.model.assembly import make_context, make_state
from tests.support import CHANNEL, advance, make_model, physical

BOX = {"nx": 51, "ny": 43, "nz": 35, "dx": 2.0, "dy": 2.0, "dz": 2.0, "inibasopt": 6, "vimplct": 0}
LAYERED = {"initial_frequency": (0.01, 0.02, 0.005), "initial_layer_tops": (2000, 3000)}


def start(**keys):
    context = make_context(make_settings(**keys | {"precision": "double"}))
    state = make_state(context)
    set_initial_state(context, state)
    return context, state


def test_layers_have_their_stability_and_the_surface_its_theta():
    keys = {"buoyancy_frequency": (0.01, 0.02, 0), "layer_tops": (2000, 3000), "surface_theta": 288}
    air, z = (
        make_base_profiles(make_settings(inibasopt=4, **keys), None),
        np.arange(-500.0, 4001, 500),
    )
    stability = GRAVITY * np.diff(np.log(air.theta(z))) / 500
    assert_allclose(stability, [1e-4] * 5 + [4e-4] * 2 + [0] * 2, atol=1e-12)
    assert air.theta(z)[1] == 288


def test_an_isothermal_atmosphere_takes_the_surface_theta_as_its_temperature():
    air, z = (
        make_base_profiles(make_settings(inibasopt=3, surface_theta=280), None),
        np.array([0, 9000.0]),
    )
    assert_allclose(air.theta(z) * air.exner(z), 280, rtol=1e-7)


def test_a_piecewise_wind_is_steady_beyond_its_ends():
    keys = {"wind_heights": (0, 1000, 3000), "wind_u": (5, 10, 0), "wind_v": (0, 0, 8)}
    air, z = (
        make_base_profiles(make_settings(inibasopt=4, **keys), None),
        np.array([-9, 500, 2000, 9000]),
    )
    assert_allclose([air.u(z), air.v(z)], [[5, 7.5, 5, 0], [0, 0, 4, 8]])


def test_restratified_air_is_the_base_state_that_has_those_layers():
    hill = CHANNEL | {"ternopt": 1, "hmount": 900.0}
    context, state = start(**hill, **LAYERED, initial_air="layered")
    other, _ = start(**hill, buoyancy_frequency=(0.01, 0.02, 0.005), layer_tops=(2000, 3000))
    inside = context.grid.tile.physical()
    assert np.abs(state.theta).max() > 5
    for name in ("theta", "exner"):
        whole = getattr(context.base, name) + state[name]
        assert_allclose(whole[inside], getattr(other.base, name)[inside], rtol=1e-13)


@pytest.mark.parametrize("axes", ["xyz", "yzx", "zxy"])
@pytest.mark.parametrize("flow", ["beltrami", "taylor_green"])
def test_a_flow_has_no_divergence_and_its_pressure_keeps_it_so(flow, axes):
    context, state = start(**BOX, pt0opt=0, initial_flow=flow, flow_axes=axes, flow_speed=3.0)
    inside, storage = context.grid.tile.physical(), (2, 0, 1)  # the array axes of x, y and z
    centred = [(q + np.roll(q, -1, axis)) / 2 for q, axis in zip(state.wind, storage, strict=True)]
    shear = np.array([np.gradient(q, 2.0, axis=storage) for q in centred])
    assert np.abs(np.trace(shear)[inside]).max() < 0.01 * np.abs(shear[..., *inside]).max()
    pressure = CP * 300 * state.exner
    laplacian = sum(np.roll(pressure, n, axis) - pressure for n in (1, -1) for axis in storage) / 4
    source = -np.einsum("ab...,ba...", shear, shear)[inside]
    assert_allclose(laplacian[inside], source, atol=0.04 * np.abs(source).max())


def test_pt0opt_7_overrules_the_wind_the_boundaries_and_the_mixing():
    case = load_case(find_input("beltrami"), {"wbc": 1, "tmixvert": 1})
    mixing = case.settings.turbulence
    assert (mixing.closure, mixing.constant_viscosity, mixing.vertical_only) == (1, 1.0, False)
    assert {*case.settings.boundaries.sides, case.settings.boundaries.top} == {2}
    assert sum("pt0opt = 7 makes it" in notice for notice in case.notices) == 2
    context, state = start(**BOX, pt0opt=7, ubar0=9.0)
    assert not context.base.u.any()
    assert not state.theta.any()
    assert state.w.max() == pytest.approx(2, rel=0.02)


def test_friction_pulls_the_wind_to_the_base_state():
    model = make_model(CHANNEL, ubar0=5.0, friction_rate=1.0e-3)
    model.state.u[...] += 1
    assert_allclose(physical(advance(model, 100), "u") - 5, np.exp(-0.6), rtol=0.01)


def test_a_surface_wave_conducts_heat_across_the_lowest_half_cell():
    keys = {
        "surface_wave_amplitude": 1e-3,
        "surface_wave_length": 32e3,
        "surface_wave_period": 2400,
    }
    model = make_model(CHANNEL, **keys, inibasopt=2, tmixopt=1, tmixcst=0.5, prantl=0.5)
    theta = physical(advance(model, 200), "theta")[0, 0]
    gain = 1e-3 * 2400 / np.pi * 1.0 / (250 * 500)  # in half a period, with K = 1 m²/s
    assert_allclose(theta, gain * np.sin(np.pi * (np.arange(32) + 0.5) / 16), rtol=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"surface_theta": 15.0}, "surface_theta: expected a value of at least 150"),
        ({"surface_theta": 290.0, "inibasopt": 5}, "from ptground"),
        ({"buoyancy_frequency": 0.02, "inibasopt": 3}, "need inibasopt = 4"),
        ({"buoyancy_frequency": -0.01}, "buoyancy_frequency: expected values from 0"),
        ({"buoyancy_frequency": (0.01, 0.02)}, "2 values of buoyancy_frequency need 1"),
        ({"layer_tops": (3000, 2000)}, "layer_tops: .* higher than the last"),
        ({"wind_u": 5.0}, "needs two or more wind_heights"),
        ({"wind_heights": (0, 9), "wind_v": (1, 2, 3)}, "3 values for 2"),
        ({"initial_w": 1.0}, "initial_w: needs a top and bottom"),
        (LAYERED, "needs initial_air = 'layered'"),
        ({"initial_air": "layered", "bsnesq": 1}, "bsnesq = 0"),
        ({"initial_flow": "beltrami"}, "initial_flow: the flow needs runmod = 1"),
        ({"pt0opt": 7, "ternopt": 1}, "pt0opt: the flow needs flat ground"),
        ({"initial_flow": "taylor_green", "flow_waves": (1, 0, 1)}, "three values above 0"),
        ({"wave_pulse": "baldauf_brdar"}, "needs pt0opt = 4"),
        ({"friction_rate": 1.0}, "friction_rate: is unstable"),
        ({"surface_wave_amplitude": 1.0}, "needs tmixopt = 1"),
    ],
)
def test_set_ups_that_cannot_work_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        make_settings(**CHANNEL | keys)
