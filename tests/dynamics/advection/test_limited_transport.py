import numpy as np
import pytest

from arpspy.dynamics.advection.limited_transport import LimitedTransport
from arpspy.dynamics.advection.positive_definite import fill_negative
from arpspy.model.assembly import make_state
from arpspy.model.domain_statistics import DomainStatistics
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, STORM, advance, make_model, physical, relative_error, set_field

# Vapour that is too thin to condense, and moves nothing.
TRACER = CHANNEL | {"moist": 1, "buoyopt": 0, "bsnesq": 1, "fctorderopt": 2}
AMOUNT = 1e-6
BUBBLE = CHANNEL | {
    "inibasopt": 5, "moist": 1, "mphyopt": 1, "ubar0": 5.0, "fctorderopt": 2, "pt0opt": 1,
    "ptpert0": 4.0, "pt0radx": 6000.0, "pt0radz": 1500.0, "pt0ctrx": 16000.0, "pt0ctrz": 1500.0,
}  # fmt: skip
VARIANTS = [
    {"tintegopt": 2},
    {"tintegopt": 3, "ptsmlstp": 1},
    {"ptsmlstp": 1},
    {"advection": "upwind5"},
]


def swirl(keys, steps=40):
    """A block of vapour before and after a flow without divergence has drawn it out."""
    model = make_model(TRACER, tintegopt=2, **keys)
    context, state = model.context, model.state

    def stream(x, z):
        return 3e4 * np.sin(2 * np.pi * x / 32000) * np.sin(np.pi * z / 8000)

    set_field(model, "u", lambda x, y, z: (stream(x, z - 250) - stream(x, z + 250)) / 500)
    set_field(model, "w", lambda x, y, z: (stream(x + 500, z) - stream(x - 500, z)) / 1000)
    set_field(model, "vapour", lambda x, y, z: 1.0 * ((x < 6000) & (z < 3000)))
    before = physical(model, "vapour").copy()
    transport, new = LimitedTransport(context), make_state(context)
    for _ in range(steps):
        new.vapour[...] = state.vapour
        transport.adjust(new, TimeLevels(0.0, state, state, 20.0))
        set_field(model, "vapour", lambda x, y, z: new.vapour)
    return before, physical(model, "vapour")


@pytest.mark.parametrize("flux", [{}, {"advection": "upwind5"}])
@pytest.mark.parametrize("scheme", [4, 5])
def test_a_block_keeps_its_sum_and_its_bounds(scheme, flux):
    before, after = swirl({"sadvopt": scheme} | flux)
    assert relative_error(after, before) > 1
    assert after.sum() == pytest.approx(before.sum(), rel=1e-13)
    assert after.min() >= 0
    assert (after.max() <= 1 + 1e-14) == (scheme == 4)


def error_after_a_quarter_turn(cells, shape, **keys):
    """The mean error, at a Courant number so small that the time scheme adds nothing."""
    spacing = 32000 / cells
    grid = {"nx": cells + 3, "nz": 5, "dx": spacing, "dtbig": spacing / 200, "dtsml": spacing / 600}
    model = make_model(TRACER, ubar0=10.0, **grid, **keys)
    set_field(model, "vapour", lambda x, y, z: AMOUNT * shape(x / 32000) + 0 * z)
    advance(model, 5 * cells)
    exact = shape((np.arange(cells) + 0.5) / cells - 0.25)
    return np.abs(physical(model, "vapour")[0, 0] / AMOUNT - exact).mean()


def hump(x):
    return np.sin(np.pi * x) ** 4


@pytest.mark.parametrize(
    ("keys", "least"),
    [
        ({"sadvopt": 4, "fctorderopt": 1}, 1.8),
        ({"sadvopt": 4}, 2.0),
        ({"sadvopt": 5, "fctorderopt": 1, "tintegopt": 2}, 1.8),
        ({"sadvopt": 5, "tintegopt": 2}, 3.8),
    ],
)
def test_order_of_convergence_for_a_hump_that_touches_zero(keys, least):
    """Flux correction clips the peak, which holds it to second order."""
    coarse, fine = (error_after_a_quarter_turn(cells, hump, **keys) for cells in (32, 64))
    assert np.log2(coarse / fine) > least


