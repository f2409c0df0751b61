"""How a field is declared. One declaration drives allocation, halos, history and checkpoints."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

from arpspy.config.options.declare import Condition
from arpspy.config.report import suggestion
from arpspy.config.settings import Settings
from arpspy.numerics.stencil import Direction


class Role(Enum):
    PROGNOSTIC = auto()  # stepped in time, and held at every time level
    PERSISTENT = auto()  # held once, and needed by the next step
    DIAGNOSTIC = auto()  # held once, and computed anew in every step
    DERIVED = auto()  # not held: computed when it is written
    FIXED = auto()  # of the grid, the base state or the land


class Water(StrEnum):
    """The phase of a water species."""

    VAPOUR = "vapour"
    LIQUID = "liquid"
    ICE = "ice"


class PerVolume(NamedTuple):
    """History gives a quantity that is held per kg times `factor` and the base dry density."""

    unit: str
    factor: float = 1.0


def always(settings: Settings) -> bool:
    return True


@dataclass(frozen=True)
class FieldSpec:
    name: str  # in the code and in checkpoints
    role: Role
    unit: str
    description: str
    history_name: str = ""  # empty for a field that history never holds
    standard_name: str = ""  # of the CF conventions
    stagger: Direction | None = None
    surface: bool = False  # one value per column
    double: bool = False  # a plane held in double precision, whatever the run's
    has_halo: bool = True  # False if nothing reads it, so that checkpoints may hold zeros there
    exists: Condition = always
    written: Condition = always
    constant: Condition = always  # whether a fixed field has no time axis
    mean_series: bool = False  # whether the statistics have a surface field's mean
    total_series: bool = False  # whether they have the sum over the dry air of a rate per kg
    # Functions of the `Context`. They return values that broadcast against the field.
    initial: Callable[[Any], Any] | None = None
    compute: Callable[[Any, Any], Any] | None = None  # of a derived field; it also gets the state
    # The rest describe a prognostic scalar.
    water: Water | None = None  # a mixing ratio, which counts in buoyancy and the water budget
    precipitating: bool = False
    moment_of: str = ""  # the hydrometeor whose number or reflectivity it is, per kg of dry air
    per_volume: PerVolume | None = None
    tracer: bool = False  # passive, with a budget of its own
    positive: bool = False  # the flux limiters keep it from going negative, and conserve it
    clipped: bool = False  # negative values are set to zero instead, as for TKE
    mixed: bool = True  # by turbulence, with the diffusivity of heat
    relaxed: bool = True  # in the relaxation zone along open sides

    @property
    def hydrometeor(self) -> bool:
        return self.water in (Water.LIQUID, Water.ICE)

    @property
    def history_unit(self) -> str:
        return self.per_volume.unit if self.per_volume else self.unit

    @property
    def label(self) -> str:
        return self.description.removesuffix(" mixing ratio")

    @property
    def inflow_name(self) -> str:
        """Of a persistent field which, if the run has it, holds the values of inflowing air."""
        return f"{self.name}_inflow_value"

    def has_time_axis(self, settings: Settings) -> bool:
        return self.role is not Role.FIXED or not self.constant(settings)


class Scalar(FieldSpec):
    """A prognostic scalar at cell centres. With no further code it is advected, mixed, diffused,
    limited, exchanged between ranks, checkpointed and written. `properties` are of `FieldSpec`."""

    def __init__(self, name: str, unit: str, description: str, **properties: Any) -> None:
        defaults: dict[str, Any] = {
            "history_name": name,
            "positive": bool(properties.get("water") or properties.get("moment_of")),
        }
        super().__init__(name, Role.PROGNOSTIC, unit, description, **defaults | properties)


class Volume(FieldSpec):
    """A 3-D field that a process fills itself, in `context.stored`. It starts at zero."""

    def __init__(
        self, name: str, unit: str, description: str, persistent: bool = False, **properties: Any
    ) -> None:
        role = Role.PERSISTENT if persistent else Role.DIAGNOSTIC
        properties.setdefault("history_name", name)
        super().__init__(name, role, unit, description, **properties)


class Surface(Volume):
    """Likewise with one value for each column."""

    def __init__(
        self, name: str, unit: str, description: str, persistent: bool = False, **properties: Any
    ) -> None:
        super().__init__(name, unit, description, persistent, surface=True, **properties)


def surface_fields(
    role: Role, written: Condition, *rows: tuple[str, ...], **properties: Any
) -> list[FieldSpec]:
    """Planes in double precision, from rows of name, unit, description and names in files."""
    return [
        FieldSpec(name, role, unit, description, history_name, standard_name, surface=True,
                  double=True, written=written, **properties)
        for name, unit, description, history_name, standard_name in rows
    ]  # fmt: skip


class FieldTable:
    """The fields of one run."""

    def __init__(self, specs: Iterable[FieldSpec]) -> None:
        ordered = sorted(specs, key=lambda spec: spec.role.value)
        self._specs = {spec.name: spec for spec in ordered}
        self.in_history = {spec.history_name: spec for spec in ordered if spec.history_name}
        self.prognostic = self.with_role(Role.PROGNOSTIC)
        self.stored = self.with_role(Role.PERSISTENT, Role.DIAGNOSTIC)
        self.hydrometeors = tuple(spec for spec in ordered if spec.hydrometeor)
        self.tracers = tuple(spec for spec in ordered if spec.tracer)

    def with_role(self, *roles: Role) -> tuple[FieldSpec, ...]:
        return tuple(spec for spec in self if spec.role in roles)

    def moments_of(self, species: FieldSpec) -> tuple[str, ...]:
        """The names of a hydrometeor's prognostic moments, its mass first."""
        return species.name, *(s.name for s in self.prognostic if s.moment_of == species.name)

    def unknown(self, name: object) -> str:
        """The message for a name that history lacks."""
        hint = suggestion(str(name), self.in_history) or f"; it has {', '.join(self.in_history)}"
        return f"this run has no field '{name}'{hint}"

    def __getitem__(self, name: str) -> FieldSpec:
        return self._specs[name]

    def __contains__(self, name: str) -> bool:
        return name in self._specs

    def __iter__(self) -> Iterator[FieldSpec]:
        return iter(self._specs.values())
