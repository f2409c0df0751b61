"""The radiation condition for the outward wind U on the outermost face of an open side.

    ∂U/∂t = −c ∂U/∂n   for c > 0,        ∂U/∂t = r c (U − Ū)/Δ   for c < 0

The speed c is U plus a fixed phase speed (Klemp and Wilhelmson 1978), or is measured one face
inside (Orlanski 1976), level by level or as a vertical mean (Durran and Klemp 1983). The fixed
speed may be that of the deepest hydrostatic wave, (1/π) ∫ N dz.

The difference is always taken at the level where the update starts. At leapfrog's middle level it
would amplify the computational mode once c Δt/Δ exceeds about twice the time filter's strength.
"""

from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import OpenScheme, OpenWind, uses_orlanski_speed
from arpspy.constants import GRAVITY
from arpspy.grid.grid import shifted
from arpspy.jit import kernel
from arpspy.numerics.stencil import (
    ONE,
    TWO,
    ZERO,
    Coefficient,
    Direction,
    Field,
    Real,
    Region,
    Z,
    after,
    at,
    before,
)
from arpspy.state.context import Context
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class BoundaryFaces(NamedTuple):
    """The outermost faces along one side."""

    region: Region
    first: int  # the column in which the region starts
    outward: Direction
    sign: Real  # of a wind component that points outward
    inverse_spacing: Real


def fixed_speed(context: Context) -> float:
    boundaries = context.settings.boundaries
    computed = boundaries.open_wind == OpenWind.HYDROSTATIC_SPEED
    return hydrostatic_speed(context) if computed else boundaries.phase_speed


def hydrostatic_speed(context: Context) -> float:
    """The fastest of any column. In each cell N Δz = √(g Δz δθ̄/θ̄)."""
    grid, base = context.grid, context.base
    steps = grid.broadcast(base.theta_step).astype(np.float64)
    relative_step = np.maximum(steps + shifted(steps, Z, -1), 0) / (2 * grid.broadcast(base.theta))
    layers = np.broadcast_to(np.sqrt(GRAVITY * grid.thickness() * relative_step), grid.tile.shape)
    depths = np.cumsum(layers[grid.tile.physical()], axis=1)
    return context.reductions.maximum(depths.max()) / np.pi


class RadiationCondition:
    def __init__(
        self, context: Context, name: str, faces: BoundaryFaces, phase_speed: float
    ) -> None:
        boundaries, self._real = context.settings.boundaries, context.grid.real
        self._name, self._faces, self._base = name, faces, context.base.of(context.fields[name])
        self._scheme = boundaries.open_scheme
        self._phase_speed = self._real(phase_speed)
        if boundaries.open_wind == OpenWind.HYDROSTATIC_SPEED:
            self._scheme = OpenScheme.FIXED_SPEED_SMALL_STEP
        self._measured = uses_orlanski_speed(context.settings)
        self._relaxation = self._real(boundaries.inflow_relaxation)
        self._small_step = self._real(context.settings.small_step)
        if self._measured:
            # Held from the end of one step through the next, a point outside the faces, where no
            # two sides share a corner.
            self._speed = context.stored.exit_speed

    def set_tendency(self, tendency: State, levels: TimeLevels) -> None:
        name = self._name
        if self._measured:
            _radiate_at_measured_speed(
                tendency[name], levels.lagged[name], levels.current[name], self._base,
                self._speed, self._faces, self._relaxation, self._real(levels.dt / 2),
                self._faces.region,
            )  # fmt: skip
        elif self._scheme == OpenScheme.FIXED_SPEED:
            self._radiate_at_fixed_speed(tendency, levels.lagged, self._real(levels.dt))
        else:
            self.update_tendency(tendency, levels.lagged)

    def update_tendency(self, tendency: State, state: State) -> None:
        if self._scheme == OpenScheme.FIXED_SPEED_SMALL_STEP:
            self._radiate_at_fixed_speed(tendency, state, self._small_step)

    def measure_speed(self, new: State, levels: TimeLevels) -> None:
        if self._measured and levels.lagged[self._name] is not levels.current[self._name]:
            name, half_dt = self._name, self._real(levels.dt / 2)
            averaged = self._scheme == OpenScheme.MEAN_ORLANSKI
            _measure_speed(
                self._speed, levels.lagged[name], levels.current[name], new[name], self._faces,
                half_dt, averaged, self._faces.region,
            )  # fmt: skip

    def _radiate_at_fixed_speed(self, tendency: State, state: State, dt: Real) -> None:
        _radiate_at_fixed_speed(
            tendency[self._name], state[self._name], self._base, self._phase_speed, self._faces,
            self._relaxation, dt, self._faces.region,
        )  # fmt: skip


