"""The calls that make up a stage, from the list of processes and their methods."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.dynamics.acoustic.terms import SmallStepTerm
from arpspy.model.measured_heating import EXPANSION, MeasuredHeating
from arpspy.model.periodic import HeldTendency, PeriodicUpdate, held_fields, holds_tendency
from arpspy.state.budget_terms import Term
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, FieldTable
from arpspy.state.process import Phase, Process, overrides, terms_of
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Call(NamedTuple):
    method: Callable[[State, TimeLevels], None]
    terms: tuple[Term, ...] = ()  # of the budgets


def sequence_fields(
    settings: Settings, processes: Sequence[type[Process]], fields: FieldTable
) -> list[FieldSpec]:
    """What the model keeps on behalf of the processes."""
    holding = [process for process in processes if holds_tendency(process, settings)]
    specs = [spec for process in holding for spec in held_fields(process, fields).values()]
    heated = any(overrides(p, "adjust") and _needs_response(p, settings) for p in processes)
    return specs + [EXPANSION] * heated


class StageSequence:
    """Each list is in the order of the phases."""

    def __init__(self, context: Context, processes: Sequence[Process]) -> None:
        self._context = context
        self.periodic: list[PeriodicUpdate] = []
        self.physics: list[Call] = []  # up to the diabatic phase
        self.forcing: list[Call] = []
        self.dynamics: list[Call] = []
        self.adjustments: list[Call] = []
        for process in sorted(processes, key=_tendency_phase):
            self._add_tendency(process)
        if EXPANSION.name in context.fields:
            self.physics.append(Call(self._heating.respond_to_adjustments))
            self.adjustments.append(Call(self._heating.forget_adjustments))
        ordered = sorted(processes, key=_adjustment_phase)
        for process in _with(ordered, "adjust"):
            self._add_adjustment(process)
        self.small_steps = [process for process in ordered if isinstance(process, SmallStepTerm)]
        self.estimates = [Call(p.adjust_estimate) for p in _with(ordered, "adjust_estimate")]
        self.finishing = [Call(p.finish_step) for p in _with(ordered, "finish_step")]
        self.after_step = [p.after_step for p in _with(ordered, "after_step")]

    @cached_property
    def _heating(self) -> MeasuredHeating:
        return MeasuredHeating(self._context)

    def _add_tendency(self, process: Process) -> None:
        context, kind, phase = self._context, type(process), _tendency_phase(process)
        calls = {Phase.FORCING: self.forcing, Phase.DYNAMICS: self.dynamics}.get(
            phase, self.physics
        )
        if overrides(kind, "update"):
            self.periodic.append(PeriodicUpdate(context, process))
            calls.append(Call(self.periodic[-1].add_tendency))
        if not overrides(kind, "add_tendency"):
            return
        call = Call(process.add_tendency, terms_of(kind))
        if holds_tendency(kind, context.settings):
            self.periodic.append(HeldTendency(context, process))
            call = call._replace(method=self.periodic[-1].add_tendency)
        if phase > Phase.DIABATIC and _needs_response(kind, context.settings):
            calls += [Call(self._heating.remember), call, Call(self._heating.respond_to_tendency)]
        else:
            calls.append(call)

    def _add_adjustment(self, process: Process) -> None:
        calls = [Call(process.adjust, terms_of(type(process)))]
        if _needs_response(type(process), self._context.settings):
            calls = [Call(self._heating.remember), *calls, Call(self._heating.store_adjustment)]
        self.adjustments += calls


def _with(processes: Sequence[Process], method: str) -> list[Process]:
    return [process for process in processes if overrides(type(process), method)]


def _tendency_phase(process: Process) -> Phase:
    """A process may have both kinds of method. Its phase places only one of them."""
    return process.phase if process.phase <= Phase.DYNAMICS else Phase.PHYSICS


def _adjustment_phase(process: Process) -> Phase:
    placed = process.phase > Phase.DYNAMICS or isinstance(process, SmallStepTerm)
    return process.phase if placed else Phase.ADJUSTMENT


def _needs_response(process: type[Process], settings: Settings) -> bool:
    heats = any(term.heats for term in terms_of(process))
    return heats and not (process.expands_air or settings.equations.boussinesq)
