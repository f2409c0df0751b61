import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import CP, KAPPA
from arpspy.model.assembly import make_context, make_state
from arpspy.model.output_fields import read_field
from arpspy.state.field_access import shape_of

SMALL = {"nx": 9, "ny": 8, "nz": 7, "inibasopt": 4}
HILL = {"ternopt": 1, "hmount": 300.0, "mntctrx": 2500.0, "mntctry": 1500.0}


def reader(**keys):
    context = make_context(make_settings(**SMALL | keys))
    state = make_state(context)
    return context, state, lambda name: read_field(context, state, context.fields[name])


@pytest.mark.parametrize("runmod", [1, 2, 3, 4])
def test_every_field_has_its_physical_points(runmod):
    context, _, read = reader(runmod=runmod, moist=1, mphyopt=1, tmixopt=4)
    x, y = 6 if runmod in (1, 2) else 1, 5 if runmod in (1, 3) else 1
    assert read("u").shape == (4, y, x + 1)
    assert read("v").shape == (4, y + 1, x)
    assert read("w").shape == (5, y, x)
    assert read("surface_rain").shape == (y, x)
    for spec in context.fields:
        assert read(spec.name).shape == shape_of(spec, context.settings)


@pytest.mark.parametrize("runmod", [1, 2, 3])
def test_winds_and_terrain_are_in_the_users_orientation(runmod):
    context, state, read = reader(runmod=runmod, viniopt=1, ubar0=3.0, vbar0=7.0, **HILL)
    state.u[...], state.v[...] = context.base.u, context.base.v
    for name, speed in (("u", 3), ("base_u", 3), ("v", 7), ("base_v", 7)):
        assert (read(name) == speed).all()
    terrain = read("terrain")
    peak = np.unravel_index(terrain.argmax(), terrain.shape)
    assert peak == (1 * (runmod != 2), 2 * (runmod != 3))
    np.testing.assert_allclose(read("face_height")[0], terrain)


@pytest.mark.parametrize("exner", [1e-9, -1e-4, 0.05])
def test_pressure_perturbation_keeps_its_digits(exner):
    _, state, read = reader()
    state.exner[...] = exner
    pressure = read("base_pressure").astype(float)
    exact = pressure * np.expm1(np.log1p(exner / (pressure / 1e5) ** KAPPA) / KAPPA)
    np.testing.assert_allclose(read("pressure_perturbation"), exact, rtol=1e-6)
    np.testing.assert_allclose(read("pressure"), pressure + exact, rtol=1e-6)


def test_boussinesq_pressure_is_linear():
    _, state, read = reader(bsnesq=1)
    state.exner[...] = 0.01
    expected = read("base_density") * CP * 300 * 0.01
    np.testing.assert_allclose(read("pressure_perturbation"), expected, rtol=1e-6)
