"""The table of schemes. One joins a run by a line here: when it is on, and its class."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

from arpspy.config.options.boundaries import Floor, Lid, corrects_mass_flux, has_relaxation_zone
from arpspy.config.options.cumulus import has_cumulus, has_grid_scale_rain
from arpspy.config.options.dynamics import Coriolis, Integrator
from arpspy.config.options.land import has_ground, has_soil
from arpspy.config.options.mixing import Closure, SpongeTarget
from arpspy.config.options.moisture import complete_equations
from arpspy.config.options.tracer import has_tracer
from arpspy.dynamics.acoustic.gravity_waves import SmallStepTheta
from arpspy.dynamics.acoustic.terms import SmallStepTerm
from arpspy.dynamics.advection.advection import Advection
from arpspy.dynamics.advection.limited_transport import LimitedTransport
from arpspy.dynamics.boundaries.mass_flux_correction import MassFluxCorrection
from arpspy.dynamics.boundaries.open_pressure import ZeroGradientPressure
from arpspy.dynamics.boundaries.pressure_detrending import PressureDetrending
from arpspy.dynamics.boundaries.radiating_top import RadiatingTop
from arpspy.dynamics.boundaries.relaxation_zone import RelaxationZone
from arpspy.dynamics.boundaries.specified_boundaries import (
    BoundaryData,
    SpecifiedBoundaries,
    SpecifiedRelaxationZone,
    SpecifiedSponge,
)
from arpspy.dynamics.boundaries.top_bottom import PeriodicTopBottom, ZeroGradientEnds
from arpspy.dynamics.coriolis import FPlaneCoriolis, LocalCoriolis, needs_local_coriolis
from arpspy.dynamics.damping.numerical_diffusion import NumericalDiffusion
from arpspy.dynamics.damping.rayleigh_sponge import RayleighSponge
from arpspy.dynamics.damping.w_damping import VerticalDamping
from arpspy.dynamics.pressure import DiabaticPressureTendency, NonlinearDivergence, TwoStepExpansion
from arpspy.physics.cumulus.convection import KuoConvection
from arpspy.physics.cumulus.grid_scale import GridScaleRain
from arpspy.physics.cumulus.held_rates import RainAccumulation
from arpspy.physics.forcing.friction import Friction
from arpspy.physics.forcing.surface_wave import SurfaceWave
from arpspy.physics.microphysics.bryan_fritsch import MoistCompression
from arpspy.physics.microphysics.lin.scheme import LinIce
from arpspy.physics.microphysics.warm_rain import WarmRain
from arpspy.physics.surface.flux_accumulation import FluxAccumulation
from arpspy.physics.surface.flux_tendency import SurfaceFluxTendency
from arpspy.physics.surface.land_surface import BulkSurfaceFluxes, ForceRestoreSoil
from arpspy.physics.surface.prescribed_fluxes import PrescribedFluxes
from arpspy.physics.tracers.concentration import Concentration
from arpspy.physics.turbulence.boundary_layer import BoundaryLayerDepth, has_depth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.physics.turbulence.mixing import TurbulentMixing
from arpspy.state.context import Adjustment, Context, Source

Scheme = TypeVar("Scheme")
Choices = list[tuple[bool, Callable[[Context], Scheme]]]


class Schemes(NamedTuple):
    """In the order in which a stage calls them."""

    sources: list[Source]
    dampers: list[Source]
    forces: list[Source]
    small_step_terms: list[SmallStepTerm]
    estimates: list[Adjustment]  # after a stage that does not end the step
    adjustments: list[Adjustment]  # after the one that does
    closings: list[Adjustment]  # after its halos are filled, which they must leave so


def implicit_mixing(context: Context, sources: list[Source]) -> list[Source]:
    """The term that follows advection, where vertical mixing is implicit."""
    if not context.settings.turbulence.solves_columns:
        return []
    (mixing,) = (source for source in sources if isinstance(source, TurbulentMixing))
    swell = (
        None
        if context.settings.equations.boussinesq
        else DiabaticPressureTendency(context).add_heating
    )
    return [ImplicitMixing(context, mixing, swell)]


def make_schemes(
    context: Context, advection: Advection, boundary_data: BoundaryData | None = None
) -> Schemes:
    settings = context.settings
    top, bottom = settings.boundaries.top, settings.boundaries.bottom
    compressible = not settings.equations.boussinesq
    cloudy = settings.microphysics.moist and not has_grid_scale_rain(settings)
    staged = settings.time.integrator != Integrator.LEAPFROG
    microphysics = LinIce if settings.microphysics.has_ice else WarmRain
    sources: Choices[Source] = [
        (settings.surface.given, PrescribedFluxes),
        (has_ground(settings), ForceRestoreSoil if has_soil(settings) else BulkSurfaceFluxes),
        (has_depth(context), BoundaryLayerDepth),
        (settings.turbulence.closure != Closure.NONE, TurbulentMixing),
        (settings.surface.active, SurfaceFluxTendency),  # after whatever sets the fluxes
        (has_cumulus(settings), KuoConvection),
        (has_grid_scale_rain(settings), GridScaleRain),
    ]
    dampers: Choices[Source] = [
        (settings.smoothing.active, NumericalDiffusion),
        (settings.sponge.target == SpongeTarget.BASE_STATE, RayleighSponge),
        (has_relaxation_zone(settings), RelaxationZone),
        (settings.prescribed.friction_rate > 0, Friction),
        (settings.prescribed.amplitude != 0, SurfaceWave),
        (compressible, DiabaticPressureTendency),
    ]
    forces: Choices[Source] = [
        (
            settings.rotation.coriolis != Coriolis.NONE and not needs_local_coriolis(settings),
            FPlaneCoriolis,
        ),
        (needs_local_coriolis(settings), LocalCoriolis),
        (compressible, NonlinearDivergence),
        (complete_equations(settings), MoistCompression),
    ]
    small_step_terms: Choices[SmallStepTerm] = [
        (top == Lid.PERIODIC, PeriodicTopBottom),
        (top == Lid.RADIATING, RadiatingTop),
        (settings.sponge.w_rate > 0, VerticalDamping),
        (top == Lid.ZERO_GRADIENT or bottom == Floor.ZERO_GRADIENT, ZeroGradientEnds),
        (settings.acoustics.theta_on_small_step, SmallStepTheta),
        (has_relaxation_zone(settings), ZeroGradientPressure),
    ]
    estimates: Choices[Adjustment] = [
        (cloudy and staged, microphysics),
    ]
    adjustments: Choices[Adjustment] = [
        (settings.advection.limited, partial(LimitedTransport, advection=advection)),
        (cloudy, microphysics),
        (cloudy and settings.scalars_step_forward, TwoStepExpansion),
        (has_cumulus(settings), RainAccumulation),
        (has_tracer(settings), Concentration),
        (settings.surface.active, FluxAccumulation),
        (corrects_mass_flux(settings), MassFluxCorrection),
    ]
    closings: Choices[Adjustment] = [
        (settings.boundaries.detrend_pressure, PressureDetrending),
    ]

    if boundary_data:
        sides = partial(SpecifiedBoundaries, boundary_data=boundary_data)
        drawn = settings.sponge.target == SpongeTarget.EXTERNAL
        dampers[:0] = [
            (drawn, partial(SpecifiedSponge, boundary_data=boundary_data)),
            (True, partial(SpecifiedRelaxationZone, boundary_data=boundary_data)),
        ]
        small_step_terms.append((True, sides))
        estimates.append((True, sides))
        adjustments.append((True, sides))

    build = cache(lambda make: make(context))  # so a scheme that is in two lists is built once

    def made(choices: Choices[Scheme]) -> list[Scheme]:
        return [build(make) for on, make in choices if on]

    return Schemes(
        made(sources), made(dampers), made(forces), made(small_step_terms), made(estimates),
        made(adjustments), made(closings),
    )  # fmt: skip
