"""The Kuo scheme on random columns, and in a small model."""

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import CP, GRAVITY, LATENT_HEAT_OF_VAPORISATION
from arpspy.errors import InputError
from arpspy.model.assembly import make_context, make_state
from arpspy.model.statistics import measure
from arpspy.physics.cumulus import cloud_model, kuo
from arpspy.physics.cumulus.convection import KuoConvection
from arpspy.physics.cumulus.grid_scale import GridScaleRain
from arpspy.physics.cumulus.held_rates import holding_time
from arpspy.physics.cumulus.kuo import KuoOptions
from arpspy.physics.cumulus.working_grid import ModelColumns, WorkingGrid, midpoints, select_columns
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics.moist_air import (
    dry_density,
    equivalent_theta,
    pressure_from_exner,
    saturation_humidity,
)
from tests.support import CHANNEL, advance, make_model, physical

DEPTH, INTERVAL = 16000.0, 600.0
LEVELS = WorkingGrid(DEPTH)

# Moist, unstable air in a periodic channel of 20 km cells, with a broad warm patch.
COARSE = CHANNEL | {
    "dx": 20000.0, "dy": 20000.0, "nz": 35, "dtbig": 30.0, "dtsml": 15.0, "inibasopt": 5,
    "moist": 1, "mphyopt": 0, "cnvctopt": 1, "confrq": 300.0, "pt0opt": 1, "ptpert0": 4.0,
    "pt0radx": 80000.0, "pt0radz": 1500.0, "pt0ctrx": 320000.0, "pt0ctrz": 1500.0,
    "pt0rady": -1.0, "cmix4th": 1, "cfcm4h": 5e-4,
}  # fmt: skip


def random_columns(seed, count=400):
    """Rough soundings over ground up to 2 km high, on uneven levels, rising or sinking."""
    generator = np.random.default_rng(seed)

    def each(low, high, levels=1):
        return generator.uniform(low, high, (count, levels))

    ground = each(0, 2000)
    faces = (DEPTH - ground) * np.linspace(0, 1, 33) ** each(1, 1.8)
    z = midpoints(faces)
    theta = each(295, 305) + each(2e-3, 4.5e-3) * z + 0.015 * (z - 12000).clip(0)
    theta += each(-0.3, 0.3, 32)
    exner = 1 - GRAVITY / CP * (ground / 300 + (np.diff(z, prepend=0) / theta).cumsum(axis=1))
    pressure = pressure_from_exner(exner)
    humidity = each(0.6, 1) * np.exp(-z / each(5e3, 3e4)) * each(0.9, 1, 32)
    vapour = humidity * saturation_humidity(pressure, theta * exner) * (each(0, 1, 32) > 0.02)
    return ModelColumns(
        faces, each(-0.3, 1.5) * np.sin(np.pi * faces / faces[:, -1:]), each(-3e-3, 3e-3) * z,
        each(-3e-3, 3e-3) * z, theta, vapour, exner, dry_density(pressure, theta, vapour),
        each(-1e-5, 2e-4),
    )  # fmt: skip


def convect(columns, interval=INTERVAL, **options):
    return kuo.convect(columns, LEVELS, KuoOptions(**options), interval)


@pytest.mark.parametrize(("seed", "downdrafts"), [(1, True), (2, True), (3, False)])
def test_heating_matches_the_water_lost_and_no_layer_is_drained(seed, downdrafts):
    columns = random_columns(seed)
    condensing, drying = convect(columns, downdrafts=downdrafts)
    rain = condensing.sum(axis=1)
    assert 40 < (rain > 0).sum() < 360
    assert (rain >= 0).all()
    assert drying.sum(axis=1) == pytest.approx(rain, rel=1e-10, abs=1e-16)
    held = columns.dry_density * np.diff(columns.faces) * columns.vapour
    assert (held - INTERVAL * drying >= 0.499 * held).all()
    assert (condensing[rain > 0, 0] < 0).all() if downdrafts else (condensing > -1e-16).all()


def test_a_column_does_not_depend_on_its_companions():
    columns = random_columns(4)
    together, apart = convect(columns), convect(select_columns(columns, slice(None, None, -7)))
    assert apart.drying.any()
    assert np.array_equal(np.array(together)[:, ::-7], apart)


def test_convection_needs_ascent_vapour_and_instability():
    columns = random_columns(5)
    assert np.any(convect(columns))
    assert not np.any(convect(columns, least_ascent=2.0))
    assert not np.any(convect(columns._replace(ascent=-np.abs(columns.ascent))))
    assert not np.any(convect(columns._replace(vapour=0 * columns.vapour)))
    assert not np.any(convect(columns._replace(theta=columns.theta + 0.015 * columns.heights)))


