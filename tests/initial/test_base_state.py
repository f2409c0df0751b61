from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.constants import CP, CV, EPSILON, GRAVITY, KAPPA, R_DRY
from arpspy.initial.base_profiles import make_base_profiles
from arpspy.model.assembly import make_context
from arpspy.numerics.stencil import X, Y, Z
from arpspy.thermodynamics.moist_air import dry_density

STORM = {"nx": 11, "ny": 11, "inibasopt": 5, "moist": 1, "viniopt": 3, "ubar0": 20.0, "vbar0": 5.0}
HILL = {
    "ternopt": 1,
    "hmount": 1500.0,
    "mntwidx": 2e3,
    "mntwidy": 2e3,
    "mntctrx": 4e3,
    "mntctry": 4e3,
}


def context_of(**keys):
    return make_context(make_settings(**{**STORM, "precision": "double", **keys}))


def inside(context, values, stagger=None):
    grid = context.grid
    return np.broadcast_to(grid.broadcast(values), grid.tile.shape)[grid.tile.physical(stagger)]


@pytest.mark.parametrize("ground", [{}, HILL, HILL | {"hmount": -1500.0}])
def test_every_column_is_in_discrete_hydrostatic_balance(ground):
    context = context_of(strhopt=2, dzmin=100.0, **ground)
    base = context.base
    z, exner, theta, vapour = (
        inside(context, values)
        for values in (context.grid.height(), base.exner, base.theta, base.vapour)
    )
    theta = theta * (1 + vapour / EPSILON) / (1 + vapour)
    force = CP * 0.5 * (theta[:, 1:] + theta[:, :-1]) * np.diff(exner, axis=1) / np.diff(z, axis=1)
    assert_allclose(force, -GRAVITY, rtol=1e-11)
    true = make_base_profiles(context.settings, None).exner(z)
    assert_array_equal(exner[:, 0], true[:, 0])


def test_discrete_balance_converges_to_the_atmosphere_at_second_order():
    def error(cells):
        context = context_of(inibasopt=3, nz=cells + 3, dz=16000 / cells, **HILL)
        true = np.exp(-GRAVITY * context.grid.height() / (CP * 250))
        return np.abs(inside(context, context.base.exner - true)).max()

    assert error(32) / error(64) == pytest.approx(4, rel=0.03)


def test_densities_and_sound_speed_obey_the_gas_law():
    context = context_of(**HILL)
    base, inside = context.base, context.grid.tile.prognostic()
    expected = dry_density(base.pressure, base.theta, base.vapour)
    assert_allclose(base.dry_density[inside], expected[inside])
    assert_allclose(base.density[inside], (base.dry_density * (1 + base.vapour))[inside])
    assert_allclose(base.sound_speed**2, CP / CV * base.pressure / base.density)


@pytest.mark.parametrize("ground", [0.0, 1000.0])
def test_boussinesq_coefficients_are_those_of_the_reference_height(ground):
    context = context_of(inibasopt=3, bsnesq=1, zrefsfc=ground, **HILL)
    base, scale_height = context.base, 250 * R_DRY / GRAVITY
    assert_allclose(base.density, 1e5 * np.exp(-ground / scale_height) / (250 * R_DRY))
    assert_allclose(base.density_theta, 250 * np.exp(KAPPA * ground / scale_height))
    assert_allclose(base.sound_speed, np.sqrt(CP / CV * R_DRY * 250))
    z = inside(context, context.grid.height())
    assert_allclose(inside(context, base.pressure), 1e5 * np.exp(-z / scale_height))


@pytest.mark.parametrize("keys", [{}, HILL, {"nz": 4, "dz": 100.0}])
def test_theta_step_gives_the_stratification_at_ground_and_lid_too(keys):
    context = context_of(**{"inibasopt": 4, "strhopt": 0, **keys})
    grid = context.grid
    spacing = inside(context, np.diff(grid.height(), axis=1, prepend=0), Z)
    theta = 300 * np.exp(1e-4 * inside(context, grid.height(Z), Z) / GRAVITY)
    gradient = inside(context, context.base.theta_step, Z) / spacing
    assert_allclose(gradient, 1e-4 * theta / GRAVITY, rtol=2e-3)


def test_winds_are_those_of_their_own_points():
    context = context_of(**HILL)
    for wind, stagger, speed in ((context.base.u, X, 20), (context.base.v, Y, 5)):
        z = inside(context, context.grid.height(stagger), stagger)
        assert_allclose(inside(context, wind, stagger), speed * np.tanh(z / 3000))


def test_a_yz_run_holds_the_base_state_of_the_matching_xz_run():
    along_x = context_of(runmod=2, **HILL).base
    along_y = context_of(runmod=3, ubar0=-5.0, vbar0=20.0, **HILL).base
    for field in fields(along_x):
        assert_array_equal(getattr(along_x, field.name), getattr(along_y, field.name))


@pytest.mark.parametrize("precision", ["single", "double"])
def test_a_round_hill_has_an_exactly_symmetric_base_state(precision):
    context = context_of(precision=precision, **HILL)
    for field in fields(context.base):
        stagger = {"u": X, "v": Y, "theta_step": Z}.get(field.name)
        values = inside(context, getattr(context.base, field.name), stagger)
        assert values.dtype == context.grid.real
        assert_array_equal(values, values[::-1])
        assert_array_equal(values, values[:, :, ::-1])


@pytest.mark.parametrize("side", [1, 2, 3, 4])
def test_air_at_rest_departs_from_the_base_state_nowhere_in_the_halo(side):
    context = context_of(**HILL | {"mntctrx": 3e3}, wbc=side, ebc=side, sbc=side, nbc=side)
    x, y = context.grid.tile.x, context.grid.tile.y
    reach = np.s_[y.first - 3 : y.end + 3, :, x.first - 3 : x.end + 3]
    vapour = context.base.vapour.copy()
    context.halo.fill(vapour)
    assert_array_equal(vapour[reach], context.base.vapour[reach])
