"""Turbulent mixing against decay rates, budgets, symmetries and the formulas in plain numpy."""

# ruff: noqa: C408  (namelist keys read best as keywords)

import numpy as np
import pytest

from arpspy import jit
from arpspy.case.loading import make_settings
from arpspy.constants import CP, EPSILON, GRAVITY, LATENT_HEAT_OF_VAPORISATION, R_DRY
from arpspy.grid.grid import face_means
from arpspy.model.assembly import make_context, make_state
from arpspy.numerics.stencil import X, Y, Z
from arpspy.physics.turbulence.diffusion import DynamicDiffusivity, diffuse_on_flat_ground
from arpspy.physics.turbulence.mixing import TurbulentMixing
from arpspy.state.time_levels import TimeLevels
from arpspy.thermodynamics import moist_air
from tests.support import STORM, make_model

NEUTRAL, STABLE = 2, 5  # inibasopt
BOX = dict(
    nx=11, ny=11, nz=11, dx=400.0, dy=400.0, dz=200.0, dtbig=1.0, wbc=2, ebc=2, sbc=2, nbc=2,
    inibasopt=STABLE, moist=1, mphyopt=1, tmixopt=4, tmixvert=0, precision="double",
)  # fmt: skip
HILL = dict(
    ternopt=1, hmount=300.0, mntwidx=800.0, mntwidy=800.0, mntctrx=1600.0, mntctry=1600.0,
    strhopt=1, dzmin=100.0,
)  # fmt: skip
WALLS = dict(wbc=1, ebc=1, sbc=1, nbc=1)
SCALE = np.cbrt(400.0 * 400.0 * 200.0)
SIZES = dict(u=3, v=3, w=3, theta=1, exner=1e-4, vapour=1e-3, cloud=1e-3, rain=1e-3, tke=1)


class Box:
    """A small domain of calm air with unit density."""

    def __init__(self, **keys):
        self.context = make_context(make_settings(**(BOX | keys)))
        self.grid, self.stored = self.context.grid, self.context.stored
        self.state = make_state(self.context)
        self.cells = self.grid.tile.physical()
        self.stored.dry_density[...] = 1
        self.mixing = TurbulentMixing(self.context)
        self.context.parts.append(self.mixing)

    def stir(self):
        random = np.random.default_rng(1)
        for spec, field in self.state:
            field[self.cells] = SIZES[spec.name] * random.random(field[self.cells].shape)
        if "cloud" in self.state:
            self.state.cloud[self.state.cloud < 8e-4] = 0
        self.stored.dry_density[self.cells] = 1 + 0.2 * random.random(
            self.state.u[self.cells].shape
        )
        self.state.w[:, self.grid.tile.z.first] = 0
        return self

    def rates(self):
        for spec, field in self.state:
            self.context.halo.fill(field, spec.stagger)
        self.context.halo.fill(self.stored.dry_density)
        tendency = make_state(self.context)
        self.mixing.add_tendency(tendency, TimeLevels(0.0, self.state, self.state, 2.0))
        return tendency

    def base(self, name):
        return self.grid.broadcast(getattr(self.context.base, name))

    def shear(self, rate):
        """Give u a uniform shear, and return the index of a cell in mid-air."""
        self.state.u[...] = rate * self.grid.height()
        return self.grid.tile.y.first, self.grid.tile.z.first + 4, self.grid.tile.x.first


def assert_close(found, expected, tolerance=1e-11):
    assert np.abs(expected).max() > 0
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def up(values, steps=1):
    return np.roll(values, -steps, axis=1)


@pytest.mark.parametrize("vertical_only", [0, 1])
@pytest.mark.parametrize(
    ("name", "stagger", "across", "factor"),
    [("theta", None, 0, 2), ("rain", None, 1, 2), ("u", X, 1, 1), ("v", Y, 0, 1)],
)
def test_a_wave_decays_at_the_known_rate(name, stagger, across, factor, vertical_only):
    box = Box(
        tmixopt=1, tmixcst=50.0, prantl=0.5, inibasopt=NEUTRAL, tmixvert=vertical_only, dy=800.0
    )
    spacing = (400.0, 800.0)[across]
    phase = 2 * np.pi * box.grid.positions(stagger)[across] / (8 * spacing)
    box.state[name][...] = np.sin(phase) * np.cos(np.pi * box.grid.height() / 1600)
    horizontal, vertical = (
        (2 * np.sin(np.pi / 8) / spacing) ** 2,
        (2 * np.sin(np.pi / 16) / 200) ** 2,
    )
    rate = 50 * factor * (vertical + horizontal * (not vertical_only))
    assert_close(box.rates()[name][box.cells], -rate * box.state[name][box.cells])


