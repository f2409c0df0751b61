"""Keeps the accounts of a run's budgets.

Pielke (Mesoscale Meteorological Modeling, section 12.5.2) asks that a budget's terms be worked out
as the model works out its own. So no term is derived again here: probes read the tendencies before
and after each scheme. That is done in one step of every `budget_steps`, and in each of the first
few, when a sudden start makes the rates uneven.
"""

import math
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
from arpspy.model.budget.gauges import Gauges, add_work, work_of_columns
from arpspy.model.budget.probes import Wiring
from arpspy.model.budget.slow_work import SlowWork
from arpspy.model.budget.terms import Effect, Term
from arpspy.model.clock import Clock
from arpspy.model.schemes import Schemes
from arpspy.model.survey import Survey
from arpspy.stencil import ONE, Field

EARLY_STEPS = 30  # which are all sampled


class Keeper:
    """It joins the schemes as the very last. With `budget_steps = 0` it does nothing."""

    def __init__(self, context: Context, clock: Clock, schemes: Schemes) -> None:
        settings = context.settings
        self._context, self._clock, self._accounts = context, clock, context.accounts
        self._budgets = terms.budgets_of(settings)
        if not self._budgets:
            return
        self._gauges = gauges = Gauges(context)
        self._borders = Borders(context, gauges) if permeable(settings) else None
        self._leaps = settings.time.integrator == Integrator.LEAPFROG
        self._detrending = next((a for a in schemes.closings if isinstance(a, Detrending)), None)
        self._planes = gauges.planes()

        self._rates, self._changes = (Wiring(gauges, self.due, rates) for rates in (True, False))
        self._rates.wire(schemes.sources, self._counts)
        self._rates.wire(schemes.dampers, self._counts)
        if settings.time.integrator == Integrator.RUNGE_KUTTA:  # those were read in another stage
            self._rates.latest.clear()
        self._rates.wire(schemes.forces, self._counts)
        self._changes.wire(schemes.adjustments, self._counts)
        schemes.forces.append(SlowWork(context))
        schemes.closings.append(self)

        measured = [entry.term for entry in (*self._rates.entries, *self._changes.entries)]
        measured += [terms.FILTER] * self._leaps
        measured += [terms.DETRENDING] * bool(self._detrending)
        measured += [terms.BASE_WIND] * (not settings.steady_wind)
        for term in measured:
            for budget in self._shared(term):
                self._accounts.open(term.account(budget), *terms.describe(term, budget))

    def adjust(self, new: State, instant: Instant) -> None:
        time, step = self._clock.time, self._context.pace.step
        self._accounts.now = time + step
        if math.isnan(self._accounts.first_kinetic_energy):
            first = Survey(self._context, instant.lagged)
            self._accounts.first_kinetic_energy = first.kinetic_energy
        if self._borders:
            self._borders.add_up(instant.current, self._clock.steps_taken)
        if self.due():
            rates = self._totals(self._find_rates(new, instant))
            self._accounts.sample(rates, time + (0 if self._leaps else step / 2), time)
        if self._detrending and self._counts(terms.DETRENDING):
            self._account_for(self._detrending, instant)

    @contextmanager
    def shifting(self, state: State) -> Iterator[None]:
        """Account for a change of the base wind that is made within the block."""
        if not self._budgets:
            yield
            return
        before = self._work(state, state)
        yield
        gain = 0.5 * (self._work(state, state) - before)
        for name, total in self._totals(self._named(terms.BASE_WIND, gain)).items():
            self._accounts.totals[name] += total

    def due(self) -> bool:
        """Whether this step is sampled."""
        period, steps = self._context.settings.output.budget_steps, self._clock.steps_taken
        return bool(self._budgets) and (steps % period == 0 or steps < EARLY_STEPS)

    def _find_rates(self, new: State, instant: Instant) -> dict[str, Field]:
        rates: dict[str, Field] = defaultdict(lambda: np.zeros(()))
        for wiring, span in ((self._rates, 1.0), (self._changes, instant.scalar_span)):
            for entry in wiring.entries:
                for name, gain in self._named(entry.term, entry.columns()).items():
                    rates[name] = rates[name] + gain / span
        if self._leaps and instant.lagged is not instant.current:
            now, strength = instant.current, self._context.settings.time.asselin_coefficient
            bend = self._work(new, now, less=now) - self._work(now, now, less=instant.lagged)
            rates |= self._named(terms.FILTER, strength * bend / instant.span)
        return rates

    def _work(self, change: State, state: State, less: State | None = None) -> Field:
        planes = self._planes[:2]
        for plane in planes:
            plane.fill(0)
        add_work(self._context, planes, state, 1.0, change, less)
        return work_of_columns(self._context.grid.tile, planes)

    def _account_for(self, detrending: Detrending, instant: Instant) -> None:
        """The π′ that it takes is uneven, and is added up in every step. Its worth is not."""
        accounts = self._accounts
        if self.due():
            self._gauges.squeeze(self._planes, ONE, instant.current)
            worth = self._gauges.columns(Effect.SQUEEZE, self._planes)
            accounts.weights |= self._totals(self._named(terms.DETRENDING, worth))
        taken = detrending.taken * self._context.pace.step / instant.span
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