def test_the_holes_that_smoothing_digs_are_filled_from_the_cloud():
    model = make_model(BUBBLE, sadvopt=5)
    cloud = physical(model, "cloud")
    cloud[4, 0, [30, 31, 0, 1, 2]] = 9.0, 5.0, 1.0, -0.06, -0.01
    cloud[5, 0, 0] = -0.02
    mass = model.context.mass[None][model.context.grid.tile.z.physical()][:, None, None]
    total = (mass * cloud).sum()
    fill_negative(model.context, model.state.cloud, model.context.grid.zeros())
    assert cloud.min() == 0
    assert (mass * cloud).sum() == pytest.approx(total, rel=1e-14)


@pytest.mark.parametrize("scheme", [4, 5])
def test_a_cloud_is_the_same_to_the_bit_across_a_periodic_edge(scheme):
    inside, across = (make_model(BUBBLE, sadvopt=scheme, cmix4th=1) for _ in range(2))
    physical(across, "theta")[...] = np.roll(physical(inside, "theta"), 15, axis=2)
    across.context.halo.fill(across.state.theta)
    advance(inside, 80), advance(across, 80)
    assert physical(inside, "cloud").max() > 1e-4
    for name in ("theta", "vapour", "cloud"):
        assert (np.roll(physical(inside, name), 15, axis=2) == physical(across, name)).all()


def water_drift(**keys):
    model = make_model(BUBBLE, cmix4th=1, **keys)
    start = DomainStatistics(model.context, model.state).masses[1]
    end = DomainStatistics(model.context, advance(model, 300).state)
    assert end.accumulated("surface_rain") > 1e-3 * start
    return abs((end.masses[1] + end.accumulated("surface_rain")) / start - 1)


@pytest.mark.parametrize("scheme", [4, 5])
def test_a_shower_keeps_far_more_of_its_water_than_with_clipping(scheme):
    assert water_drift(sadvopt=scheme) < 0.1 * water_drift(sadvopt=3)


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [{"sadvopt": scheme} | variant for scheme in (4, 5) for variant in ({}, *VARIANTS)]
    + [{"sadvopt": 4, "fctadvptprt": 0} | variant for variant in ({}, *VARIANTS)],
    ids=str,
)
def test_a_young_cloud_hardly_depends_on_the_scheme(keys):
    """A wrong span or level would halve or double the lifting, the heating or the mixing."""
    limited, plain = (advance(make_model(BUBBLE, **k), 70) for k in (keys, {"sadvopt": 3}))
    assert physical(plain, "cloud").max() > 1e-4
    for name in ("w", "theta"):
        assert relative_error(physical(limited, name), physical(plain, name)) < 0.15


def test_a_gravity_wave_is_as_strong_as_under_leapfrog_when_theta_steps_forward():
    """Lifted by the old wind alone, it would grow some twentyfold."""

    def wave(x, y, z):
        return 1e-4 * np.sin(np.pi * x / 4000) * np.sin(np.pi * z / 8000)

    def last_peak(scheme):
        model = make_model(CHANNEL, sadvopt=scheme, bsnesq=1, flteps=0.0, dtbig=20.0, dtsml=2.0)
        set_field(model, "theta", wave)
        advance(model, 360)
        return max(np.abs(physical(advance(model, 1), "w")).max() for _ in range(40))

    assert last_peak(4) == pytest.approx(last_peak(1), rel=0.03)


@pytest.mark.long
@pytest.mark.parametrize("keys", [{"sadvopt": 4}, {"sadvopt": 5, "advection": "upwind5"}], ids=str)
def test_a_storm_over_a_hill_between_open_sides_stays_symmetric(keys):
    model = advance(make_model(STORM, fctorderopt=2, cmix_opt=3, **keys), 80)
    for name in ("theta", "cloud", "tke"):
        field = physical(model, name)
        for image in (field[:, ::-1], field[:, :, ::-1], field.transpose(0, 2, 1)):
            assert relative_error(image, field) < 1e-6
