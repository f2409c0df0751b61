"""Grid-scale (large-scale) condensation without cloud: supersaturation precipitates at once."""

from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import ONE, ZERO, Field, Real, Region, at, point
from arpspy.physics.cumulus.held_rates import CallTimer, add_heating_and_drying
from arpspy.physics.microphysics.ambient import Ambient, air_at, ambient_of
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


class GridScaleRain:
    """The excess found at one call is removed evenly until the next. Removed at once, it would
    leave only one of leapfrog's two time levels."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._timer = CallTimer(context, context.settings.cumulus.condensation_interval)

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context = self._context
        base, grid, stored = context.base, context.grid, context.stored
        if self._timer.due(levels):
            state = levels.lagged
            ambient = ambient_of(state, base)
            _condense_and_precipitate(
                stored.condensation, stored.rain_rate, state.theta, state.vapour, ambient,
                stored.dry_density, grid.cells[None],
                grid.real(context.settings.condensation_humidity),
                grid.real(1 / self._timer.duration), grid.tile.region,
            )  # fmt: skip
        add_heating_and_drying(
            context, tendency, levels.current, stored.condensation, stored.condensation
        )


@kernel
def _condense_and_precipitate(
    condensation: Field, rain_flux: Field, theta: Field, vapour: Field, ambient: Ambient,
    density: Field, cells: Cells, humidity: Real, inverse_duration: Real, region: Region,
) -> None:  # fmt: skip
    """Set the condensation rate at cell centres and the surface rain rate, as in ARPS.

        δ = (qv − r qs)/(1 + L² r qs/(cp Rv T²))

    r is the threshold relative humidity. From the top down, a positive δ adds to the rain flux and
    a negative δ evaporates it.
    """
    for j in range(region.south, region.north):
        for n in range(region.width):
            p = point(j, 0, n)
            rain_flux[p[0], p[2]] = ZERO
        for k in range(region.top - 1, region.bottom - 1, -1):
            for n in range(region.width):
                p = point(j, k, n)
                pressure, exner, full_theta = air_at(ambient, at(theta, p), p)
                t, depth = full_theta * exner, thickness(cells, p)
                qs = humidity * _saturation(pressure, t)
                excess = (at(vapour, p) - qs) / (ONE + like(t, 1.346946e7) * qs / (t * t))
                above = rain_flux[p[0], p[2]]
                source = max(at(density, p) * depth * excess * inverse_duration, -above)
                rain_flux[p[0], p[2]] = above + source
                condensation[p] = source / depth


@pointwise
def _saturation(pressure: Real, t: Real) -> Real:
    """The formula of Tetens (1930), over ice below 260 K."""
    liquid = t >= like(t, 260)
    a = like(t, 17.2694) if liquid else like(t, 21.87456)
    b = like(t, 35.86) if liquid else like(t, 7.66)
    e = like(t, 610.78) * exp(a * (t - like(t, 273.16)) / (t - b))
    return like(t, 0.622) * e / (pressure - like(t, 0.378) * e)
