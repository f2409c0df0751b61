"""The budgets, and the terms under which they count what each process does."""

from enum import Enum, auto
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.state.fields import FieldSpec, FieldTable

MASS, WATER, KINETIC, ENERGY = "mass", "water", "kinetic", "energy"
TRACERS = "tracer"  # stands for the budgets `tracer_NAME`, one for each passive tracer
UNITS = {MASS: "kg", WATER: "kg", KINETIC: "J", ENERGY: "J"}
AMOUNTS = {MASS: "dry air", WATER: "water", KINETIC: "kinetic energy", ENERGY: "total energy"}


class Effect(Enum):
    """A kind of change that a process makes, for which there is a budget integral."""

    MOMENTUM = auto()
    SCALARS = auto()  # θ, water and tracers, at constant dry density
    PRESSURE = auto()  # π′, at constant θ and water
    CLIPPING = auto()  # of negative water to zero


class Term(NamedTuple):
    """By default it counts any change of the wind and the scalars."""

    name: str
    cause: str
    budgets: tuple[str, ...] = (WATER, KINETIC, ENERGY, TRACERS)
    effects: tuple[Effect, ...] = (Effect.MOMENTUM, Effect.SCALARS)

    @property
    def heats(self) -> bool:
        """Whether θ or vapour may change, so that the pressure must respond."""
        return ENERGY in self.budgets and Effect.SCALARS in self.effects

    def counts_in(self, budget: str) -> bool:
        return budget in self.budgets or budget.partition("_")[0] in self.budgets

    def series_name(self, budget: str) -> str:
        """In the statistics file."""
        return f"budget_{budget}_{self.name}"


ALL, WORK = (MASS, WATER, KINETIC, ENERGY, TRACERS), (KINETIC, ENERGY)
OF_MOMENTUM, OF_SCALARS = (Effect.MOMENTUM,), (Effect.SCALARS,)

# The terms that several processes share, or that the model itself counts.
BOUNDARIES = Term("boundaries", "flow through open boundaries", ALL, ())
ZONE = Term("zone", "the relaxation zone", ALL, (*OF_MOMENTUM, *OF_SCALARS, Effect.PRESSURE))
PRECIPITATION = Term("rain", "precipitation", (WATER,), ())
CLIPPING = Term("clipping", "clipping of negative water", (WATER,), (Effect.CLIPPING,))
DETRENDING = Term("detrending", "removal of the mean pressure", (MASS, WATER, ENERGY, TRACERS), ())
FILTER = Term("time_filter", "leapfrog's Asselin filter", WORK, ())
BASE_WIND = Term("base_wind", "changes of the base wind", WORK, ())
IMPOSED = Term("imposed", "fields set during the run", ALL, ())
MIXING = Term("mixing", "turbulent mixing")
SURFACE = Term("surface", "surface fluxes", (WATER, *WORK))
CUMULUS = Term("cumulus", "cumulus and grid-scale rain", (ENERGY,), OF_SCALARS)
MICROPHYSICS = Term("microphysics", "latent heat and sedimentation", (ENERGY,), OF_SCALARS)
# These only move kinetic energy about, or convert it from another form.
ADVECTION = Term("advection", "advection within the domain", (KINETIC,), OF_MOMENTUM)
PRESSURE = Term("pressure", "the pressure gradient and divergence damping", (KINETIC,), ())

# A name that a process may give, in place of the terms themselves.
BY_NAME = {
    "mixing": (MIXING,),
    "surface": (SURFACE,),
    "cumulus": (CUMULUS,),
    "microphysics": (CLIPPING, MICROPHYSICS),
}


def tracer_budget(spec: FieldSpec) -> str:
    return f"{TRACERS}_{spec.history_name}"


def mass_unit(spec: FieldSpec) -> str:
    """Of a tracer's values times the mass of dry air."""
    return "kg" if spec.unit in ("1", "kg kg-1") else f"kg {spec.unit}"


def budgets_of(settings: Settings, fields: FieldTable) -> dict[str, tuple[str, str]]:
    """Each with its unit and meaning. Boussinesq air has a fixed mass, and no internal energy."""
    compressible, moist = not settings.equations.boussinesq, settings.microphysics.moist
    kept = {MASS: compressible, WATER: moist, KINETIC: True, ENERGY: compressible}
    budgets = {name: (UNITS[name], AMOUNTS[name]) for name in kept if kept[name]}
    budgets |= {
        tracer_budget(s): (mass_unit(s), f"tracer {s.history_name}") for s in fields.tracers
    }
    return budgets if settings.output.budget_steps else {}
