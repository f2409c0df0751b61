"""The budgets, their terms, and the term to which each scheme's work is put down."""

from enum import Enum, auto
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.dynamics.advection import Advection
from arpspy.dynamics.buoyancy import Buoyancy
from arpspy.dynamics.coriolis import LocalRotation, Rotation
from arpspy.dynamics.detrend import Detrending
from arpspy.dynamics.forcing import ForcedSides, ForcedZone
from arpspy.dynamics.friction import Friction
from arpspy.dynamics.pressure import Compression, Expansion, LeapingExpansion
from arpspy.dynamics.sides import Sides
from arpspy.dynamics.smoothing import Smoothing
from arpspy.dynamics.sponge import Sponge
from arpspy.dynamics.transport import LimitedTransport
from arpspy.dynamics.venting import Venting
from arpspy.dynamics.zone import RelaxationZone
from arpspy.physics.complete import MoistCompression
from arpspy.physics.cumulus.convection import KuoConvection
from arpspy.physics.cumulus.grid_scale import GridScaleRain
from arpspy.physics.cumulus.held import RainGauge
from arpspy.physics.fluxes.entry import FluxEntry
from arpspy.physics.fluxes.given import GivenFlux
from arpspy.physics.ice.scheme import ThreeIce
from arpspy.physics.land.ground import Ground
from arpspy.physics.land.ledger import Ledger
from arpspy.physics.surface_wave import SurfaceWave
from arpspy.physics.tracer import TracerBudget
from arpspy.physics.turbulence.boundary_layer import LayerDepth
from arpspy.physics.turbulence.implicit import ImplicitMixing
from arpspy.physics.turbulence.mixing import Mixing
from arpspy.physics.warm_rain import WarmRain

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

    PUSH = auto()  # of the wind
    HEAT = auto()  # of θ and water, at constant dry density
    SQUEEZE = auto()  # of π′, at constant θ and water
    CLIP = auto()  # of negative water to zero


class Term(NamedTuple):
    name: str
    cause: str
    budgets: tuple[str, ...]
    effects: tuple[Effect, ...] = ()

    def account(self, budget: str) -> str:
        """Its name in the statistics file."""
        return f"budget_{budget}_{self.name}"


_ALL, _WORK = (MASS, WATER, KINETIC, ENERGY), (KINETIC, ENERGY)
_PUSH, _HEAT, _BOTH = (Effect.PUSH,), (Effect.HEAT,), (Effect.PUSH, Effect.HEAT)

BOUNDARIES = Term("boundaries", "flow through open boundaries", _ALL)
RAIN = Term("rain", "precipitation", (WATER,))
CLIPPING = Term("clipping", "clipping of negative water", (WATER,), (Effect.CLIP,))
DETRENDING = Term("detrending", "removal of the mean pressure", (MASS, WATER, ENERGY))
# These three only move energy about, or turn one form of it into another.
ADVECTION = Term("advection", "advection within the domain", (KINETIC,), _PUSH)
BUOYANCY = Term("buoyancy", "buoyancy", (KINETIC,), _PUSH)
PRESSURE = Term("pressure", "the pressure gradient and the damping of sound", (KINETIC,))
FILTER = Term("time_filter", "leapfrog's time filter", _WORK)
BASE_WIND = Term("base_wind", "changes of the base wind", _WORK)
MIXING = Term("mixing", "turbulent mixing", (WATER, *_WORK), _BOTH)
SURFACE = Term("surface", "surface fluxes", (WATER, *_WORK), _BOTH)
CUMULUS = Term("cumulus", "cumulus and grid-scale rain", (ENERGY,), _HEAT)
MICROPHYSICS = Term("microphysics", "latent heat and falling water", (ENERGY,), _HEAT)
ZONE = Term("zone", "the relaxation zone", _ALL, (*_BOTH, Effect.SQUEEZE))
OTHER = Term("other", "other schemes", (WATER, *_WORK), _BOTH)

# A scheme with no term changes nothing that another's gauge reads. One that is not listed is OTHER.
TERMS: dict[type, tuple[Term, ...]] = {
    Mixing: (MIXING,),
    ImplicitMixing: (MIXING,),
    GivenFlux: (SURFACE,),
    FluxEntry: (SURFACE,),
    SurfaceWave: (SURFACE,),
    KuoConvection: (CUMULUS,),
    GridScaleRain: (CUMULUS,),
    Smoothing: (Term("smoothing", "numerical smoothing", (WATER, *_WORK), _BOTH),),
    Sponge: (Term("sponge", "the Rayleigh layer", _WORK, _BOTH),),
    RelaxationZone: (ZONE,),
    ForcedZone: (ZONE,),
    Friction: (Term("friction", "linear friction", _WORK, _PUSH),),
    Rotation: (Term("coriolis", "the Coriolis force", _WORK, _PUSH),),
    LocalRotation: (Term("coriolis", "the Coriolis force and curvature", _WORK, _PUSH),),
    MoistCompression: (MICROPHYSICS,),
    Advection: (ADVECTION,),
    Buoyancy: (BUOYANCY,),
    LimitedTransport: (ADVECTION._replace(effects=()),),
    WarmRain: (CLIPPING, MICROPHYSICS),
    ThreeIce: (CLIPPING, MICROPHYSICS),
    RainGauge: (CLIPPING,),
    **dict.fromkeys((Ground, LayerDepth, Ledger, TracerBudget, ForcedSides), ()),
    **dict.fromkeys((Expansion, LeapingExpansion, Compression, Sides, Detrending, Venting), ()),
}


def terms_of(scheme: object) -> tuple[Term, ...]:
    return next((TERMS[kind] for kind in type(scheme).__mro__ if kind in TERMS), (OTHER,))


def describe(term: Term, budget: str) -> tuple[str, str]:
    """An account's unit and meaning."""
    return UNITS[budget], f"{AMOUNTS[budget]} gained so far by {term.cause}"