def test_compression_decays_twice_as_fast():
    box = Box(tmixopt=1, tmixcst=50.0)
    box.state.w[...] = np.sin(np.pi * box.grid.height(Z) / 1600)
    rate = 2 * 50 * (2 * np.sin(np.pi / 16) / 200) ** 2
    assert_close(box.rates().w[box.cells], -rate * box.state.w[box.cells])


def test_the_base_state_is_mixed():
    box = Box(tmixopt=1, tmixcst=50.0)
    theta = box.base("theta") + box.state.theta
    curvature = (up(theta) - 2 * theta + up(theta, -1)) / 200**2
    assert_close(box.rates().theta[box.cells], 50 * curvature[box.cells])


@pytest.mark.parametrize("ground", [{}, HILL], ids=["flat", "hill"])
def test_heat_water_and_momentum_are_conserved(ground):
    box = Box(trbisotp=0, **ground).stir()
    rates, depth = box.rates(), box.grid.thickness() + 0 * box.state.u
    for spec, rate in rates:
        if spec.name not in ("w", "exner", "tke"):
            density, volume = box.stored.dry_density, depth
            if spec.stagger:
                density, volume = (face_means(f, spec.stagger) for f in (density, volume))
            gain = (density * volume * rate)[box.cells]
            assert abs(gain.sum()) < 1e-13 * np.abs(gain).sum(), spec.name


def test_a_field_that_varies_with_height_alone_has_no_flux_along_a_slope():
    rates = []
    for vertical_only in (0, 1):
        box = Box(tmixopt=1, tmixcst=50.0, tmixvert=vertical_only, **HILL)
        box.state.rain[...] = 1e-6 * box.grid.height()
        rates.append(box.rates().rain[box.cells])
    assert_close(*rates)


@pytest.mark.parametrize("ground", [{}, HILL], ids=["flat", "hill"])
def test_the_two_ends_of_a_periodic_direction_get_the_same_bits(ground):
    box = Box(**ground).stir()
    rates, tile = box.rates(), box.grid.tile
    u, v = rates.u[tile.physical(X)], rates.v[tile.physical(Y)]
    np.testing.assert_array_equal(u[:, :, 0], u[:, :, -1])
    np.testing.assert_array_equal(v[0], v[-1])


def mirrored(name, values):
    return -values[:, :, ::-1] if name == "u" else values[:, :, ::-1]


def transposed(name, values):
    return values.transpose(2, 1, 0)


def assert_same_image(box, image, transform, names):
    """Give `image` the transformed state of `box`, and expect the transformed tendencies."""
    staggers = {spec.name: spec.stagger for spec, _ in box.state}

    def physical(owner, state, name):
        return state[name][owner.grid.tile.physical(staggers[name])]

    rates = box.rates()
    image.stored.dry_density[image.cells] = transform("", box.stored.dry_density[box.cells])
    for name in staggers:
        source = physical(box, box.state, name)
        physical(image, image.state, names.get(name, name))[...] = transform(name, source)
    found = image.rates()
    for name in staggers.keys() - {"exner"}:
        expected = transform(name, physical(box, rates, name))
        assert_close(physical(image, found, names.get(name, name)), expected)


@pytest.mark.parametrize("ground", [{}, HILL], ids=["flat", "hill"])
@pytest.mark.parametrize("sides", [{}, WALLS], ids=["periodic", "walls"])
@pytest.mark.parametrize(("transform", "names"), [(mirrored, {}), (transposed, dict(u="v", v="u"))])
def test_no_direction_is_favoured(ground, sides, transform, names):
    keys = dict(trbisotp=0, tkeopt=2, **ground, **sides)
    assert_same_image(Box(**keys).stir(), Box(**keys), transform, names)


