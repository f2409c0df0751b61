"""Grid-scale (large-scale) condensation without cloud: supersaturation precipitates at once."""

from dataclasses import dataclass

from arpspy.config.options.cumulus import has_grid_scale_rain
from arpspy.config.options.declare import Options, option
from arpspy.config.settings import Settings
from arpspy.grid.cells import Cells, thickness
from arpspy.jit import kernel, pointwise, recordable
from arpspy.numerics.elementary import exp, like
from arpspy.numerics.stencil import ONE, ZERO, Field, Real, Region, at, point
from arpspy.physics.cumulus.held_rates import add_heating_and_drying, holding_time
from arpspy.physics.microphysics.ambient import Ambient, air_at, ambient_of
from arpspy.physics.microphysics.species import CLOUD, SURFACE_PRECIPITATION
from arpspy.state.context import Context
from arpspy.state.fields import Volume
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


@dataclass(frozen=True)
class GridScaleRainOptions(Options):
    interval: float = option(
        "qpfgfrq", "microphysics", 120.0, "Time between calls of grid-scale rain, for cnvctopt = 1",
        unit="s", above=0, when=has_grid_scale_rain,
    )  # fmt: skip


class GridScaleRain(Process):
    """The excess found at one call is removed evenly until the next. Removed at once, it would
    leave only one of leapfrog's two time levels."""

    options = GridScaleRainOptions
    budget_term = "cumulus"
    fields = (
        CLOUD, *SURFACE_PRECIPITATION,
        Volume("condensation", "kg m-3 s-1", "loss of vapour to grid-scale rain", persistent=True,
               history_name=""),
    )  # fmt: skip
    interval_key = "qpfgfrq"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_grid_scale_rain(settings)

    @classmethod
    def interval_in(cls, settings: Settings) -> float:
        return settings.of(GridScaleRainOptions).interval

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._duration = holding_time(context.settings, self.interval_in(context.settings))

    @recordable
    def update(self, levels: TimeLevels) -> None:
        context, state = self.context, levels.lagged
        grid, stored = context.grid, context.stored
        _condense_and_precipitate(
            stored.condensation, stored.rain_rate, state.theta, state.vapour,
            ambient_of(state, context.base), stored.dry_density, grid.cells[None],
            grid.real(context.settings.condensation_humidity), grid.real(1 / self._duration),
            grid.tile.region,
        )  # fmt: skip

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        rate = self.context.stored.condensation
        add_heating_and_drying(self.context, tendency, levels.current, rate, rate)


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
                saturated = humidity * _saturation(pressure, t)
                excess = (at(vapour, p) - saturated) / (
                    ONE + like(t, 1.346946e7) * saturated / (t * t)
                )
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
