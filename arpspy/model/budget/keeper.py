"""Keeps the accounts of a run's budgets.

Pielke (Mesoscale Meteorological Modeling, section 12.5.2) asks that a budget's terms be worked out
as the model works out its own. So no term is derived again here: probes read the tendencies before
and after each scheme. That is done in one step of every `budget_steps`, and in each of the first
few, when a sudden start makes the rates uneven.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from arpspy.config.options.boundaries import permeable
from arpspy.config.options.dynamics import Integrator
from arpspy.dynamics.detrend import Detrending
from arpspy.grid.context import Context, Instant
from arpspy.grid.state import State
from arpspy.model.budget import terms
from arpspy.model.budget.borders import Borders
from arpspy.model.budget.gauges import Gauges
from arpspy.model.budget.probes import Probe, Wiring
from arpspy.model.budget.terms import KINETIC, Effect, Term
from arpspy.model.clock import Clock
from arpspy.model.schemes import Schemes
from arpspy.stencil import ONE, Field

EARLY_PERIODS = 2  # of `budget_steps`, in which every step is sampled


class Keeper:
    """It joins the schemes as their last adjustment. With `budget_steps = 0` it does nothing."""

    def __init__(self, context: Context, clock: Clock, schemes: Schemes) -> None:
        settings = context.settings
        self._context, self._clock, self._accounts = context, clock, context.accounts
        self._budgets = terms.budgets_of(settings)
        if not self._budgets:
            return
        self._gauges = gauges = Gauges(context)
        self._borders = Borders(context, gauges) if permeable(settings) else None
        self._leaps = settings.time.integrator == Integrator.LEAPFROG
        self._detrending = next((a for a in schemes.adjustments if isinstance(a, Detrending)), None)
        self._old, self._middle, self._new = (Probe(gauges, Effect.PUSH, self._due) for _ in "123")
        self._planes = gauges.planes()

        self._rates, self._changes = (Wiring(gauges, self._due, zero) for zero in (True, False))
        self._rates.wire(schemes.sources, self._counts)
        self._rates.wire(schemes.dampers, self._counts)
        if settings.time.integrator == Integrator.RUNGE_KUTTA:  # those were read in another stage
            self._rates.latest.clear()
        self._rates.wire(schemes.forces, self._counts)
        self._changes.wire(schemes.adjustments, self._counts)
        schemes.adjustments.insert(0, self._new)
        schemes.adjustments.append(self)

        measured = [entry.term for entry in (*self._rates.entries, *self._changes.entries)]
        measured += [terms.PRESSURE] + [terms.FILTER] * self._leaps
        measured += [terms.DETRENDING] * bool(self._detrending)
        measured += [terms.BASE_WIND] * (not settings.steady_wind)
        for term in measured:
            for budget in self._shared(term):
                self._accounts.open(term.account(budget), *terms.describe(term, budget))

    def adjust(self, new: State, instant: Instant) -> None:
        if self._borders:
            self._borders.add_up(instant.current)
        time, step = self._clock.time, self._context.settings.time.step
        self._accounts.now = time + step
        if self._due():
            rates = self._totals(self._find_rates(instant))
            self._accounts.sample(rates, time + (0 if self._leaps else step / 2), time)
        if self._detrending:
            self._account_for(self._detrending, instant)

    @contextmanager
    def shifting(self, state: State) -> Iterator[None]:
        """Account for a change of the base wind that is made within the block."""
        if not self._budgets:
            yield
            return
        self._old.read(state, state)
        yield
        self._new.read(state, state)
        gain = 0.5 * (self._new.columns()[KINETIC] - self._old.columns()[KINETIC])
        for name, total in self._totals(self._named(terms.BASE_WIND, gain)).items():
            self._accounts.totals[name] += total

    def _due(self) -> bool:
        period, steps = self._context.settings.output.budget_steps, self._clock.steps_taken
        return steps % period == 0 or steps < EARLY_PERIODS * period

    def _find_rates(self, instant: Instant) -> dict[str, Field]:
        rates: dict[str, Field] = defaultdict(lambda: np.zeros(()))
        for wiring in (self._rates, self._changes):
            for entry in wiring.entries:
                span = instant.span if entry.after.effect is Effect.PUSH else instant.scalar_span
                for name, gain in self._named(entry.term, entry.columns()).items():
                    rates[name] = rates[name] + (gain / span if wiring is self._changes else gain)

        # The small steps made whatever change of the wind the slow tendency did not.
        self._old.read(instant.lagged, instant.current)
        slow = self._rates.entries[-1].after
        old, new, forced = (probe.columns()[KINETIC] for probe in (self._old, self._new, slow))
        rates |= self._named(terms.PRESSURE, (new - old) / instant.span - forced)
        if self._leaps and instant.lagged is not instant.current:
            self._middle.read(instant.current, instant.current)
            bend = old - 2 * self._middle.columns()[KINETIC] + new
            strength = self._context.settings.time.asselin_coefficient
            rates |= self._named(terms.FILTER, strength * bend / instant.span)
        return rates

    def _account_for(self, detrending: Detrending, instant: Instant) -> None:
        """The π′ that it takes is uneven, and is added up in every step. Its worth is not."""
        accounts = self._accounts
        if self._due():
            self._gauges.squeeze(self._planes, ONE, instant.current)
            worth = self._gauges.columns(Effect.SQUEEZE, self._planes)
            accounts.weights |= self._totals(self._named(terms.DETRENDING, worth))
        taken = detrending.taken * self._context.settings.time.step / instant.span
        for name in map(terms.DETRENDING.account, self._shared(terms.DETRENDING)):
            accounts.totals[name] -= taken * accounts.weights[name]

    def _shared(self, term: Term) -> list[str]:
        return [budget for budget in term.budgets if budget in self._budgets]

    def _counts(self, term: Term) -> bool:
        return bool(self._shared(term))

    def _named(self, term: Term, gains: Mapping[str, Field] | Field) -> dict[str, Field]:
        """By account, from one plane for each budget, or one for them all."""
        if not isinstance(gains, Mapping):
            gains = dict.fromkeys(term.budgets, gains)
        return {term.account(b): gains[b] for b in self._shared(term) if b in gains}

    def _totals(self, planes: Mapping[str, Field]) -> dict[str, float]:
        grid = self._context.grid
        sums = self._context.reductions.sums(np.array(list(planes.values())))
        return {name: grid.dx * grid.dy * total for name, total in zip(planes, sums, strict=True)}