def _inward(*arguments: object) -> tuple[int, int]:
    (faces,) = (argument for argument in arguments if isinstance(argument, BoundaryFaces))
    return 2 * abs(faces.outward[0]), 2 * abs(faces.outward[0])


@kernel(reach=_inward)
def _radiate_at_fixed_speed(
    tendency: Field, wind: Field, base: Coefficient, phase_speed: Real, faces: BoundaryFaces,
    relaxation: Real, dt: Real, region: Region,
) -> None:  # fmt: skip
    """∂U/∂t = −(U + c*) ∂U/∂n, on the outermost faces (Klemp and Wilhelmson 1978).

    Forward and upstream. The rate is capped where one update would overshoot.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for i in range(faces.first, faces.first + region.width):
                p = j, k, i
                rate = (faces.sign * at(wind, p) + phase_speed) * faces.inverse_spacing
                if rate > ZERO:
                    inner = at(wind, before(p, faces.outward))
                    tendency[p] = min(rate, ONE / dt) * (inner - at(wind, p))
                else:
                    tendency[p] = relaxation * rate * (at(wind, p) - at(base, p))


@kernel(reach=_inward)
def _radiate_at_measured_speed(
    tendency: Field, lagged: Field, current: Field, base: Coefficient, speed: Field,
    faces: BoundaryFaces, relaxation: Real, half_dt: Real, region: Region,
) -> None:  # fmt: skip
    """∂U/∂t = −c ∂U/∂n, on the outermost faces, with the diagnosed c of Orlanski (1976).

    Centred in time, with U on the face itself as the mean of its old and new values.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for i in range(faces.first, faces.first + region.width):
                p = j, k, i
                rate = at(speed, after(p, faces.outward)) * faces.inverse_spacing
                if rate > ZERO:
                    inner = at(current, before(p, faces.outward))
                    tendency[p] = rate / (ONE + rate * half_dt) * (inner - at(lagged, p))
                else:
                    tendency[p] = relaxation * rate * (at(lagged, p) - at(base, p))


@kernel(reach=_inward)
def _measure_speed(
    speed: Field, lagged: Field, current: Field, new: Field, faces: BoundaryFaces, half_dt: Real,
    averaged: bool, region: Region,
) -> None:  # fmt: skip
    """Orlanski's (1976) phase speed c = −(∂U/∂t)/(∂U/∂n), one face inside the boundary.

    It inverts the scheme of `_radiate_at_measured_speed`, with a Courant number of at most one. If
    `averaged`, c is the vertical mean of its outward part (Durran and Klemp 1983).
    """
    fastest = ONE / (half_dt * faces.inverse_spacing)
    for j in range(region.south, region.north):
        for i in range(faces.first, faces.first + region.width):
            row, _, column = after((j, 0, i), faces.outward)
            outward_sum = ZERO * fastest
            for k in range(region.bottom, region.top):
                p = before((j, k, i), faces.outward)
                decrease = at(lagged, p) - at(new, p)
                slope = at(lagged, p) + at(new, p) - TWO * at(current, before(p, faces.outward))
                courant = min(max(decrease / slope, -ONE), ONE) if slope != ZERO else ZERO
                speed[row, k, column] = courant * fastest
                outward_sum += max(courant * fastest, ZERO)
            if averaged:
                mean = outward_sum / speed.dtype.type(region.top - region.bottom)
                for k in range(region.bottom, region.top):
                    speed[row, k, column] = mean
