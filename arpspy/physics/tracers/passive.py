"""Any number of passive tracers, from Python or from the namelist.

    ∂c/∂t = advection + mixing + S − λ c

Air that enters through an open side has the value that was last given at that edge.
"""

import math
import numbers
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import ClassVar

import numpy as np

from arpspy.config.options.boundaries import any_open
from arpspy.config.options.declare import Options, element, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.config.table import options_of
from arpspy.errors import InputError
from arpspy.jit import kernel, recordable
from arpspy.numerics.stencil import OWN_ROW, ZERO, Coefficient, Field, Real, Region, at, point
from arpspy.state.budget_terms import OF_SCALARS, Term, tracer_budget
from arpspy.state.context import Context
from arpspy.state.fields import Scalar, Volume
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.state.user_values import Values, calling_line, reported_at, sample

GROUP = "arpspy"
MAX_TRACERS = 100


@dataclass(frozen=True, eq=False)
class Tracer:
    """A passive scalar, per unit mass of dry air.

    `initial` and `source` (per second) take the forms of `Simulation.set`. `decay` is a rate in
    1/s. A `positive` tracer is kept from going negative by sadvopt = 4 and 5; by default that is
    one whose initial values are given and nowhere negative, with no sink and no forcing.
    """

    name: str
    initial: Values = None
    _: KW_ONLY
    source: Values = None
    decay: float = 0.0
    unit: str = "1"
    description: str = ""
    positive: bool | None = None
    place: str = field(default_factory=calling_line, repr=False)  # where it was declared

    def __post_init__(self) -> None:
        if not (isinstance(self.decay, numbers.Real) and 0 <= float(self.decay) < math.inf):
            message = f"decay: expected a rate of at least 0 /s, found {self.decay!r}"
            raise InputError(f"{self.place}: tracer {self.name}: {message}")
        if not isinstance(self.name, str):
            raise InputError(f"{self.place}: a tracer's name must be text, not {self.name!r}")


def _each(key: str, meaning: str, unit: str = "") -> tuple[float, ...]:
    return option(key, GROUP, (0.0,), meaning, unit=unit, size=MAX_TRACERS)


@dataclass(frozen=True)
class TracerOptions(Options):
    names: tuple[str, ...] = option(
        "tracer_names", GROUP, ("",), "Names of passive tracers", size=MAX_TRACERS
    )
    initial: tuple[float, ...] = _each("tracer_initial", "Each tracer's initial value in its box")
    source: tuple[float, ...] = _each("tracer_source", "Each tracer's source in its box", "1/s")
    lifetime: tuple[float, ...] = _each(
        "tracer_lifetime", "Each tracer's e-folding time; 0 means no decay", "s"
    )
    west: tuple[float, ...] = _each("tracer_west", "Least x of each box", "m")
    east: tuple[float, ...] = _each("tracer_east", "Greatest x of each box; 0 means no limit", "m")
    south: tuple[float, ...] = _each("tracer_south", "Least y of each box", "m")
    north: tuple[float, ...] = _each(
        "tracer_north", "Greatest y of each box; 0 means no limit", "m"
    )
    bottom: tuple[float, ...] = _each("tracer_bottom", "Lowest height of each box", "m")
    top: tuple[float, ...] = _each(
        "tracer_top", "Greatest height of each box; 0 means no limit", "m"
    )

    def box(self, number: int) -> list[tuple[float, float]]:
        """The limits in x, y and z."""
        pairs = (self.west, self.east), (self.south, self.north), (self.bottom, self.top)
        return [(element(a, number) or -math.inf, element(b, number) or math.inf) for a, b in pairs]

    @property
    def tracers(self) -> list[Tracer]:
        return [self._tracer(number, name) for number, name in enumerate(self.names) if name]

    def _tracer(self, number: int, name: str) -> Tracer:
        def in_box(value: float) -> Values:
            return partial(_box_values, self.box(number), value)

        source, lifetime = element(self.source, number), element(self.lifetime, number)
        return Tracer(
            name, in_box(element(self.initial, number)), source=in_box(source) if source else None,
            decay=1 / lifetime if lifetime > 0 else 0.0, place=f"tracer_names({number + 1})",
        )  # fmt: skip


