"""Probes, which stand between the schemes of a step and read a gauge when a sample is due."""

from collections.abc import Callable
from typing import Any, NamedTuple

from arpspy.jit import recordable
from arpspy.model.budget.integrals import BudgetIntegrals
from arpspy.model.budget.terms import Effect, Term, terms_of
from arpspy.numerics.stencil import Field
from arpspy.state.context import TimeLevels
from arpspy.state.state import State


class Probe:
    """It may be listed as a source, to read the tendency, or as an adjustment, the new level."""

    def __init__(self, integrals: BudgetIntegrals, effect: Effect, due: Callable[[], bool]) -> None:
        self._integrals, self._effect, self._due = integrals, effect, due
        self._planes = integrals.planes()

    @recordable  # as steps that are sampled have programs of their own
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        if self._due():
            self._integrals.read(self._effect, self._planes, tendency, levels.current)

    adjust = add_tendency

    def columns(self) -> dict[str, Field]:
        return self._integrals.columns(self._effect, self._planes)


class Entry(NamedTuple):
    """One effect of one scheme."""

    term: Term
    before: Probe | None  # None for a reading of zero
    after: Probe

    def columns(self) -> dict[str, Field]:
        after, before = self.after.columns(), self.before.columns() if self.before else {}
        return {budget: after[budget] - before.get(budget, 0.0) for budget in after}


class Wiring:
    """Puts probes around schemes. One scheme's later reading is the next one's earlier."""

    def __init__(self, integrals: BudgetIntegrals, due: Callable[[], bool], of_rates: bool) -> None:
        """Tendencies start from zero. What adjustments do to the wind counts as the pressure's."""
        self._integrals, self._due = integrals, due
        self._effects = set(Effect) if of_rates else set(Effect) - {Effect.MOMENTUM}
        self.entries: list[Entry] = []
        self.latest: dict[Effect, Probe | None] = dict.fromkeys(Effect if of_rates else ())

    def wire(self, schemes: list[Any], wanted: Callable[[Term], bool]) -> None:
        """Change the list in place."""
        wired: list[Any] = []
        for scheme in schemes:
            terms = terms_of(scheme)
            later: dict[Effect, Probe | None] = {}
            for term in filter(wanted, terms):
                for effect in filter(self._effects.__contains__, term.effects):
                    if effect is Effect.CLIPPING:  # what is negative beforehand is what it makes
                        wired.append(probe := self._probe(effect))
                        self.entries.append(Entry(term, None, probe))
                        continue
                    if effect not in self.latest:
                        wired.append(self.latest.setdefault(effect, self._probe(effect)))
                    later[effect] = probe = self._probe(effect)
                    self.entries.append(Entry(term, self.latest[effect], probe))
            wired += [scheme, *later.values()]
            if terms:
                self.latest = later
        schemes[:] = wired

    def _probe(self, effect: Effect) -> Probe:
        return Probe(self._integrals, effect, self._due)
