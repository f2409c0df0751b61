"""Given surface fluxes, and their entry into the air, against formulas and budgets."""

# ruff: noqa: C408  (namelist keys read best as keywords)

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.constants import CP, GRAVITY
from arpspy.errors import InputError
from arpspy.model.assembly import make_context, make_state
from arpspy.physics.surface.flux_tendency import SurfaceFluxTendency
from arpspy.physics.surface.prescribed_fluxes import PrescribedFluxes
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, STORM, advance, make_model, physical

DENSITY, LAYER = 1.2, 50.0
PATCH = CHANNEL | dict(nx=11, ny=11, runmod=1, dz=LAYER, moist=1, tmixopt=4, ubar0=3.0, vbar0=4.0)
WARM = dict(surface_heat_flux=0.2, surface_vapour_flux=1e-4)
FACES = LAYER * np.arange(17)


class Patch:
    def __init__(self, **keys):
        self.context = context = make_context(make_settings(**PATCH | keys))
        self.stored, self.state, grid = context.stored, make_state(context), context.grid
        self.stored.dry_density[...] = DENSITY
        for name in "uv":
            self.state[name][...] = grid.broadcast(context.base.of(context.fields[name]))

    def gains(self, time=0.0):
        """What each cell gains, per unit area, as (y, z, x)."""
        tendency, time_levels = (
            make_state(self.context),
            TimeLevels(time, self.state, self.state, 12.0),
        )
        for source in (PrescribedFluxes, SurfaceFluxTendency):
            source(self.context).add_tendency(tendency, time_levels)
        cells = self.context.grid.tile.physical()
        return {spec.name: rate[cells] * DENSITY * LAYER for spec, rate in tendency}


def assert_lowest(gain, expected):
    np.testing.assert_allclose(gain[:, 0], np.broadcast_to(expected, gain[:, 0].shape), atol=1e-14)
    assert not gain[:, 1:].any()


def test_prescribed_fluxes_enter_the_lowest_cell_and_stir_it():
    patch = Patch(
        **WARM, friction_velocity=0.5, surface_flux_period=600.0, surface_flux_peak_time=50.0
    )
    gains = patch.gains(time=150.0)
    assert_lowest(gains["theta"], DENSITY * 0.1)
    assert_lowest(gains["vapour"], DENSITY * 5e-5)
    assert_lowest(gains["u"], -DENSITY * 0.25 * 3 / 5)
    assert_lowest(gains["v"], -DENSITY * 0.25 * 4 / 5)
    theta = patch.context.base.theta[patch.context.grid.tile.z.first]
    assert_lowest(gains["tke"], DENSITY * LAYER * GRAVITY / 2 * (0.1 / theta + 0.61 * 5e-5))


def test_calm_air_feels_no_stress():
    assert_lowest(Patch(friction_velocity=0.5, ubar0=0.0, vbar0=0.0).gains()["u"], 0)


@pytest.mark.parametrize("form, factor", [("unbalanced", 4), ("balanced", 3)])
def test_drag_on_twice_the_base_wind(form, factor):
    patch = Patch(surface_drag=form, drag_roughness=0.25)
    patch.state.u[...], patch.state.v[...] = 6, 8
    assert_lowest(patch.gains()["u"], -DENSITY * (0.4 / np.log(100)) ** 2 * 5 * 3 * factor)


def test_drag_takes_the_wind_over_the_ground():
    still, moving = (
        Patch(surface_drag="unbalanced", **keys).gains()["u"]
        for keys in ({}, dict(grdtrns=1, umove=10.0))
    )
    np.testing.assert_allclose(moving, still)


@pytest.mark.parametrize("form", ["flux", "volume"])
@pytest.mark.parametrize("time, heating", [(100.0, 150.0), (900.0, -40.0)])
def test_periodic_heating_has_a_floor(form, time, heating):
    keys = dict(heating_peak=300.0, heating_floor=-40.0, heating_period=1200.0, heating_form=form)
    gains = Patch(**keys).gains(time)
    assert_lowest(gains["theta"], heating / CP)
    assert gains["tke"].any() == (form == "flux")