def _box_values(box: list[tuple[float, float]], value: float, *position: Field) -> Field:
    inside = [(low <= x) & (x < high) for (low, high), x in zip(box, position, strict=True)]
    return value * np.all(inside, axis=0)


class PassiveTracer(Process):
    """`for_tracer` makes the subclass that carries one tracer."""

    phase = Phase.ADJUSTMENT
    options = TracerOptions
    tracer: ClassVar[Tracer | None] = None
    forced: ClassVar[bool] = False

    @classmethod
    def for_tracer(cls, tracer: Tracer, forced: bool) -> type["PassiveTracer"]:
        name, description = tracer.name, tracer.description or f"tracer {tracer.name}"
        spec = Scalar(name, tracer.unit, description, tracer=True, positive=bool(tracer.positive))
        inflow = Volume(
            spec.inflow_name, tracer.unit, f"{description} of inflowing air", persistent=True,
            history_name="", exists=any_open,
        )  # fmt: skip
        changes = tracer.decay or tracer.source is not None
        term = Term("source", "sources and decay", (tracer_budget(spec),), OF_SCALARS)
        members = {"tracer": tracer, "forced": forced, "fields": (spec, inflow)}
        return type(cls.__name__, (cls,), members | {"budget_term": term if changes else None})

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return cls.tracer is not None

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        own = settings.of(TracerOptions)
        count = len(own.names) if any(own.names) else 0
        if count and not all(own.names):
            yield "tracer_names", f"tracer {own.names.index('') + 1} has no name"
        for attribute, declared in options_of(own).items():
            if any((values := getattr(own, attribute))[count:]):
                yield (
                    f"{declared.key} tracer_names",
                    f"has {len(values)} values for {count} tracers",
                )
        if min(own.lifetime) < 0:
            yield "tracer_lifetime", "expected values of at least 0"
        for number in range(count):
            for key, (low, high) in zip(("east", "north", "top"), own.box(number), strict=True):
                if high <= low:
                    yield f"tracer_{key}", f"the box of {own.names[number]} is empty"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        assert self.tracer
        tracer, self._spec, self._decay = self.tracer, self.fields[0], float(self.tracer.decay)
        with reported_at(context, f"{tracer.place}: tracer {tracer.name}"):
            initial, source = (
                None
                if values is None
                else sample(context, self._spec, values).astype(context.grid.real)
                for values in (tracer.initial, tracer.source)
            )
            if tracer.positive and initial is not None and initial.min() < 0:
                raise InputError("it is declared positive, and has negative initial values")
        self._initial, self._source = initial, source
        if tracer.positive is None and initial is not None and not self.forced:
            least = min(given.min() for given in (initial, source) if given is not None)
            if context.reductions.minimum(least) >= 0:
                context.positive.add(tracer.name)

    def initialize(self, state: State) -> None:
        spec, stored = self._spec, self.context.stored
        if self._initial is not None and spec.name not in self.context.from_files:
            state[spec.name][...] = self._initial
        self._initial = None
        if spec.inflow_name in stored:
            stored[spec.inflow_name][...] = state[spec.name]

    @recordable
    def adjust(self, new: State, levels: TimeLevels) -> None:
        if self.budget_term:
            grid, dt, rate = self.context.grid, levels.scalar_dt, self._decay
            emitting = -math.expm1(-rate * dt) / rate if rate else dt
            _emit_and_decay(
                new[self._spec.name], ZERO if self._source is None else self._source,
                grid.real(math.exp(-rate * dt)), grid.real(emitting), grid.tile.region,
            )  # fmt: skip


@kernel(reach=OWN_ROW)
def _emit_and_decay(
    tracer: Field, source: Coefficient, survival: Real, emitting: Real, region: Region
) -> None:
    """c ← c exp(−λ Δt) + S (1 − exp(−λ Δt))/λ, at cell centres: the exact solution over Δt."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                tracer[p] = tracer[p] * survival + at(source, p) * emitting
