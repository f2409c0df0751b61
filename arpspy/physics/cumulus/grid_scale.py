"""Grid-scale rain with no cloud: vapour beyond saturation falls out at once."""

from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import ONE, ZERO, Field, Real, Region, at, point
from arpspy.physics.cumulus.held_rates import Timer, release
from arpspy.physics.microphysics.ambient import Ambient, air_at, ambient_of
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class GridScaleRain:
    """The excess found at one call is removed evenly until the next. Removed at once, it would
    leave only one of leapfrog's two time levels."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._timer = Timer(context, context.settings.cumulus.condensation_interval)

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context = self._context
        base, grid, stored = context.base, context.grid, context.stored
        if self._timer.due(levels):
            state = levels.lagged
            ambient = ambient_of(state, base)
            _rain_out(
                stored.condensation, stored.rain_rate, state.theta, state.vapour, ambient,
                stored.dry_density, grid.cells[None],
                grid.real(context.settings.condensation_humidity),
                grid.real(1 / self._timer.duration), grid.tile.region,
            )  # fmt: skip
        release(context, tendency, levels.current, stored.condensation, stored.condensation)


@kernel
def _rain_out(
    condensation: Field, falling: Field, theta: Field, vapour: Field, ambient: Ambient,
    density: Field, cells: Cells, humidity: Real, inverse_duration: Real, region: Region,
) -> None:  # fmt: skip
    """δ = (qv − r qs)/(1 + L² r qs/(cp Rv T²)), from the top down. A negative δ evaporates the
    falling water for as long as that lasts, and what is left at the ground is the rain."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            falling[p[0], p[2]] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                pressure, exner, whole_theta = air_at(ambient, at(theta, p), p)
                t, depth = whole_theta * exner, thickness(cells, p)
                qs = humidity * _saturation(pressure, t)
                excess = (at(vapour, p) - qs) / (ONE + like(t, 1.346946e7) * qs / (t * t))
                above = falling[p[0], p[2]]
                gain = max(at(density, p) * depth * excess * inverse_duration, -above)
                falling[p[0], p[2]] = above + gain
                condensation[p] = gain / depth


@pointwise
def _saturation(pressure: Real, t: Real) -> Real:
    """The formula of Tetens (1930), over ice below 260 K."""
    liquid = t >= like(t, 260)
    growth = like(t, 17.2694) if liquid else like(t, 21.87456)
    offset = like(t, 35.86) if liquid else like(t, 7.66)
    e = like(t, 610.78) * exp(growth * (t - like(t, 273.16)) / (t - offset))
    return like(t, 0.622) * e / (pressure - like(t, 0.378) * e)
