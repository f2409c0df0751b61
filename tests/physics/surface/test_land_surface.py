"""Whole models over ground."""

import numpy as np
import pytest

from arpspy.model.output_fields import read_field
from arpspy.model.statistics import measure
from arpspy.thermodynamics.moist_air import saturation_humidity
from tests.support import CHANNEL, STORM, advance, make_model

LAND = {
    "sfcphy": 4, "moist": 1, "initime": "2000-06-21.09:00:00", "ctrlon": 0.0, "dtrad": 30.0,
    "ptslnd0": 306.0, "ptswtr0": 298.0, "tsoilint": (0.0, 300.0), "qsoilint": (0.25, 0.25),
    "veg0": 0.6, "lai0": 2.0, "dtsfc": 4.0,
}  # fmt: skip
COAST = CHANNEL | LAND | {"sea_side": "west", "coast_position": 12000.0, "ubar0": 4.0, "vbar0": 3.0}


def read(model, name):
    return read_field(model.context, model.state, model.context.fields[name])


def statistics(model):
    return measure(model.context, model.state)


def test_constant_coefficients_give_the_bulk_formulas_over_land_and_water():
    model = make_model(COAST, sfcphy=1, umove=0.0)
    density, theta = model.context.base.dry_density[3], model.context.base.theta[3]
    for cell, coefficient, ground in ((0, 1e-3, 298.0), (-1, 3e-3, 306.0)):
        fluxes = [read(model, f"upward_{name}")[0, cell] for name in ("u", "v", "theta")]
        expected = density * coefficient * 5 * np.array([-4, -3, ground - theta])
        np.testing.assert_allclose(fluxes, expected, rtol=1e-9)


@pytest.mark.parametrize(("water", "beta"), [(0.0, 0.0), (0.55 * 0.312, 0.25), (0.4, 1.0)])
def test_with_constant_coefficients_the_sea_evaporates_and_land_as_far_as_it_is_wet(water, beta):
    model = make_model(COAST, sfcphy=1, inibasopt=5, qsoilint=(water, 0.2))
    base, skin = model.context.base, read(model, "skin_temperature")[0]
    for cell, coefficient in ((0, 0.7e-3), (-1, beta * 2.1e-3)):
        deficit = saturation_humidity(1e5, skin[cell]) - base.vapour[3]
        expected = base.dry_density[3] * coefficient * 5 * deficit
        flux = model.context.stored.vapour_flux[model.context.grid.tile.physical()[::2]][0, cell]
        assert flux == pytest.approx(expected, rel=1e-3, abs=1e-12)


def test_calm_air_feels_no_stress():
    model = make_model(COAST, ubar0=0.0, vbar0=0.0)
    assert not read(model, "upward_u").any() and not read(model, "upward_v").any()


def test_held_ground_keeps_its_state_and_its_humidity():
    model = make_model(COAST, sfcphy=2)
    skin = read(model, "skin_temperature")
    advance(model, 3)
    assert (read(model, "skin_temperature") == skin).all()
    at_sea = read(model, "ground_humidity")[0, 0]
    assert at_sea == pytest.approx(saturation_humidity(1e5, skin[0, 0]), rel=1e-3)


def test_offsets_start_the_soil_from_the_air():
    model = make_model(COAST, soilinit=4, ttprt=2.0, tbprt=-1.0, wgrat=0.5, w2rat=1.0)
    names = "skin_temperature", "deep_temperature", "top_water", "deep_water"
    air = model.context.base.theta[3]
    expected = air + 2, air - 1, 0.217, 0.434
    assert [read(model, name)[0, -1] for name in names] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "keys",
    [{}, {"sfcphy": 3}]
    + [pytest.param(k, marks=pytest.mark.long) for k in ({"tintegopt": 2}, {"tintegopt": 3})],
)
def test_what_the_soil_loses_the_air_gains(keys):
    model = make_model(COAST, sea_side="none", **keys)
    before, soil = statistics(model), read(model, "deep_water").mean()
    after = statistics(advance(model, 40))
    lost = 1000 * (soil - read(model, "deep_water").mean())
    assert lost > 1e-3
    assert after["vapour_given"] == pytest.approx(lost, rel=1e-9)
    assert (after["water_mass"] - before["water_mass"]) / 32e6 == pytest.approx(lost, rel=0.02)


def test_a_y_z_run_is_the_x_z_run_turned():
    along_x = advance(make_model(COAST, sunshine="level"), 10)
    turned = {"runmod": 3, "nx": 4, "ny": 35, "sea_side": "south", "ubar0": -3.0, "vbar0": 4.0}
    along_y = advance(make_model(COAST, sunshine="level", **turned), 10)
    for ours, theirs, sign in (
        ("upward_u", "upward_v", 1), ("upward_v", "upward_u", -1), ("soil_type", "soil_type", 1),
        ("skin_temperature", "skin_temperature", 1),
    ):  # fmt: skip
        np.testing.assert_allclose(read(along_x, ours), sign * read(along_y, theirs).T, rtol=1e-12)


@pytest.mark.long
@pytest.mark.parametrize(("keys", "first_half"), [({"runmod": 2}, False), ({"runmod": 3}, True)])
def test_the_morning_sun_favours_slopes_that_face_east_and_south(keys, first_half):
    sunshine = read(make_model(STORM | LAND, ctrlat=55.0, **keys), "sunshine").ravel()
    assert (sunshine[6] > 1.02 * sunshine[9]) if first_half else (sunshine[9] > 1.02 * sunshine[6])


@pytest.mark.long
def test_a_storm_keeps_its_symmetry_and_its_rain_reaches_the_soil():
    model = make_model(STORM | LAND, sunshine="level")

    def water():
        stores = 1000 * (read(model, "deep_water") + read(model, "canopy_water"))
        return stores + read(model, "runoff") + read(model, "vapour_given")

    before = water()
    rain = read(advance(model, 250), "surface_rain")
    advance(model, 1)  # the soil takes each step's rain in the next
    assert rain.max() > 0.01
    np.testing.assert_allclose(water() - before, rain, atol=0.01 * rain.max())
    skin = read(model, "skin_temperature")
    for image in (skin[::-1], skin[:, ::-1], skin.T):
        np.testing.assert_allclose(skin, image, rtol=1e-11)
