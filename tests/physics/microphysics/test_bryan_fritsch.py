import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import EPSILON, R_DRY, R_VAPOUR
from arpspy.errors import InputError
from arpspy.initial.state import set_initial_state
from arpspy.model.assembly import make_context, make_state
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.ambient import Ambient
from arpspy.physics.microphysics.bryan_fritsch import ReversibleCondensation
from arpspy.thermodynamics import reversible
from arpspy.thermodynamics.moist_air import pressure_from_exner, virtual_factor
from tests.support import CHANNEL, STORM, advance, make_model, physical

COMPLETE = {"moist": 1, "moist_equations": "complete"}
CLOUD = CHANNEL | COMPLETE | {"inibasopt": 2, "equivalent_theta": 320.0, "total_water": 0.02}
BUBBLE = {
    "pt0opt": 1, "ptpert0": 2.0, "pt0ctrx": 16500.0, "pt0ctrz": 2250.0, "pt0radx": 4000.0,
    "pt0radz": 2000.0, "bubble_reference_theta": 300.0,
}  # fmt: skip


def started(keys):
    context = make_context(make_settings(**keys))
    state = make_state(context)
    set_initial_state(context, state)
    return context, state


def air_of(context, state):
    """Pressure, temperature, θ, vapour and cloud in the physical cells."""
    grid, base, inside = context.grid, context.base, context.grid.tile.physical(None)
    exner = (grid.broadcast(base.exner) + state.exner)[inside]
    theta = (grid.broadcast(base.theta) + state.theta)[inside]
    water = state.vapour[inside].copy(), state.cloud[inside].copy()
    return pressure_from_exner(exner), theta * exner, theta, *water


def test_saturation_obeys_clausius_and_clapeyron_and_the_steam_tables():
    t = np.array([273.16, 283.15, 293.15, 303.15])
    pressure = reversible.saturation_pressure
    assert pressure(t) == pytest.approx([611.66, 1228.2, 2339.3, 4247.0], rel=2e-3)
    slope = np.log(pressure(t + 1e-3) / pressure(t - 1e-3)) / 2e-3
    assert slope == pytest.approx(reversible.latent_heat(t) / (R_VAPOUR * t**2), rel=1e-7)


@pytest.mark.parametrize(("water", "all_cloudy"), [(0.02, True), (0.008, False)])
def test_the_base_state_has_uniform_equivalent_theta_and_water(water, all_cloudy):
    pressure, t, _, vapour, cloud = air_of(
        *started(CLOUD | {"total_water": water, "dz": 100.0, "nz": 83})
    )
    assert vapour + cloud == pytest.approx(water, rel=1e-14)
    assert reversible.equivalent_theta(pressure, t, vapour, water) == pytest.approx(320, abs=3e-3)
    saturated = reversible.saturation_ratio(pressure, t)
    assert vapour == pytest.approx(np.minimum(saturated, water), rel=1e-13)
    assert (cloud > 0).all() == all_cloudy


def test_the_bubble_has_the_buoyancy_of_a_dry_one_and_stays_saturated():
    pressure, t, theta, vapour, cloud = air_of(*started(CLOUD | BUBBLE))
    density_theta = theta * virtual_factor(vapour, cloud)
    assert (density_theta / density_theta[..., :1]).max() == pytest.approx(1 + 2 / 300, rel=1e-12)
    assert vapour == pytest.approx(reversible.saturation_ratio(pressure, t), rel=1e-12)
    assert vapour + cloud == pytest.approx(0.02, rel=1e-14)


def test_the_adjustment_keeps_water_and_enthalpy_and_ends_in_equilibrium():
    context, state = started(CLOUD)
    random = np.random.default_rng(5)
    state.vapour[...] *= random.uniform(0.6, 1.2, state.vapour.shape)
    state.cloud[...] = random.choice([0, 1e-4, 3e-3], state.cloud.shape)

    def invariants():
        _, t, _, vapour, cloud = air_of(context, state)
        energy = reversible.internal_energy(t, vapour, vapour + cloud)
        return np.array([vapour + cloud, energy + (R_DRY + R_VAPOUR * vapour) * t])

    before = invariants()
    base = context.base
    ambient = Ambient(state.exner, base.exner, base.pressure, base.theta, base.density)
    ReversibleCondensation(context).adjust(state, base.zero, ambient, 1.0)
    assert invariants() == pytest.approx(before, rel=1e-12)
    pressure, t, _, vapour, cloud = air_of(context, state)
    humidity = pressure * vapour / (EPSILON + vapour) / reversible.saturation_pressure(t)
    assert humidity[cloud > 0] == pytest.approx(1, abs=1e-7)
    assert 0.1 < (cloud == 0).mean() < 0.9
    assert humidity.max() < 1 + 1e-7


@pytest.mark.parametrize(
    ("change", "keys"),
    [
        ({"csopt": 2}, "moist_equations.*csopt"),
        ({"inibasopt": 4}, "equivalent_theta.*inibasopt"),
        ({"equivalent_theta": 0.0}, "total_water.*equivalent_theta"),
    ],
)
def test_contradictions_are_refused(change, keys):
    with pytest.raises(InputError, match=keys):
        make_settings(**CLOUD | change)


@pytest.mark.long
@pytest.mark.parametrize("precision", ["single", "double"])
def test_cloud_rests_exactly_over_a_hill_under_smoothing_and_the_sponge(precision):
    keys = STORM | COMPLETE | {key: CLOUD[key] for key in ("equivalent_theta", "total_water")}
    model = make_model(keys, inibasopt=2, pt0opt=0, mphyopt=0, tmixopt=0, precision=precision)
    assert not physical(advance(model, 10), "w").any()


@pytest.mark.long
@pytest.mark.parametrize("numerics", [{"tintegopt": 3}, {"sadvopt": 2}, {"sadvopt": 4}])
def test_a_rising_thermal_keeps_its_dry_mass(numerics):
    model = make_model(CLOUD | BUBBLE | numerics)
    before = measure(model.context, model.state)["dry_mass"]
    after = measure(model.context, advance(model, 80).state)
    assert after["wmax"] > 5
    assert after["dry_mass"] == pytest.approx(before, rel=1e-5)


@pytest.mark.long
@pytest.mark.parametrize("equations", ["arps", "complete"])
def test_cloud_does_not_feed_the_computational_mode_when_water_steps_forward(equations):
    keys = CLOUD | BUBBLE | {"moist_equations": equations, "sadvopt": 4}
    model = advance(make_model(keys, dtbig=0.25, dtsml=0.25), 200)
    found = measure(model.context, model.state)
    assert -100 < found["pmin"] < found["pmax"] < 100