def test_the_two_vertical_planes_agree():
    along_x, along_y = Box(runmod=2, dy=900.0).stir(), Box(runmod=3, dx=900.0)
    assert_same_image(along_x, along_y, lambda name, values: values, {})


@pytest.mark.parametrize(
    ("keys", "width", "depth"),
    [
        ({}, SCALE, SCALE),
        (dict(runmod=2), np.sqrt(400 * 200), np.sqrt(400 * 200)),
        (dict(runmod=4), 200, 200),
        (dict(trbisotp=0, dy=900.0), 600, 200),
    ],
)
@pytest.mark.parametrize("limit", [0.5, 1e-3])
def test_smagorinsky_viscosity_in_uniform_shear(keys, width, depth, limit):
    box = Box(tmixopt=3, tmixcst=5.0, inibasopt=NEUTRAL, kmlimit=limit, **keys)
    cell = box.shear(0.01)
    box.rates()
    rate = min(0.21**2 * 0.01 + 5 / width**2, limit / 8)
    assert box.stored.horizontal_viscosity[cell] == pytest.approx(rate * width**2)
    assert box.stored.vertical_viscosity[cell] == pytest.approx(rate * depth**2)


def test_tke_starts_from_smagorinsky():
    box = Box(inibasopt=NEUTRAL, trbisotp=0)
    cell = box.shear(0.01)
    box.mixing.initialize(box.state)
    assert box.state.tke[cell] == pytest.approx(0.882**2)
    assert box.stored.vertical_viscosity[cell] == pytest.approx(17.64)
    assert box.stored.horizontal_viscosity[cell] == pytest.approx(35.28)


@pytest.mark.parametrize(("shear", "viscosity"), [(0.05, 1e-6 * SCALE**2), (0.001, 0)])
def test_tke_grows_from_nothing_only_where_shear_beats_stability(shear, viscosity):
    box = Box()
    cell = box.shear(shear)
    box.rates()
    assert box.stored.vertical_viscosity[cell] == pytest.approx(viscosity)


def stability_of(box):
    state, latent = box.state, LATENT_HEAT_OF_VAPORISATION
    theta = box.base("theta") + state.theta
    t = theta * (box.base("exner") + state.exner)
    saturation = moist_air.saturation_humidity(box.base("pressure"), t)

    def slope(values):
        return (up(values) - up(values, -1)) / 400

    factor = (1 + latent * saturation / (R_DRY * t)) / (
        1 + EPSILON * latent**2 * saturation / (CP * R_DRY * t**2)
    )
    cloudy = factor * (slope(theta) / theta + latent / (CP * t) * slope(saturation))
    cloudy -= slope(saturation + state.cloud + state.rain)
    return GRAVITY * np.where(state.cloud > 1e-6, cloudy, slope(theta) / theta)


def buoyancy_production_of(box, diffusivity):
    state, density, latent = box.state, box.stored.dry_density, LATENT_HEAT_OF_VAPORISATION
    theta = box.base("theta") + state.theta
    t = theta * (box.base("exner") + state.exner)

    def flux(values, divisor=1):
        lower = face_means(density * diffusivity, Z) * (values - up(values, -1)) / (200 * divisor)
        return (lower + up(lower)) / (2 * density)

    alpha = 0.622 * latent * state.vapour / (R_DRY * t)
    capacity = face_means(1 + latent * alpha / (CP * t), Z)
    heat = flux(moist_air.equivalent_theta(theta, t, state.vapour), capacity)
    water = state.cloud + state.rain
    cloudy = (1 + 0.61 * alpha) / box.base("theta") * heat
    cloudy -= diffusivity * (up(water) - up(water, -1)) / 400
    clear = flux(theta) / box.base("theta") + 0.61 * flux(state.vapour)
    return -GRAVITY * np.where(state.cloud > 1e-6, cloudy, clear)