def test_without_shear_nine_tenths_of_the_supply_rains():
    columns = random_columns(6)
    columns = select_columns(columns, (columns.vapour > 0).all(axis=1))
    columns = columns._replace(u=0 * columns.u, v=0 * columns.v)
    rain = convect(columns, interval=1e-3).condensing.sum(axis=1)
    air = LEVELS.sample(columns)
    supply = kuo.moisture_supply(
        LEVELS, air, cloud_model.lift_parcel(LEVELS, air).base, columns.evaporation
    )
    assert rain.any()
    assert rain[rain > 0] == pytest.approx(0.9 * supply.sum(axis=1)[rain > 0])


def test_a_long_interval_limits_the_heating():
    columns = random_columns(7)
    once, twice = (convect(columns, interval).condensing for interval in (1e6, 2e6))
    assert once.any()
    assert twice == pytest.approx(once / 2)


def test_efficiency_falls_with_shear():
    found = kuo.precipitation_efficiency(np.array([0, 1.35e-3, 2e-3, 5e-3, 2e-2]))
    assert found == pytest.approx([0.9, 0.9, 0.65452, 0.1585, 0])


def test_the_updraft_keeps_its_equivalent_potential_temperature():
    air = LEVELS.sample(random_columns(8))
    parcel = cloud_model.lift_parcel(LEVELS, air)
    t = cloud_model.moist_adiabat(parcel, air.exner, air.pressure)
    theta_e = equivalent_theta(
        t / air.exner, t, cloud_model.saturation_mixing_ratio(air.pressure, t)
    )
    assert np.abs(theta_e - parcel.theta_e)[LEVELS.indices >= parcel.base].max() < 1e-4


def test_working_layers_return_to_the_model_layers_that_they_overlap():
    amounts = np.zeros((1, len(LEVELS.heights)))
    amounts[0, [1, -1]] = 8, 1  # from 200 to 400 m, and above the lid
    found = LEVELS.remap_to_model(amounts, np.array([[0.0, 100, 250, 300, 1000, 9000]]))
    assert found[0] == pytest.approx([0, 2, 2, 4, 1])


@pytest.mark.parametrize("scheme", [KuoConvection, GridScaleRain])
def test_the_tendencies_balance_the_rain_over_terrain(scheme):
    hill = {"ternopt": 1, "hmount": 800.0, "mntwidx": 8e4, "mntwidy": -1.0, "mntctrx": 3e5}
    context = make_context(make_settings(**COARSE | hill))
    grid, base, stored = context.grid, context.base, context.stored
    state, tendency = make_state(context), make_state(context)
    generator = np.random.default_rng(9)
    state.vapour[...] = base.vapour * generator.uniform(0.8, 1.4, grid.tile.shape)
    state.w[...] = generator.uniform(0, 0.6, grid.tile.shape)
    stored.dry_density[...] = base.dry_density
    process, levels = scheme(context), TimeLevels(600.0, state, state, 60.0)
    process.update(levels)
    process.add_tendency(tendency, levels)

    inside = grid.tile.physical()
    mass = (stored.dry_density * grid.thickness())[inside]
    rain = (stored.convective_rain_rate + stored.rain_rate)[inside[0], inside[2]]
    heat = (mass * CP * (base.exner * tendency.theta)[inside]).sum(axis=1)
    assert (rain >= 0).all() and (rain > 1e-4).sum() > 8
    assert heat == pytest.approx(LATENT_HEAT_OF_VAPORISATION * rain, abs=1e-8)
    assert -(mass * tendency.vapour[inside]).sum(axis=1) == pytest.approx(rain, abs=1e-14)
    assert (state.vapour + 120 * tendency.vapour)[inside].min() >= 0
    assert (tendency.vapour[inside] > 0).any()  # detrained, or evaporated on the way down


def test_a_rate_is_held_for_whole_steps_and_at_least_one_update():
    settings = make_settings(**COARSE)
    assert (holding_time(settings, 100.0), holding_time(settings, 1.0)) == (90, 60)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"cnvctopt": 3}, r"cnvctopt.*nearest.*2"),
        ({"cnvctopt": 5}, r"cnvctopt.*nearest.*2"),
        ({"mphyopt": 1}, "needs mphyopt = 0"),
        ({"confrq": 0.0}, "confrq"),
        ({"qpfgfrq": -1.0}, "qpfgfrq"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        make_settings(**COARSE | keys)


@pytest.mark.long
@pytest.mark.parametrize(
    "keys", [{}, {"cnvctopt": 2}, {"sadvopt": 4}, {"tintegopt": 2}, {"tintegopt": 3}]
)
def test_water_loss_equals_precipitation_and_symmetry_holds(keys):
    model = make_model(COARSE | keys)
    start = measure(model.context, model.state)
    end = measure(model.context, advance(model, 120).state)
    assert end["rainc_total"] > 1e9
    fallen = end["rainc_total"] + end["rain_total"]
    # The scheme's own balance is exact, but transport lets the true mass drift even without rain.
    assert start["water_mass"] - end["water_mass"] == pytest.approx(fallen, rel=0.1)
    theta = physical(model, "theta")
    assert np.abs(theta - theta[..., ::-1]).max() < 1e-10
