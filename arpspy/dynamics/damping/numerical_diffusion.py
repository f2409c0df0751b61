"""Numerical diffusion (computational mixing, hyperdiffusion) of the perturbations.

    ∂(m φ)/∂t = r₂ δ(m δφ) − r₄ δ³(m δφ)

in each direction of the grid, with δ an undivided difference and m the base state's mass.
At sixth order the last term is + r₄ δ⁵(m δφ). Its monotone forms drop every flux that does not run
down the gradient (Xue 2000).
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from arpspy.config.options.declare import Condition, Options, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import plus
from arpspy.numerics.extent import Extent, columns_in, levels_in
from arpspy.numerics.stencil import (
    HALF,
    TWO,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Point,
    Real,
    Region,
    Vector,
    X,
    Y,
    Z,
    after,
    at,
    before,
    face_difference,
    fetch_ahead,
    point,
)
from arpspy.state.budget_terms import Term
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Filter(IntEnum):
    FOURTH_ORDER = 0
    MONOTONE_FOURTH_ORDER = 1
    SIXTH_ORDER = 2
    MONOTONE_SIXTH_ORDER = 3


def _second_order(settings: Settings) -> bool:
    return settings.of(DiffusionOptions).second_order


def _fourth_order(settings: Settings) -> bool:
    return settings.of(DiffusionOptions).fourth_order


def _rate_option(key: str, default: float, meaning: str, when: Condition) -> float:
    return option(key, "computational_mixing", default, meaning, unit="1/s", least=0, when=when)


@dataclass(frozen=True)
class DiffusionOptions(Options):
    section = "smoothing"

    second_order: bool = option(
        "cmix2nd", "computational_mixing", True, "Second-order numerical diffusion"
    )
    second_horizontal: float = _rate_option(
        "cfcm2h", 0.0, "Horizontal second-order rate", _second_order
    )
    second_vertical: float = _rate_option(
        "cfcm2v", 1.0e-3, "Vertical second-order rate", _second_order
    )
    fourth_order: bool = option(
        "cmix4th", "computational_mixing", True, "Fourth-order numerical diffusion"
    )
    fourth_horizontal: float = _rate_option(
        "cfcm4h", 1.0e-3, "Horizontal fourth-order rate", _fourth_order
    )
    fourth_vertical: float = _rate_option(
        "cfcm4v", 0.0, "Vertical fourth-order rate", _fourth_order
    )
    scalar_factor: float = option(
        "scmixfctr", "computational_mixing", 1.0, "Factor on all four rates for scalars", least=0
    )
    filter: Filter = option(
        "cmix_opt", "computational_mixing", Filter.FOURTH_ORDER, "Form of the higher-order term",
        when=_fourth_order,
    )  # fmt: skip

    @property
    def sixth_order(self) -> bool:
        return self.filter in (Filter.SIXTH_ORDER, Filter.MONOTONE_SIXTH_ORDER)

    @property
    def monotone(self) -> bool:
        return self.filter in (Filter.MONOTONE_FOURTH_ORDER, Filter.MONOTONE_SIXTH_ORDER)

    @property
    def active(self) -> bool:
        second = self.second_order and any((self.second_horizontal, self.second_vertical))
        return second or (self.fourth_order and any((self.fourth_horizontal, self.fourth_vertical)))


class FaceRates(NamedTuple):
    """The higher-order flux through a face, as weights on m δφ there and on the faces about it."""

    own: Real
    near: Real
    far: Real | None
    monotone: bool | None


class DiffusionWeights(NamedTuple):
    """Weights on the differences of m δφ between the nearest faces, and between the next ones."""

    near: Real  # r₂ + 3 r₄
    far: Real | None  # −r₄
    by_face: FaceRates | None = None  # replaces r₄ in all but the plain fourth-order form


class Background(NamedTuple):
    """What varies along a direction, beside the field. Along flat levels, nothing does."""

    base: Coefficient
    mass: Coefficient


class NumericalDiffusion(Process):
    phase = Phase.DAMPING
    options = DiffusionOptions
    budget_term = Term("smoothing", "numerical diffusion")

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.of(DiffusionOptions).active

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        values, limit = values_of(settings), 0.125 / settings.time.step
        for switch, keys in (("cmix2nd", ("cfcm2h", "cfcm2v")), ("cmix4th", ("cfcm4h", "cfcm4v"))):
            for key in keys:
                if values[switch] and values[key] > limit:
                    message = (
                        f"{values[key]:g} /s is unstable; the most is 0.125/dtbig = {limit:.3g}"
                    )
                    yield f"{key} dtbig {switch}", message

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._grid = context.grid
        scalar_factor = context.settings.of(DiffusionOptions).scalar_factor
        self._terms = {
            spec.name: (
                Background(context.base.of(spec), context.mass[spec.stagger]),
                _rates(context, 1.0 if spec.stagger else scalar_factor),
            )
            for spec in context.fields.prognostic
            if spec.name != "exner"
        }
        rates = _rates(context, scalar_factor)
        context.sparse.declare_stencil(_radius(rates.x), _radius(rates.z))

    @recordable
    def add_tendency(self, tendency: State, time_levels: TimeLevels) -> None:
        grid, sparse = self._grid, self.context.sparse
        for name, (background, rates) in self._terms.items():
            _diffusion_tendency(
                tendency[name], time_levels.lagged[name], None if grid.flat else background,
                background, rates, sparse.reach(name), grid.tile.region,
            )  # fmt: skip


def _rates(context: Context, factor: float) -> Vector:
    grid, smoothing = context.grid, context.settings.of(DiffusionOptions)
    length = context.settings.domain.horizontal_spacing
    second, fourth = factor * smoothing.second_order, factor * smoothing.fourth_order

    def weights(second_rate: float, fourth_rate: float) -> DiffusionWeights:
        if fourth_rate and smoothing.filter != Filter.FOURTH_ORDER:
            own, near, far = (
                grid.real(fourth_rate * weight) if weight else None
                for weight in ((6, -4, 1) if smoothing.sixth_order else (2, -1, 0))
            )
            by_face = FaceRates(own, near, far, smoothing.monotone or None)
            return DiffusionWeights(grid.real(second_rate), None, by_face)
        far = grid.real(-fourth_rate) if fourth_rate else None
        return DiffusionWeights(grid.real(second_rate + 3 * fourth_rate), far)

    def horizontal(spacing: float) -> DiffusionWeights:
        return weights(
            second * smoothing.second_horizontal * (length / spacing) ** 2,
            fourth * smoothing.fourth_horizontal * (length / spacing) ** 4,
        )

    vertical = weights(second * smoothing.second_vertical, fourth * smoothing.fourth_vertical)
    return Vector(horizontal(grid.dx), horizontal(grid.dy), vertical)


def _radius(weights: DiffusionWeights) -> int:
    if weights.by_face:
        return 2 if weights.by_face.far is None else 3
    return 1 if weights.far is None else 2


def _reach(*arguments: Any) -> tuple[int, int]:
    rows = _radius(arguments[4].y)
    return rows, rows


@kernel(reach=_reach)
def _diffusion_tendency(
    tendency: Field, q: Field, horizontal_background: Background | None, background: Background,
    rates: Vector, extent: Extent | None, region: Region,
) -> None:  # fmt: skip
    """∂φ/∂t += [ r₂ δ(m δφ) − r₄ δ³(m δφ) ]/m along each direction, on the points of q.

    φ = q − q̄. The sixth-order and monotone forms are those of Xue (2000).
    """
    for j in range(region.south, region.north):
        for k in levels_in(extent, region, j):
            fetch_ahead(region, q, j, k)
            for n in columns_in(extent, region, j, k):
                p = point(j, k, n)
                tendency[p] += (
                    _diffusion(q, horizontal_background, rates.x, p, X)
                    + _diffusion(q, horizontal_background, rates.y, p, Y)
                    + _diffusion(q, background, rates.z, p, Z)
                )


@pointwise
def _diffusion(
    q: Field, background: Background | None, rates: DiffusionWeights, p: Point, d: Direction
) -> Real:
    ahead, behind = after(p, d), before(p, d)
    if background is None:
        neighbours = at(q, ahead) + at(q, behind)
        near = neighbours - TWO * at(q, p)
        far = (at(q, after(ahead, d)) + at(q, before(behind, d))) - neighbours
    else:
        near = _difference(q, background, ahead, d) - _difference(q, background, p, d)
        far = _difference(q, background, after(ahead, d), d) - _difference(q, background, behind, d)
    inflow = plus(rates.near * near, rates.far, p, far)
    inflow = _with_face_fluxes(inflow, q, background, rates.by_face, p, d)
    if background is None:
        return inflow
    return inflow * (HALF / at(background.mass, p))


@pointwise
def _with_face_fluxes(
    inflow: Real, q: Field, background: Background | None, rates: FaceRates | None, p: Point,
    d: Direction,
) -> Real:  # fmt: skip
    if rates is None:
        return inflow
    upper = _backward_flux(q, background, rates, after(p, d), d)
    return inflow + (upper - _backward_flux(q, background, rates, p, d))


@pointwise
def _backward_flux(
    q: Field, background: Background | None, rates: FaceRates, p: Point, d: Direction
) -> Real:
    """The higher-order diffusive flux through face p, positive toward lower indices."""
    own, twice = _difference(q, background, p, d), after(d, d)
    flux = rates.own * own + _pair(q, background, rates.near, p, d, d)
    return _downgradient(flux + _pair(q, background, rates.far, p, d, twice), own, rates.monotone)


@pointwise
def _pair(
    q: Field, background: Background | None, rate: Real | None, p: Point, d: Direction, gap: Point
) -> Real:
    if rate is None:
        return ZERO
    return rate * (
        _difference(q, background, after(p, gap), d) + _difference(q, background, before(p, gap), d)
    )


@pointwise
def _downgradient(flux: Real, step: Real, monotone: bool | None) -> Real:
    """The monotone flux limiter: zero in place of an upgradient flux."""
    if monotone is None:
        return flux
    return flux if ((flux > ZERO) & (step > ZERO)) | ((flux < ZERO) & (step < ZERO)) else ZERO


@pointwise
def _difference(q: Field, background: Background | None, p: Point, d: Direction) -> Real:
    """δφ on face p; times 2 m, where that varies."""
    if background is None:
        return face_difference(q, p, d)
    back = before(p, d)
    change = (at(q, p) - at(background.base, p)) - (at(q, back) - at(background.base, back))
    return (at(background.mass, p) + at(background.mass, back)) * change
