"""Probes: budget integrals of the tendency before and after each process, in sampled steps."""

from collections.abc import Callable
from typing import NamedTuple

from arpspy.jit import recordable
from arpspy.model.budget.integrals import BudgetIntegrals
from arpspy.model.sequence import Call
from arpspy.numerics.stencil import Field
from arpspy.state.budget_terms import Effect, Term
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Probe:
    """It reads the tendency, or among the adjustments the new time level."""

    def __init__(self, integrals: BudgetIntegrals, effect: Effect, due: Callable[[], bool]) -> None:
        self._integrals, self._effect, self._due = integrals, effect, due
        self._planes = integrals.planes()

    @recordable  # as steps that are sampled have programs of their own
    def read(self, change: State, levels: TimeLevels) -> None:
        if self._due():
            self._integrals.read(self._effect, self._planes, change, levels.current)

    def columns(self) -> dict[str, Field]:
        return self._integrals.columns(self._effect, self._planes)


class Entry(NamedTuple):
    """One effect of one process."""

    term: Term
    before: Probe | None  # None for a reading of zero
    after: Probe

    def columns(self) -> dict[str, Field]:
        after, before = self.after.columns(), self.before.columns() if self.before else {}
        return {budget: after[budget] - before.get(budget, 0.0) for budget in after}


class ProbeChain:
    """Puts probes around calls. One call's later reading is the next one's earlier."""

    def __init__(self, integrals: BudgetIntegrals, due: Callable[[], bool], of_rates: bool) -> None:
        """Tendencies start from zero. What adjustments do to the wind counts as the pressure's."""
        self._integrals, self._due = integrals, due
        self._effects = set(Effect) if of_rates else set(Effect) - {Effect.MOMENTUM}
        self.entries: list[Entry] = []
        self.latest: dict[Effect, Probe | None] = dict.fromkeys(Effect if of_rates else ())

    def surround(self, calls: list[Call], wanted: Callable[[Term], bool]) -> None:
        """Change the list in place."""
        probed: list[Call] = []
        for call in calls:
            later: dict[Effect, Probe | None] = {}
            for term in filter(wanted, call.terms):
                for effect in filter(self._effects.__contains__, term.effects):
                    if effect is Effect.CLIPPING:  # what is negative beforehand is what it makes
                        probed.append(Call((probe := self._probe(effect)).read))
                        self.entries.append(Entry(term, None, probe))
                        continue
                    if effect not in self.latest:
                        self.latest[effect] = probe = self._probe(effect)
                        probed.append(Call(probe.read))
                    later[effect] = probe = self._probe(effect)
                    self.entries.append(Entry(term, self.latest[effect], probe))
            probed += [call, *(Call(probe.read) for probe in later.values() if probe)]
            if call.terms:
                self.latest = later
        calls[:] = probed

    def _probe(self, effect: Effect) -> Probe:
        return Probe(self._integrals, effect, self._due)
