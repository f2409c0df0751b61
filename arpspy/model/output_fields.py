"""Any field of the table, on its physical points and in the user's orientation."""

from collections.abc import Callable, Iterator

import numpy as np

from arpspy.config.settings import Settings
from arpspy.constants import R_DRY
from arpspy.jit import kernel
from arpspy.numerics.elementary import like, polynomial
from arpspy.numerics.stencil import Coefficient, Field, Real, Region, X, Y, Z, at, point
from arpspy.physics.microphysics.lin.radar import reflectivity
from arpspy.physics.surface import flux_accumulation
from arpspy.state.context import Context
from arpspy.state.fields import FIELDS, FieldSpec, Role
from arpspy.state.state import State
from arpspy.thermodynamics.pointwise import PRESSURE_DOUBLE

SPECS = {spec.name: spec for spec in FIELDS}

# ((1 + x)^(cp/R) − 1)/x, as a series in x for each precision.
EXCESS_SINGLE, EXCESS_DOUBLE = PRESSURE_DOUBLE[1:7], PRESSURE_DOUBLE[1:]


def shape_of(spec: FieldSpec, settings: Settings) -> tuple[int, ...]:
    """The number of physical points in z, y and x; in y and x for a field at the surface."""
    domain = settings.domain
    cells = {Z: domain.cells_z, Y: domain.cells_y, X: domain.cells_x}
    return tuple(count + (spec.stagger == d) for d, count in cells.items())[spec.surface :]


def read_field(context: Context, state: State, spec: FieldSpec) -> Field:
    """A new array of the whole domain, on every rank, with the shape that `shape_of` gives."""
    slabs = list(field_slabs(context, state, spec))
    return context.communicator.on_root(lambda: np.concatenate(slabs))


def field_slabs(context: Context, state: State, spec: FieldSpec) -> Iterator[Field]:
    """That array in parts, in the run's precision, as `GatherScatter` gathers them."""
    grid, tile = context.grid, context.grid.tile
    held = _turned(spec) if tile.rotated else spec
    values = np.broadcast_to(grid.broadcast(_held(context, state, held.name)), tile.shape)
    levels = tile.z.physical(held.stagger == Z)
    values = values[:, levels][:, :1] if spec.surface else values[:, levels]
    plane = shape_of(spec, context.settings)[-2:]
    for slab in context.gather_scatter.physical_slabs(values, held.stagger):
        if tile.rotated:
            slab = np.swapaxes(0 - slab if spec.stagger == X else slab, 1, 2)
        # The one face held in an unused direction stands for both.
        slab = np.broadcast_to(slab, (len(slab), *plane)).astype(grid.real, order="C")
        yield slab[0] if spec.surface else slab


def ghosted_levels(context: Context, state: State, spec: FieldSpec) -> Iterator[Field]:
    """A prognostic field or p′, level by level, with the first point of its ring or halo."""
    tile = context.grid.tile
    held = _turned(spec) if tile.rotated else spec
    values = _held(context, state, held.name)
    if spec.role is not Role.PROGNOSTIC:
        context.halo.fill(values)
    levels = tile.z.physical(held.stagger == Z)
    values = values[:, levels.start - 1 : levels.stop + 1]
    for slab in context.gather_scatter.ghosted_slabs(values, held.stagger):
        yield from (
            np.swapaxes(0 - slab if spec.stagger == X else slab, 1, 2) if tile.rotated else slab
        )


def pressure_perturbation(context: Context, state: State) -> Field:
    """p′, in the first of the shared work arrays."""
    base, real = context.base, context.grid.real
    (result,) = context.scratch(1)
    compressible = real(not context.settings.equations.boussinesq)
    _pressure_perturbation(
        result, state.exner, base.exner, base.density, base.density_theta, compressible,
        context.grid.tile.region,
    )  # fmt: skip
    return result


@kernel
def _pressure_perturbation(
    result: Field, exner: Field, base_exner: Coefficient, density: Coefficient,
    density_theta: Coefficient, compressible: Real, region: Region,
) -> None:  # fmt: skip
    """p′ = p̄ [(1 + x)^(cp/R) − 1] = ρ̄ cp θ̄ρ π′ (1 + ½ (cp/R − 1) x + …), with x = π′/π̄.

    The binomial series has no cancellation. Its first term is the Boussinesq pressure.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                x = compressible * at(exner, p) / at(base_exner, p)
                linear = like(x, R_DRY) * at(density, p) * at(density_theta, p) * at(exner, p)
                result[p] = linear * polynomial(x, EXCESS_SINGLE, EXCESS_DOUBLE)


def _turned(spec: FieldSpec) -> FieldSpec:
    """The field that holds a horizontal component on a rotated tile: v for u, and u for v."""
    if spec.stagger not in (X, Y):
        return spec
    return SPECS[spec.name[:-1] + ("v" if spec.stagger == X else "u")]


def _held(context: Context, state: State, name: str) -> Coefficient:
    if name in _WORKED_OUT:
        return _WORKED_OUT[name](context, state)
    if name in context.land:
        return context.land[name]
    if SPECS[name].role is Role.FIXED:
        return getattr(context.base, name.removeprefix("base_"))
    return state[name] if name in state else context.stored[name]


def read_plane(context: Context, state: State, name: str) -> Field:
    """A field of the ground as the tile holds it, [j, i]."""
    return _held(context, state, name)


def _momentum_flux(context: Context) -> tuple[Field, Field]:
    """In the user's orientation."""
    along, across = context.stored.momentum_flux_x, context.stored.momentum_flux_y
    return (0 - across, along) if context.grid.tile.rotated else (along, across)


_WORKED_OUT: dict[str, Callable[[Context, State], Field]] = {
    "pressure_perturbation": pressure_perturbation,
    "pressure": lambda c, s: c.grid.broadcast(c.base.pressure) + pressure_perturbation(c, s),
    "total_theta": lambda c, s: c.grid.broadcast(c.base.theta) + s.theta,
    "reflectivity": reflectivity,
    "upward_u": lambda c, _: _momentum_flux(c)[0],
    "upward_v": lambda c, _: _momentum_flux(c)[1],
    "upward_theta": lambda c, _: c.stored.heat_flux,
    "upward_vapour": lambda c, _: c.stored.vapour_flux,
    "sensible_heat": lambda c, _: flux_accumulation.sensible_heat(c),
    "latent_heat": lambda c, _: flux_accumulation.latent_heat(c),
    "ground_heat": lambda c, _: flux_accumulation.ground_heat(c),
    "terrain": lambda c, _: c.grid.levels[0] + c.grid.relief,
    "face_height": lambda c, _: c.grid.height(Z),
    "height": lambda c, _: c.grid.height(),
}
