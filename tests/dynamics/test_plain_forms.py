"""The tuned kernels against their equations in numpy, on rough fields between periodic sides."""

import numpy as np
import pytest

from arpspy.constants import CP
from arpspy.dynamics.advection.advection import Advection
from arpspy.dynamics.damping.numerical_diffusion import NumericalDiffusion
from arpspy.dynamics.timestepping.stage import Stage
from arpspy.model.assembly import make_state
from arpspy.numerics.stencil import X, Y, Z
from arpspy.state.time_levels import TimeLevels
from tests.support import STORM, make_model

PERIODIC = STORM | {"wbc": 2, "ebc": 2, "sbc": 2, "nbc": 2, "dy": 1300.0, "pdetrnd": 0}
GROUNDS = pytest.mark.parametrize("ground", [{"ternopt": 0}, {}], ids=["flat", "hill"])


def rough_model(keys):
    model, rng = make_model(PERIODIC | keys), np.random.default_rng(3)
    for spec, field in model.state:
        field[...] = rng.normal(size=field.shape) * (1e-4 if spec.name == "exner" else 1)
        if spec.name == "w":
            field[:, [model.context.grid.tile.z.first, model.context.grid.tile.z.end]] = 0
        model.context.halo.fill(field, spec.stagger)
    return model


def on(values, d, steps):
    """The values some points on along a direction."""
    return np.roll(values, -steps, d.index(1))


def mean(values, d):
    return (values + on(values, d, -1)) / 2


def fall(values, d):
    return on(values, d, 1) - values


def assert_close(model, found, expected, margin=3):
    """Away from the ground and the lid, where stencils are cut short."""
    rows, levels, columns = model.context.grid.tile.physical()
    inner = rows, slice(levels.start + margin, levels.stop - margin), columns
    np.testing.assert_allclose(
        found[inner], expected[inner], atol=1e-11 * np.abs(expected[inner]).max()
    )


FACE_VALUES = {  # the weights of six cells in a row, for flow from the first toward the last
    2: np.array([0, 0, 1, 1, 0, 0]) / 2,
    3: np.array([0, -1, 5, 2, 0, 0]) / 6,
    4: np.array([0, -1, 7, 7, -1, 0]) / 12,
    5: np.array([2, -13, 47, 27, -3, 0]) / 60,
}


def outflow(q, flux, d, order):
    cells = np.array([on(q, d, n) for n in range(-3, 3)])
    forward, backward = (np.tensordot(FACE_VALUES[order][::way], cells, 1) for way in (1, -1))
    return fall(flux * np.where(flux > 0, forward, backward), d) - q * fall(flux, d)


def wind_outflow(q, flux, d):
    near = on(flux, d, 1) * fall(q, d) + flux * fall(on(q, d, -1), d)
    at_points = (flux + on(flux, d, 1)) / 2
    far = on(at_points, d, 1) * (on(q, d, 2) - q) + on(at_points, d, -1) * (q - on(q, d, -2))
    return 4 / 3 * near / 2 - 1 / 3 * far / 4


@pytest.mark.parametrize(
    ("order", "keys"),
    [
        (4, {}),
        pytest.param(2, {"madvopt": 1, "sadvopt": 1}, marks=pytest.mark.long),
        pytest.param(3, {"advection": "upwind3"}, marks=pytest.mark.long),
        pytest.param(5, {"advection": "upwind5", "tintegopt": 2}, marks=pytest.mark.long),
    ],
)
def test_advection(order, keys):
    model = rough_model(keys)
    context, state, tendency = model.context, model.state, make_state(model.context)
    advection = Advection(context)
    advection.update_mass_fluxes(state.wind)
    advection.add_tendency(tendency, TimeLevels(0.0, state, state, 1.0))
    for spec, q in state:
        net = 0
        for flux, d in zip(advection.flow, (X, Y, Z), strict=True):
            through = mean(flux, spec.stagger) if spec.stagger else flux
            conserves_square = spec.stagger and order == 4
            net += (
                wind_outflow(q, through, d) if conserves_square else outflow(q, through, d, order)
            )
        assert_close(model, tendency[spec.name], -net / context.mass[spec.stagger])


@GROUNDS
def test_smoothing(ground):
    model = rough_model(ground | {"dy": 1000.0, "cfcm4v": 1e-3})
    context, state, tendency = model.context, model.state, make_state(model.context)
    NumericalDiffusion(context).add_tendency(tendency, TimeLevels(0.0, state, state, 1.0))
    mass = context.grid.broadcast(context.mass[X])
    departure, change = state.u - context.grid.broadcast(context.base.u), 0
    for d in (X, Y, Z):
        flux = mean(mass, d) * (departure - on(departure, d, -1))
        change += fall(on(flux, d, 1) - 2 * flux + on(flux, d, -1), d)
    assert_close(model, tendency.u, -1e-3 * change / mass)


@GROUNDS
def test_a_small_step_solves_its_equations(ground):
    model = rough_model(ground | {"divdmp": 0, "tacoef": 0.6})
    context, old, grid = model.context, model.state, model.context.grid
    new, forcing, step = make_state(context), rough_model(ground).state, 0.8
    for spec, field in new:
        field[...] = old[spec.name]
    model._buoyancy.update_density(old)
    density_theta = model._buoyancy.density_theta
    density_theta[...] = 300 + old.theta
    model._acoustics.advance(Stage(TimeLevels(0.0, old, old, step), new, 1, None), forcing)
    context.halo.fill_all((field, spec.stagger) for spec, field in new)

    height = grid.height() + 0 * old.exner
    for name, d, spacing in (("u", X, grid.dx), ("v", Y, grid.dy)):
        rise, gap = (mean(q - on(q, Z, -1), d) for q in (old.exner, height))
        with np.errstate(divide="ignore", invalid="ignore"):
            lapse = mean(on(rise / gap, Z, 1), Z)
        along, climb = (q - on(q, d, -1) for q in (old.exner, height))
        force = CP * mean(density_theta, d) * (along - climb * lapse) / spacing
        assert_close(model, new[name], old[name] + step * (forcing[name] - force))

    exner, w = (0.6 * new[name] + 0.4 * old[name] for name in ("exner", "w"))
    gradient = (exner - on(exner, Z, -1)) / (height - on(height, Z, -1))
    expected = old.w + step * (forcing.w - CP * mean(density_theta, Z) * gradient)
    assert_close(model, new.w, expected, margin=1)

    columns = model._acoustics._columns
    if (slopes := columns.faces.slopes) is not None:
        x, y, decay = map(grid.broadcast, slopes)
        w -= decay * mean(x * on(mean(new.u, X), X, 1) + y * on(mean(new.v, Y), Y, 1), Z)
    fluxes = zip(columns.faces, (new.u, new.v, w), (X, Y, Z), strict=False)
    divergence = sum(fall(grid.broadcast(area) * wind, d) for area, wind, d in fluxes)
    loss = grid.broadcast(columns._stiffnesses[0]) * divergence
    assert_close(model, new.exner, old.exner + step * (forcing.exner - loss), margin=0)
