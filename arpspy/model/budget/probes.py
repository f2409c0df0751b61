"""Probes, which stand between the schemes of a step and read a gauge when a sample is due."""

from collections.abc import Callable
from typing import Any, NamedTuple

from arpspy.grid.context import Instant
from arpspy.grid.state import State
from arpspy.jit import steady
from arpspy.model.budget.gauges import Gauges
from arpspy.model.budget.terms import Effect, Term, terms_of
from arpspy.stencil import Field


class Probe:
    """It may be listed as a source, to read the tendency, or as an adjustment, the new level."""

    def __init__(self, gauges: Gauges, effect: Effect, due: Callable[[], bool]) -> None:
        self._gauges, self._effect, self._due = gauges, effect, due
        self._planes = gauges.planes()

    @steady  # as steps that are sampled have programs of their own
    def add_tendency(self, tendency: State, instant: Instant) -> None:
        if self._due():
            self._gauges.read(self._effect, self._planes, tendency, instant.current)

    adjust = add_tendency

    def columns(self) -> dict[str, Field]:
        return self._gauges.columns(self._effect, self._planes)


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

    def __init__(self, gauges: Gauges, due: Callable[[], bool], of_rates: bool) -> None:
        """Tendencies start from zero. What adjustments do to the wind counts as the pressure's."""
        self._gauges, self._due = gauges, due
        self._effects = set(Effect) if of_rates else set(Effect) - {Effect.PUSH}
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
                    if effect is Effect.CLIP:  # what is negative beforehand is what it makes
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
        return Probe(self._gauges, effect, self._due)