@pytest.mark.parametrize("scheme", [1, 2])
@pytest.mark.parametrize("isotropic", [0, 1])
def test_the_tke_budget_matches_plain_numpy(scheme, isotropic):
    box = Box(tkeopt=scheme, trbisotp=isotropic).stir()
    state, scale, energy = box.state, SCALE if isotropic else 200, 0.5
    state.tke[...], state.v[...], state.w[...] = energy, 0, 0
    box.shear(0.01)
    rates = box.rates()

    stability = stability_of(box)
    length = np.minimum(scale, 0.76 * np.sqrt(energy / np.maximum(stability, 1e-30)))
    viscosity = 0.1 * np.sqrt(energy) * length
    assert_close(box.stored.vertical_viscosity[box.cells], viscosity[box.cells])
    horizontal = viscosity[box.cells] if isotropic else 0.1 * np.sqrt(energy) * 400
    assert_close(box.stored.horizontal_viscosity[box.cells], horizontal)

    numerator = 0.93 + 0 * length if scheme == 1 else 0.19 + 0.51 * length / scale
    numerator[:, box.grid.tile.z.first] = 3.9
    decay = numerator / (scale if scheme == 1 else np.maximum(length, 0.1 * scale))
    deformation = ((up(state.u) - up(state.u, -1)) / 400) ** 2
    buoyancy = buoyancy_production_of(box, viscosity * (1 + 2 * length / scale))
    expected = viscosity * deformation + buoyancy - decay * energy**1.5
    assert_close(rates.tke[box.cells], expected[box.cells], 1e-9)


def test_tke_diffuses_with_twice_the_viscosity_and_scalars_with_three_times():
    box = Box(inibasopt=NEUTRAL)
    box.state.tke[...] = box.state.rain[...] = 2 + np.sin(box.grid.positions()[0] * np.pi / 1600)
    rates = box.rates()
    diffusion = rates.tke + 0.93 / SCALE * box.state.tke**1.5
    assert_close(diffusion[box.cells][:, 1:], 2 / 3 * rates.rain[box.cells][:, 1:])


def test_dry_air_mixes_like_moist_air_that_holds_no_water():
    dry, moist = Box(moist=0, mphyopt=0).stir(), Box()
    moist.stored.dry_density[...] = dry.stored.dry_density
    for spec, field in dry.state:
        moist.state[spec.name][...] = field
    expected = moist.rates()
    for spec, rate in dry.rates():
        np.testing.assert_array_equal(rate[dry.cells], expected[spec.name][dry.cells])


def test_single_precision_is_close_to_double_and_the_same_on_two_threads():
    box = Box(precision="single").stir()
    serial, double = box.rates(), Box().stir().rates()
    jit.use_threads(2)
    try:
        threaded = box.rates()
    finally:
        jit.use_threads(1)
    for spec, rate in serial:
        np.testing.assert_array_equal(threaded[spec.name][box.cells], rate[box.cells])
        if spec.name != "exner":
            assert_close(rate[box.cells], double[spec.name][box.cells], 1e-3)


def test_diffusion_on_flat_ground_matches_plain_numpy():
    grid = make_model(STORM, ternopt=0, dy=1300.0).context.grid
    rng, cells = np.random.default_rng(4), grid.cells[None]
    q, horizontal, vertical, density = rng.uniform(1, 2, (4, *grid.tile.shape))
    base, tendency = rng.normal(size=grid.tile.z.length), grid.zeros()
    diffusivity = DynamicDiffusivity(horizontal, vertical, density, 2.0, 2.0)
    diffuse_on_flat_ground((tendency,), (q,), (base,), diffusivity, cells, None, grid.tile.region)

    whole, expected = q + base[:, None], 0
    depths = grid.broadcast(cells.spacing), grid.broadcast(cells.thickness)
    for axis, k, (gap, width) in (
        (2, horizontal, [grid.dx] * 2), (0, horizontal, [grid.dy] * 2), (1, vertical, depths)
    ):  # fmt: skip
        flux = (k + np.roll(k, 1, axis)) * (whole - np.roll(whole, 1, axis)) / gap
        expected += (np.roll(flux, -1, axis) - flux) / width / density
    inside = grid.tile.physical()
    np.testing.assert_allclose(tendency[inside], expected[inside], atol=1e-16)