def test_a_strip_covers_parts_of_cells_and_smoothing_wraps_around():
    keys = WARM | dict(surface_flux_strip=(0.0, 1500.0))
    cover = np.array([1, 0.5, 0, 0, 0, 0, 0, 0])
    assert_lowest(Patch(**keys).gains()["theta"], DENSITY * 0.2 * cover)
    for _ in range(2):
        cover = (np.roll(cover, 1) + 2 * cover + np.roll(cover, -1)) / 4
    assert_lowest(Patch(**keys, smthflx=1, numsmth=2).gains()["theta"], DENSITY * 0.2 * cover)


def assert_shape(gain, shape, depth):
    expected = -np.diff(np.where(depth >= FACES, shape, 0))
    np.testing.assert_allclose(gain[0, :, 0] / gain[0, :, 0].sum(), expected, atol=1e-4)


@pytest.mark.parametrize("layer, depth", [(0.0, 200.0), (120.0, 120.0), (900.0, 200.0)])
def test_spreading_over_a_given_depth(layer, depth):
    patch = Patch(**WARM, tqflxdis=1)
    patch.stored.pbl_depth[...] = layer
    gain = patch.gains()["theta"]
    assert gain[0, :, 0].sum() == pytest.approx(DENSITY * 0.2)
    assert_shape(gain, (1 - FACES / depth) ** 2, depth)


@pytest.mark.parametrize("flux", [0.2, -0.2])
def test_spreading_over_the_obukhov_length(flux):
    patch = Patch(**WARM | dict(surface_heat_flux=flux), friction_velocity=0.7, tqflxdis=2)
    patch.stored.pbl_depth[...] = 600.0
    gains, depth = patch.gains(), 2.5 * 0.7**3 * 300.08 / (0.4 * GRAVITY * 0.2)
    for name, top in (("theta", 0.833 * 600), ("vapour", 600)):
        shape = 1 - FACES / top if flux > 0 else (1 - FACES / depth) ** 2
        assert_shape(gains[name], shape, depth)


@pytest.mark.parametrize(
    "keys, key",
    [
        (dict(surface_drag="balanced", drag_roughness=30.0), "drag_roughness"),
        (dict(surface_drag="balanced", friction_velocity=0.1), "friction_velocity"),
        (WARM | dict(moist=0), "surface_vapour_flux"),
        (WARM | dict(surface_flux_strip=(2.0, 1.0)), "surface_flux_strip"),
        (WARM | dict(tbc=2, bbc=2, vimplct=0), "bbc: surface fluxes"),
        (dict(tmixopt=5), "tmixopt"),
    ],
)
def test_bad_input_is_refused_by_key(keys, key):
    with pytest.raises(InputError, match=key):
        Patch(**keys).gains()


EVERYTHING = WARM | dict(
    surface_drag="unbalanced", tmixopt=4, tkeopt=3, trbisotp=0, trbvimp=1, pbldopt=2, tqflxdis=2,
    smthflx=1, moist=1,
)  # fmt: skip


@pytest.mark.long
def test_a_heated_storm_keeps_its_mirror_symmetry():
    model = advance(make_model(STORM, **EVERYTHING, surface_flux_strip=(5500.0, 10500.0)), 30)
    for name in ("w", "theta", "tke"):
        field = physical(model, name)
        for axis in (1, 2):
            np.testing.assert_allclose(field, np.flip(field, axis), atol=1e-10)


@pytest.mark.long
def test_a_run_in_y_matches_one_in_x():
    keys = CHANNEL | EVERYTHING | dict(surface_flux_strip=(9000.0, 15000.0))
    along_x = advance(make_model(keys, ubar0=5.0, vbar0=2.0), 30)
    along_y = advance(make_model(keys, runmod=3, nx=4, ny=35, ubar0=-2.0, vbar0=5.0), 30)
    for name in ("u", "v", "theta"):
        np.testing.assert_allclose(physical(along_y, name), physical(along_x, name), atol=1e-10)
