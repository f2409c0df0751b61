"""The boundary layer's depth and mixing length, and implicit mixing, against plain numpy."""

# ruff: noqa: C408  (namelist keys read best as keywords)

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import CV, EPSILON, R_DRY
from arpspy.physics.turbulence.boundary_layer import BoundaryLayerDepth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.simulation.stability import stability_numbers
from arpspy.state.time_levels import TimeLevels
from tests.physics.turbulence.test_mixing import HILL, NEUTRAL, Box, assert_close
from tests.support import CHANNEL, advance, make_model, physical, set_field

LAYER = dict(inibasopt=NEUTRAL, surface_heat_flux=0.1, trbisotp=0, trbvimp=1, pbldopt=1)
HEIGHTS = np.arange(100.0, 1600.0, 200.0)


def profile(box, field):
    return field[box.cells][0, :, 0]


def find_depth(box):
    BoundaryLayerDepth(box.context).add_tendency(None, TimeLevels(0.0, box.state, box.state, 2.0))
    return box.stored.pbl_depth[box.cells[::2]]


@pytest.mark.parametrize(
    "theta, vapour, depth",
    [
        ([1, 0, 0, 0, 4, 0, 0, 9], 0, 750),  # the first crossing counts
        ([0, 1, 2, 3, 4, 5, 6, 7], 0, 100),
        ([0, 0, 0, 0, 0, 0, 0, 0], 0, 1600),
        ([0, 0, 0, 2 * 0.608 * 3, 9, 9, 9, 9], 0.01, 600),
    ],
)
def test_the_layer_ends_where_virtual_theta_first_exceeds_its_lowest_value(theta, vapour, depth):
    box = Box(**LAYER | dict(pbldopt=2))
    box.state.theta[box.cells] = np.array(theta)[:, None]
    box.state.vapour[:, box.grid.tile.z.first] = vapour
    np.testing.assert_allclose(find_depth(box), depth)


def closed(**keys):
    """The mixing length and the dissipation of unit TKE, in neutral air at rest."""
    box = Box(**LAYER | dict(tkeopt=3, pbldpth0=1000.0) | keys)
    box.state.tke[...] = 1
    find_depth(box)
    rate = box.rates().tke
    return profile(box, box.stored.vertical_viscosity) / 0.1, -profile(box, rate)


def test_the_length_of_sun_and_chang():
    length, dissipation = closed(lsclpbl0=0.25)
    z = HEIGHTS / 1000
    within = 0.25 * 1800 * (1 - np.exp(-4 * z) - 0.0003 * np.exp(8 * z))
    assert_close(length, np.where(z <= 1, within, 200.0))
    assert_close(dissipation, 0.41 / length)


def test_that_length_tapers_above_the_layer_and_is_at_most_600_m():
    length, _ = closed(lsclpbl0=4.0)
    assert length[5] == pytest.approx(4 * 157.3 / 2, rel=1e-3)
    assert_close(length[[1, 2, 6, 7]], np.array([600, 600, 200, 200]))


@pytest.mark.parametrize("keys", [dict(pbldpth0=100.0), dict(pbldopt=0, pbldpth0=0.0)])
def test_without_a_convective_layer_the_length_is_the_grids(keys):
    assert_close(closed(**keys)[0], np.full(8, 200.0))


def test_the_closure_of_arpi3d():
    length, dissipation = closed(tke_model="arpi3d", pbldpth0=900.0)
    within = 0.25 * 1.8 * 900 * (1 - np.exp(-4 * HEIGHTS / 900))
    assert_close(length, np.where(HEIGHTS <= 900, within, 200.0))
    assert length[4] == pytest.approx(0.44 * 900, rel=0.01)
    assert_close(dissipation, 0.93 / length)


def solved(box, span=2.0):
    """The tendencies before and after the implicit correction."""
    explicit, implicit = box.rates(), box.rates()
    solver = ImplicitMixing(box.context)
    solver.add_tendency(implicit, TimeLevels(0.0, box.state, box.state, span))
    return explicit, implicit


