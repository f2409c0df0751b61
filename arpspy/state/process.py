"""The interface of every process that acts on the state: built-in schemes and users' alike."""

import re
from collections.abc import Sequence
from enum import IntEnum, auto
from typing import ClassVar

from arpspy.config.options.declare import Options
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.state.budget_terms import BY_NAME, Term
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Phase(IntEnum):
    """The parts of a stage, in order. Processes of one phase act in the order of their list."""

    PHYSICS = auto()  # tendencies; `tintegopt = 2` computes these first three once a step
    DAMPING = auto()
    DIABATIC = auto()  # the response of pressure to all the heating so far
    FORCING = auto()  # tendencies that every Runge-Kutta stage computes anew
    DYNAMICS = auto()
    ACOUSTIC = auto()
    TRANSPORT = auto()  # flux-limited advection, on the new time level
    ADJUSTMENT = auto()
    BOUNDARY = auto()


class Process:
    """One term of the equations, or one scheme. It declares all that the model must know of it,
    and overrides the methods that it needs. It is built once, from the run's `Context`.

    Arrays are [j, k, i], with a halo. The state must hold all that lasts from step to step: keep
    it in declared fields, not in attributes, or a resumed run will differ.
    """

    phase: ClassVar[Phase] = Phase.PHYSICS
    fields: ClassVar[Sequence[FieldSpec]] = ()
    options: ClassVar[type[Options] | None] = None
    # A name or a `Term`; None if it changes no budget. The default is the name of the class.
    budget_term: ClassVar[str | Term | None] = ""
    # Seconds between calls of `update`; or else of `add_tendency`, whose result is then held.
    interval: ClassVar[float | None] = None
    interval_key: ClassVar[str] = ""  # the namelist key that sets it, if one does
    tendencies: ClassVar[Sequence[str] | None] = None  # the fields that it changes, if not all
    # A run has one scheme of each category. A user's takes the place of the built-in one.
    category: ClassVar[str] = ""
    # Whether it gives π′ the effect of its own heating, which the model otherwise measures.
    expands_air: ClassVar[bool] = False

    def __init__(self, context: Context) -> None:
        self.context = context

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        """Whether the input asks for it."""
        return True

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        """For each fault of an input, the keys concerned and what is wrong."""
        yield from ()

    @classmethod
    def notices(cls, settings: Settings) -> Findings:
        """Likewise for what is only worth a notice."""
        yield from ()

    @classmethod
    def interval_in(cls, settings: Settings) -> float | None:
        """`interval`, for a process that takes it from an option."""
        return cls.interval

    @classmethod
    def fields_in(cls, settings: Settings) -> Sequence[FieldSpec]:
        """`fields`, for a process whose options decide them."""
        return cls.fields

    def initialize(self, state: State) -> None:
        """Set the process's fields at the start. A checkpoint then overwrites them."""

    def update(self, levels: TimeLevels) -> None:
        """Renew what the process holds, before the tendencies of a step that starts at a multiple
        of its interval."""

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        """Add to the rates of change of the prognostic fields."""

    def adjust(self, new: State, levels: TimeLevels) -> None:
        """Change the new time level in place, at the end of a step. Its halo is not yet filled."""

    def adjust_estimate(self, new: State, levels: TimeLevels) -> None:
        """Likewise after a Runge-Kutta stage that does not end the step."""

    def finish_step(self, new: State, levels: TimeLevels) -> None:
        """Act on the new time level once its halo is filled, and leave that filled."""

    def after_step(self, state: State) -> None:
        """Look at the state once the clock has advanced."""


METHODS = (
    "initialize", "update", "add_tendency", "adjust", "adjust_estimate", "finish_step",
    "after_step",
)  # fmt: skip


def overrides(process: type[Process], method: str) -> bool:
    own, default = (getattr(kind, method) for kind in (process, Process))
    return getattr(own, "__func__", own) is not getattr(default, "__func__", default)


def terms_of(process: type[Process]) -> tuple[Term, ...]:
    term = process.budget_term
    if not isinstance(term, str):
        return (term,) if term else ()
    name = term or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", process.__name__).lower()
    return BY_NAME.get(name, (Term(name, name.replace("_", " ")),))
