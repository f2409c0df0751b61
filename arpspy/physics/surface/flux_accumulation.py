"""Sensible, latent and ground heat fluxes, and their time integrals, for any surface scheme."""

from collections.abc import Callable

from arpspy.config.settings import Settings
from arpspy.constants import CP, LATENT_HEAT_OF_VAPORISATION
from arpspy.jit import kernel
from arpspy.numerics.stencil import Field, Region, column, point
from arpspy.physics.surface.lowest_level import ground_exner
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, Role, surface_fields
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


def sensible_heat(context: Context) -> Field:
    """H = cp π̄ ρ w′θ′, upward."""
    return CP * ground_exner(context) * context.stored.heat_flux


def latent_heat(context: Context) -> Field:
    """L E = L ρ w′qv′, upward."""
    return LATENT_HEAT_OF_VAPORISATION * context.stored.vapour_flux


def ground_heat(context: Context) -> Field:
    """G = Rn − H − L E, downward."""
    return context.stored.net_radiation - sensible_heat(context) - latent_heat(context)


def _momentum_flux(context: Context) -> tuple[Field, Field]:
    """In the user's orientation."""
    along, across = context.stored.momentum_flux_x, context.stored.momentum_flux_y
    return (0 - across, along) if context.grid.tile.rotated else (along, across)


def _output(*row: str, compute: Callable[[Context], Field], mean_series: bool = False) -> FieldSpec:
    (spec,) = surface_fields(
        Role.DERIVED, lambda s: s.output.fluxes, row, mean_series=mean_series,
        compute=lambda context, _: compute(context),
    )  # fmt: skip
    return spec


class FluxAccumulation(Process):
    """Accumulates the surface sensible heat flux and evaporation, once a step."""

    phase = Phase.ADJUSTMENT
    budget_term = None
    fields = (
        *surface_fields(
            Role.PERSISTENT, lambda s: s.output.fluxes,
            ("heat_given", "J m-2", "accumulated sensible heat", "shacc", ""),
            ("vapour_given", "kg m-2", "accumulated evaporation", "evapacc", ""),
            mean_series=True,
        ),
        _output("upward_u", "N m-2", "upward flux of x momentum", "usflx", "",
                compute=lambda context: _momentum_flux(context)[0]),
        _output("upward_v", "N m-2", "upward flux of y momentum", "vsflx", "",
                compute=lambda context: _momentum_flux(context)[1]),
        _output("upward_theta", "K kg m-2 s-1", "upward flux of potential temperature", "ptsflx",
                "", compute=lambda context: context.stored.heat_flux),
        _output("upward_vapour", "kg m-2 s-1", "upward flux of vapour", "qvsflx", "",
                compute=lambda context: context.stored.vapour_flux),
        _output("sensible_heat", "W m-2", "sensible heat flux", "shflx",
                "surface_upward_sensible_heat_flux", compute=sensible_heat, mean_series=True),
        _output("latent_heat", "W m-2", "latent heat flux", "lhflx",
                "surface_upward_latent_heat_flux", compute=latent_heat, mean_series=True),
    )  # fmt: skip

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.surface.active

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._capacity = CP * ground_exner(context)

    def adjust(self, new: State, levels: TimeLevels) -> None:
        context, stored = self.context, self.context.stored
        _accumulate(
            stored.heat_given, stored.vapour_given, stored.heat_flux, stored.vapour_flux,
            self._capacity, context.time_step.step, context.grid.tile.region,
        )  # fmt: skip


@kernel
def _accumulate(
    heat: Field, vapour: Field, heat_flux: Field, vapour_flux: Field, capacity: Field, step: float,
    region: Region,
) -> None:  # fmt: skip
    """Add Δt cp π̄ ρ w′θ′ to `heat` and Δt ρ w′qv′ to `vapour`, at the centre of each column."""
    for j in range(region.south, region.north):
        for n in range(region.width):
            c = column(point(j, 0, n))
            heat[c] += step * capacity[c] * heat_flux[c]
            vapour[c] += step * vapour_flux[c]
