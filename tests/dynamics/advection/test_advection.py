import numpy as np
import pytest

from arpspy.dynamics.advection.advection import Advection
from arpspy.model.assembly import make_state
from arpspy.simulation.stability import courant_limit
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, STORM, advance, make_model, physical, set_field


def advective_tendency(model, name):
    tendency = make_state(model.context)
    advection = Advection(model.context)
    advection.update_mass_fluxes(model.state.wind)
    advection.add_tendency(tendency, TimeLevels(0.0, model.state, model.state, 1.0))
    return physical(model, name, tendency)


SCHEMES = {
    2: {"madvopt": 1, "sadvopt": 1},
    3: {"advection": "upwind3"},
    4: {"madvopt": 3, "sadvopt": 3},
    5: {"advection": "upwind5"},
}


@pytest.mark.parametrize("order", SCHEMES)
@pytest.mark.parametrize("name", ["theta", "v", "w"])
def test_order_of_accuracy_along_x(order, name):
    errors, wavenumber = [], 2 * np.pi / 32000
    for cells in (16, 32):
        model = make_model(CHANNEL, nx=cells + 3, dx=32000 / cells, ubar0=10.0, **SCHEMES[order])
        set_field(model, name, lambda x, y, z: 1e-6 * np.sin(wavenumber * x) + 0 * z)
        x = (np.arange(cells) + 0.5) * 32000 / cells
        exact = -10 * 1e-6 * wavenumber * np.cos(wavenumber * x)
        errors.append(np.abs(advective_tendency(model, name)[8, 0] - exact).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("order", SCHEMES)
def test_order_of_accuracy_along_z_away_from_the_lids(order):
    errors, wavenumber = [], 2 * np.pi / 8000
    for cells in (16, 32):
        model = make_model(CHANNEL, nz=cells + 3, dz=8000 / cells, bsnesq=1, **SCHEMES[order])
        set_field(model, "w", lambda x, y, z: -2.0)
        set_field(model, "theta", lambda x, y, z: np.sin(wavenumber * z))
        exact = 2 * wavenumber * np.cos(wavenumber * (np.arange(cells) + 0.5) * 8000 / cells)
        errors.append(np.abs(advective_tendency(model, "theta")[:, 0, 0] - exact)[3:-3].max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("order", SCHEMES)
def test_no_stencil_reaches_through_a_lid(order):
    """A straight profile is exact at every order, but its mirror image has a kink."""
    model = make_model(CHANNEL, bsnesq=1, **SCHEMES[order])
    set_field(model, "w", lambda x, y, z: 2.0)
    set_field(model, "theta", lambda x, y, z: z)
    assert advective_tendency(model, "theta")[1:-1] == pytest.approx(-2.0)


@pytest.mark.parametrize("integrator", [1, 2])
@pytest.mark.parametrize("order", [3, 5])
@pytest.mark.parametrize(("share", "grows"), [(0.97, False), (1.1, True)])
def test_upwind_advection_is_stable_up_to_its_limit(order, integrator, share, grows):
    keys = CHANNEL | SCHEMES[order] | {"tintegopt": integrator, "flteps": 0.0, "dtbig": 30.0}
    speed = share * courant_limit(make_model(keys).context.settings) * 1000 / 30
    model = make_model(keys, ubar0=speed)
    noise = 1e-12 * np.random.default_rng(2).normal(size=model.state.v.shape)
    set_field(model, "v", lambda x, y, z: noise)
    assert (physical(advance(model, 60), "v").std() > 1e-12) == grows


def test_a_uniform_field_stays_exactly_uniform_in_divergent_flow():
    model, random = make_model(STORM), np.random.default_rng(1)
    for name in "uvw":
        set_field(model, name, lambda x, y, z: random.normal(size=model.state.u.shape))
    set_field(model, "vapour", lambda x, y, z: 0.0123)
    assert not advective_tendency(model, "vapour").any()


def test_air_that_keeps_its_height_over_a_hill_changes_little_at_fourth_order():
    """Uniform horizontal flow leaves q(z) as it is only if slope and advection agree in order."""
    hill = {"ternopt": 1, "hmount": 300.0, "mntwidx": 2000.0, "mntctrx": 16000.0}
    model = make_model(CHANNEL, **hill, ubar0=10.0, madvopt=3, sadvopt=3)
    set_field(model, "theta", lambda x, y, z: z)
    steepest_climb = 10.0 * 0.65 * 300 / 2000
    assert np.abs(advective_tendency(model, "theta")[3:-3]).max() < 0.005 * steepest_climb
