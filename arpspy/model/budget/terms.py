"""The budgets, their terms, and the term to which each scheme's work is put down."""

from enum import Enum, auto
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.dynamics.advection.advection import Advection
from arpspy.dynamics.advection.limited_transport import LimitedTransport
from arpspy.dynamics.boundaries.lateral import LateralBoundaries
from arpspy.dynamics.boundaries.mass_flux_correction import MassFluxCorrection
from arpspy.dynamics.boundaries.pressure_detrending import PressureDetrending
from arpspy.dynamics.boundaries.relaxation_zone import RelaxationZone
from arpspy.dynamics.boundaries.specified_boundaries import (
    SpecifiedBoundaries,
    SpecifiedRelaxationZone,
)
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.coriolis import FPlaneCoriolis, LocalCoriolis
from arpspy.dynamics.damping.numerical_diffusion import NumericalDiffusion
from arpspy.dynamics.damping.rayleigh_sponge import RayleighSponge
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
from arpspy.physics.surface.land_surface import BulkSurfaceFluxes
from arpspy.physics.surface.prescribed_fluxes import PrescribedFluxes
from arpspy.physics.tracers.concentration import Concentration
from arpspy.physics.turbulence.boundary_layer import BoundaryLayerDepth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.physics.turbulence.mixing import TurbulentMixing

MASS, WATER, KINETIC, ENERGY = "mass", "water", "kinetic", "energy"
UNITS = {MASS: "kg", WATER: "kg", KINETIC: "J", ENERGY: "J"}
AMOUNTS = {MASS: "dry air", WATER: "water", KINETIC: "kinetic energy", ENERGY: "total energy"}


def budgets_of(settings: Settings) -> tuple[str, ...]:
    """Boussinesq air has a fixed mass, and no internal energy."""
    compressible, moist = not settings.equations.boussinesq, settings.microphysics.moist
    kept = {MASS: compressible, WATER: moist, KINETIC: True, ENERGY: compressible}
    return tuple(name for name in kept if kept[name] and settings.output.budget_steps)


class Effect(Enum):
    """A kind of change that a scheme makes, for which there is a gauge."""

    MOMENTUM = auto()  # of the wind
    HEAT_AND_WATER = auto()  # of θ and water, at constant dry density
    PRESSURE = auto()  # of π′, at constant θ and water
    CLIPPING = auto()  # of negative water to zero


class Term(NamedTuple):
    name: str
    cause: str
    budgets: tuple[str, ...]
    effects: tuple[Effect, ...] = ()

    def account(self, budget: str) -> str:
        """Its name in the statistics file."""
        return f"budget_{budget}_{self.name}"


_ALL, _WORK = (MASS, WATER, KINETIC, ENERGY), (KINETIC, ENERGY)
_MOMENTUM, _HEAT, _BOTH = (
    (Effect.MOMENTUM,),
    (Effect.HEAT_AND_WATER,),
    (Effect.MOMENTUM, Effect.HEAT_AND_WATER),
)

BOUNDARIES = Term("boundaries", "flow through open boundaries", _ALL)
RAIN = Term("rain", "precipitation", (WATER,))
CLIPPING = Term("clipping", "clipping of negative water", (WATER,), (Effect.CLIPPING,))
DETRENDING = Term("detrending", "removal of the mean pressure", (MASS, WATER, ENERGY))
# These three only move energy about, or turn one form of it into another.
ADVECTION = Term("advection", "advection within the domain", (KINETIC,), _MOMENTUM)
BUOYANCY = Term("buoyancy", "buoyancy", (KINETIC,), _MOMENTUM)
PRESSURE = Term("pressure", "the pressure gradient and the damping of sound", (KINETIC,))
FILTER = Term("time_filter", "leapfrog's time filter", _WORK)
BASE_WIND = Term("base_wind", "changes of the base wind", _WORK)
MIXING = Term("mixing", "turbulent mixing", (WATER, *_WORK), _BOTH)
SURFACE = Term("surface", "surface fluxes", (WATER, *_WORK), _BOTH)
CUMULUS = Term("cumulus", "cumulus and grid-scale rain", (ENERGY,), _HEAT)
MICROPHYSICS = Term("microphysics", "latent heat and falling water", (ENERGY,), _HEAT)
ZONE = Term("zone", "the relaxation zone", _ALL, (*_BOTH, Effect.PRESSURE))
OTHER = Term("other", "other schemes", (WATER, *_WORK), _BOTH)

# A scheme with no term changes nothing that another's gauge reads. One that is not listed is OTHER.
TERMS: dict[type, tuple[Term, ...]] = {
    TurbulentMixing: (MIXING,),
    ImplicitMixing: (MIXING,),
    PrescribedFluxes: (SURFACE,),
    SurfaceFluxTendency: (SURFACE,),
    SurfaceWave: (SURFACE,),
    KuoConvection: (CUMULUS,),
    GridScaleRain: (CUMULUS,),
    NumericalDiffusion: (Term("smoothing", "numerical smoothing", (WATER, *_WORK), _BOTH),),
    RayleighSponge: (Term("sponge", "the Rayleigh layer", _WORK, _BOTH),),
    RelaxationZone: (ZONE,),
    SpecifiedRelaxationZone: (ZONE,),
    Friction: (Term("friction", "linear friction", _WORK, _MOMENTUM),),
    FPlaneCoriolis: (Term("coriolis", "the Coriolis force", _WORK, _MOMENTUM),),
    LocalCoriolis: (Term("coriolis", "the Coriolis force and curvature", _WORK, _MOMENTUM),),
    MoistCompression: (MICROPHYSICS,),
    Advection: (ADVECTION,),
    Buoyancy: (BUOYANCY,),
    LimitedTransport: (ADVECTION._replace(effects=()),),
    WarmRain: (CLIPPING, MICROPHYSICS),
    LinIce: (CLIPPING, MICROPHYSICS),
    RainAccumulation: (CLIPPING,),
    **dict.fromkeys(
        (
            BulkSurfaceFluxes,
            BoundaryLayerDepth,
            FluxAccumulation,
            Concentration,
            SpecifiedBoundaries,
        ),
        (),
    ),
    **dict.fromkeys(
        (
            DiabaticPressureTendency,
            TwoStepExpansion,
            NonlinearDivergence,
            LateralBoundaries,
            PressureDetrending,
            MassFluxCorrection,
        ),
        (),
    ),
}


def terms_of(scheme: object) -> tuple[Term, ...]:
    return next((TERMS[kind] for kind in type(scheme).__mro__ if kind in TERMS), (OTHER,))


def describe(term: Term, budget: str) -> tuple[str, str]:
    """An account's unit and meaning."""
    return UNITS[budget], f"{AMOUNTS[budget]} gained so far by {term.cause}"
