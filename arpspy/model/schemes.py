"""The table of schemes. One joins a run by a line here: when it is on, and its class."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

from arpspy.config.options.boundaries import Floor, Lid, relaxed, vented
from arpspy.config.options.cumulus import convects, rains_at_once
from arpspy.config.options.dynamics import Coriolis, Integrator
from arpspy.config.options.land import has_ground, has_soil
from arpspy.config.options.mixing import Closure, SpongeTarget
from arpspy.config.options.moisture import complete_equations
from arpspy.config.options.tracer import has_tracer
from arpspy.dynamics.advection import Advection
from arpspy.dynamics.coriolis import LocalRotation, Rotation, turns_by_column
from arpspy.dynamics.detrend import Detrending
from arpspy.dynamics.forcing import ForcedSides, ForcedSponge, ForcedZone, Outside
from arpspy.dynamics.friction import Friction
from arpspy.dynamics.gravity_waves import GravityWaves
from arpspy.dynamics.lids import LevelEnds, Seam
from arpspy.dynamics.pressure import Compression, Expansion, LeapingExpansion
from arpspy.dynamics.radiating_top import RadiatingTop
from arpspy.dynamics.ring_pressure import RingPressure
from arpspy.dynamics.small_step import SmallStepTerm
from arpspy.dynamics.smoothing import Smoothing
from arpspy.dynamics.sponge import Sponge
from arpspy.dynamics.transport import LimitedTransport
from arpspy.dynamics.venting import Venting
from arpspy.dynamics.w_damping import VerticalDamping
from arpspy.dynamics.zone import RelaxationZone
from arpspy.grid.context import Adjustment, Context, Source
from arpspy.physics.complete import MoistCompression
from arpspy.physics.cumulus.convection import KuoConvection
from arpspy.physics.cumulus.grid_scale import GridScaleRain
from arpspy.physics.cumulus.held import RainGauge
from arpspy.physics.fluxes.entry import FluxEntry
from arpspy.physics.fluxes.given import GivenFlux
from arpspy.physics.ice.scheme import ThreeIce
from arpspy.physics.land.ground import Ground, LivingGround
from arpspy.physics.land.ledger import Ledger
from arpspy.physics.surface_wave import SurfaceWave
from arpspy.physics.tracer import TracerBudget
from arpspy.physics.turbulence.boundary_layer import LayerDepth, has_depth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.physics.turbulence.mixing import Mixing
from arpspy.physics.warm_rain import WarmRain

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
    """The force that follows advection, in a run whose `Mixing` is implicit in the vertical."""
    if not context.settings.turbulence.solves_columns:
        return []
    (mixing,) = (source for source in sources if isinstance(source, Mixing))
    swell = None if context.settings.equations.boussinesq else Expansion(context).add_heating
    return [ImplicitMixing(context, mixing, swell)]


def make_schemes(context: Context, advection: Advection, outside: Outside | None = None) -> Schemes:
    settings = context.settings
    top, bottom = settings.boundaries.top, settings.boundaries.bottom
    compressible = not settings.equations.boussinesq
    cloudy = settings.microphysics.moist and not rains_at_once(settings)
    staged = settings.time.integrator != Integrator.LEAPFROG
    microphysics = ThreeIce if settings.microphysics.has_ice else WarmRain
    sources: Choices[Source] = [
        (settings.surface.given, GivenFlux),
        (has_ground(settings), LivingGround if has_soil(settings) else Ground),
        (has_depth(context), LayerDepth),
        (settings.turbulence.closure != Closure.NONE, Mixing),
        (settings.surface.active, FluxEntry),  # after whatever sets the fluxes
        (convects(settings), KuoConvection),
        (rains_at_once(settings), GridScaleRain),
    ]
    dampers: Choices[Source] = [
        (settings.smoothing.active, Smoothing),
        (settings.sponge.target == SpongeTarget.BASE_STATE, Sponge),
        (relaxed(settings), RelaxationZone),
        (settings.prescribed.friction_rate > 0, Friction),
        (settings.prescribed.amplitude != 0, SurfaceWave),
        (compressible, Expansion),
    ]
    forces: Choices[Source] = [
        (settings.rotation.coriolis != Coriolis.NONE and not turns_by_column(settings), Rotation),
        (turns_by_column(settings), LocalRotation),
        (compressible, Compression),
        (complete_equations(settings), MoistCompression),
    ]
    small_step_terms: Choices[SmallStepTerm] = [
        (top == Lid.PERIODIC, Seam),
        (top == Lid.RADIATING, RadiatingTop),
        (settings.sponge.w_rate > 0, VerticalDamping),
        (top == Lid.ZERO_GRADIENT or bottom == Floor.ZERO_GRADIENT, LevelEnds),
        (settings.acoustics.theta_on_small_step, GravityWaves),
        (relaxed(settings), RingPressure),
    ]
    estimates: Choices[Adjustment] = [
        (cloudy and staged, microphysics),
    ]
    adjustments: Choices[Adjustment] = [
        (settings.advection.limited, partial(LimitedTransport, advection=advection)),
        (cloudy, microphysics),
        (cloudy and settings.scalars_step_forward, LeapingExpansion),
        (convects(settings), RainGauge),
        (has_tracer(settings), TracerBudget),
        (settings.surface.active, Ledger),
        (vented(settings), Venting),
    ]
    closings: Choices[Adjustment] = [
        (settings.boundaries.detrend_pressure, Detrending),
    ]

    if outside:
        sides = partial(ForcedSides, outside=outside)
        drawn = settings.sponge.target == SpongeTarget.EXTERNAL
        dampers[:0] = [
            (drawn, partial(ForcedSponge, outside=outside)),
            (True, partial(ForcedZone, outside=outside)),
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