@pytest.mark.parametrize("number", [0.1, 0.5, 1000.0])
@pytest.mark.parametrize("name", ["u", "v", "w", "theta", "rain"])
def test_a_mode_decays_by_crank_and_nicolson_but_never_turns_over(name, number):
    """`number` is K τ/Δz²."""
    viscosity = number * 200.0**2 / 2 / (2 if name == "w" else 1)
    box = Box(inibasopt=NEUTRAL, tmixopt=1, tmixcst=viscosity, trbvimp=1)
    phase = 5 * np.pi * (np.arange(8) + 0.5 * (name != "w")) / 8
    mode = np.sin(phase) if name == "w" else np.cos(phase)
    box.state[name][box.cells] = mode[:, None]
    response = 4 * np.sin(5 * np.pi / 16) ** 2
    implicit = max(number / 2, number - 0.25) * response
    factor = 1 - number * response / (1 + implicit)
    assert 0 < factor < 1
    assert_close(mode + 2 * profile(box, solved(box)[1][name]), factor * mode, 1e-8)


@pytest.mark.parametrize("number", [0.1, 1000.0])
@pytest.mark.parametrize("name", ["u", "w", "theta"])
def test_a_mode_that_crosses_a_periodic_top_decays_likewise(name, number):
    viscosity = number * 200.0**2 / 2 / (2 if name == "w" else 1)
    box = Box(inibasopt=NEUTRAL, tmixopt=1, tmixcst=viscosity, trbvimp=1, tbc=2, bbc=2, vimplct=0)
    mode = np.sin(2 * np.pi * np.arange(8) / 8 + 1)
    box.state[name][box.cells] = mode[:, None]
    box.context.halo.fill(box.state[name], box.context.fields[name].stagger)
    response = 4 * np.sin(np.pi / 8) ** 2
    factor = 1 - number * response / (1 + max(number / 2, number - 0.25) * response)
    assert_close(mode + 2 * profile(box, solved(box)[1][name]), factor * mode, 1e-8)


@pytest.mark.long
def test_the_correction_conserves_every_column_over_a_hill():
    box = Box(**LAYER | HILL).stir()
    explicit, implicit = solved(box, span=1.0e4)
    mass = box.stored.dry_density * box.grid.thickness()
    for name in ("theta", "vapour", "cloud", "tke"):
        change = (mass * (implicit[name] - explicit[name]))[box.cells]
        assert np.abs(change.sum(axis=1)).max() < 1e-13 * np.abs(change).max()


def test_implicit_mixing_lifts_the_vertical_limit_on_the_step():
    def diffusive(**keys):
        keys = CHANNEL | dict(tmixopt=1, tmixcst=1.0e4, dz=20.0) | keys
        return stability_numbers(make_settings(**keys), None)[3].value

    assert diffusive(trbvimp=0) == pytest.approx(4 * 1.0e4 * 6 / 20**2)
    assert diffusive(trbvimp=1) == pytest.approx(4 * 1.0e4 * 6 / 1000**2)


@pytest.mark.long
@pytest.mark.parametrize("keys", [{}, dict(tintegopt=2), dict(tintegopt=3), dict(sadvopt=4)])
def test_a_fast_wind_is_stable_at_huge_viscosity_and_mass_is_kept(keys):
    """K Δt/Δz² is 150, and the Courant number 0.66."""
    mixing = dict(tmixopt=1, tmixcst=1.0e4, trbvimp=1, ubar0=110.0, dz=20.0)
    model = make_model(CHANNEL, **mixing | keys)
    noise = np.random.default_rng(1).normal(0, 0.1, model.state.theta.shape)
    set_field(model, "theta", lambda x, y, z: noise)
    context = advance(model, 2).context  # the stored density lags, so let the first mixing end
    cells = context.grid.tile.physical()
    density = context.stored.dry_density[cells]
    mass = density.sum()
    advance(model, 300)
    theta = (context.grid.broadcast(context.base.theta) + model.state.theta)[cells]
    assert np.ptp(theta, axis=1).max() < 1e-3  # from 1 K
    assert np.abs(physical(model, "w")).max() < 1e-3
    assert density.sum() == pytest.approx(mass, rel=1e-5)


@pytest.mark.long
def test_the_pressure_hears_of_the_implicit_heating():
    """∂π′/∂t = (R/cv) (π/θm) ∂θm/∂t."""
    box = Box(**LAYER).stir()
    explicit, implicit = solved(box, 1.0e3)
    state = box.state
    swelling = (implicit.theta - explicit.theta) / (box.base("theta") + state.theta)
    swelling += (implicit.vapour - explicit.vapour) / (EPSILON + state.vapour)
    expected = R_DRY / CV * (box.base("exner") + state.exner) * swelling
    assert_close(implicit.exner[box.cells], expected[box.cells], 1e-8)
