"""Detects numerical instability, and reports where it is."""

import numpy as np

from arpspy.errors import UnstableError
from arpspy.jit import kernel
from arpspy.numerics.stencil import OWN_ROW, ZERO, Field, Real, Region, Vector, at, point
from arpspy.state.context import Context
from arpspy.state.core_fields import CORE_FIELDS
from arpspy.state.state import State

WIND_LIMIT = 150.0  # m/s, for any component


class StabilityCheck:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._unstable_rows = np.zeros(context.grid.tile.y.length, dtype=np.bool_)
        # A passive scalar does not act on the wind, so it needs a check of its own.
        self._passive = {
            spec: np.zeros_like(self._unstable_rows)
            for spec in context.fields.prognostic
            if not (spec.water or spec.clipped or spec in CORE_FIELDS)
        }

    def scan(self, state: State) -> None:
        grid = self._context.grid
        _find_unstable_rows(
            self._unstable_rows, state.wind, grid.real(WIND_LIMIT), grid.tile.region
        )
        for spec, rows in self._passive.items():
            field, limit = state[spec.name], np.finfo(grid.real).max
            _find_unstable_rows(rows, Vector(field, ZERO, ZERO), limit, grid.tile.region)

    def check(self, state: State, time: float) -> None:
        """Of the state that was last scanned."""
        if self._context.communicator.any(bool(self._unstable_rows.any())):
            raise UnstableError(
                f"The run went unstable at t = {time:g} s: {self._worst_wind(state)}. "
                "A shorter dtbig or dtsml usually cures this; `arpspy check` shows their limits."
            )
        for spec, rows in self._passive.items():
            if self._context.communicator.any(bool(rows.any())):
                raise UnstableError(
                    f"The run went unstable at t = {time:g} s: {spec.history_name or spec.name} is "
                    "not finite. Its forcing may be undefined there, or too stiff for dtbig."
                )

    def _worst_wind(self, state: State) -> str:
        grid = self._context.grid
        names = ("v", "u", "w") if grid.tile.rotated else ("u", "v", "w")
        winds = [(spec, field) for spec, field in state if spec.stagger]
        worst = []
        for name, (spec, field) in zip(names, winds, strict=True):
            inside = grid.tile.prognostic(spec.stagger)
            speed = np.nan_to_num(np.abs(field[inside]), nan=np.inf, posinf=np.inf)
            index = np.unravel_index(speed.argmax(), speed.shape)
            coordinates = (*grid.positions(spec.stagger), grid.height(spec.stagger))
            place = [np.broadcast_to(c, field.shape)[inside][index] for c in coordinates]
            worst.append((float(speed[index]), name, place))
        size, name, (x, y, z) = max(self._context.communicator.gather(max(worst)))
        what = f"|{name}| reached {size:.4g} m/s" if np.isfinite(size) else f"{name} is not finite"
        return f"{what} at x = {x:.0f} m, y = {y:.0f} m, z = {z:.0f} m"


@kernel(reach=OWN_ROW)
def _find_unstable_rows(unstable: Field, wind: Vector, limit: Real, region: Region) -> None:
    """Mark each row in which |u|, |v| or |w| exceeds the limit, or is NaN."""
    for j in range(region.south, region.north):
        bounded = True
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                # Every comparison with NaN is false, so NaN is caught too.
                bounded &= abs(at(wind.x, p)) <= limit
                bounded &= abs(at(wind.y, p)) <= limit
                bounded &= abs(at(wind.z, p)) <= limit
        unstable[j] = not bounded
