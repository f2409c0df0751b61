"""Accumulates the terms of a run's budgets.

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

from arpspy.config.options.boundaries import has_open_boundary
from arpspy.config.options.dynamics import Integrator
from arpspy.config.settings import Settings
from arpspy.dynamics.boundaries.pressure_detrending import PressureDetrending
from arpspy.model.budget.boundary_fluxes import BoundaryFluxes, inflow_plane
from arpspy.model.budget.integrals import BudgetIntegrals, add_work, work_of_columns
from arpspy.model.budget.probes import ProbeChain
from arpspy.model.budget.slow_work import SlowWork
from arpspy.model.domain_statistics import DomainStatistics
from arpspy.model.sequence import Call, StageSequence
from arpspy.numerics.stencil import ONE, Field
from arpspy.state import budget_terms as terms
from arpspy.state.budget_terms import Effect, Term
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, FieldTable, Role, always, surface_fields
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels

EARLY_STEPS = 30  # which are all sampled


def budget_fields(settings: Settings, fields: FieldTable) -> list[FieldSpec]:
    """The planes in which the budgets add up what is not sampled."""
    if not settings.output.budget_steps:
        return []
    rows = [
        ("work_in_slabs", "J m-2", "work of the slow tendency of u and w", "", ""),
        ("work_across_slabs", "J m-2", "work of the slow tendency of v", "", ""),
    ]
    units = terms.UNITS | {terms.tracer_budget(s): terms.mass_unit(s) for s in fields.tracers}
    for budget, unit in units.items() if has_open_boundary(settings) else ():
        rows.append(
            (inflow_plane(budget), f"{unit} m-2", f"gain of {budget} at open edges", "", "")
        )
    return surface_fields(Role.PERSISTENT, always, *rows)


class BudgetTracker:
    """It adds its own calls to the sequence. With `budget_steps = 0` it does nothing."""

    def __init__(self, context: Context, sequence: StageSequence) -> None:
        settings = context.settings
        self._context, self._clock, self._budget_totals = (
            context,
            context.clock,
            context.budget_totals,
        )
        self._budgets = terms.budgets_of(settings, context.fields)
        if not self._budgets:
            return
        self._integrals = integrals = BudgetIntegrals(context)
        self._boundary_fluxes = (
            BoundaryFluxes(context, integrals) if has_open_boundary(settings) else None
        )
        self._leapfrog = settings.time.integrator == Integrator.LEAPFROG
        detrends = PressureDetrending.is_active(settings)
        self._detrending = context.find(PressureDetrending) if detrends else None
        self._planes = integrals.planes()
        self._rates, self._changes = (
            ProbeChain(integrals, self.due, rates) for rates in (True, False)
        )
        self._rates.surround(sequence.physics, self._counts)
        if settings.time.integrator == Integrator.RUNGE_KUTTA:  # those were read in another stage
            self._rates.latest.clear()
        self._rates.surround(sequence.forcing, self._counts)
        self._rates.surround(sequence.dynamics, self._counts)
        self._changes.surround(sequence.adjustments, self._counts)
        sequence.dynamics.append(Call(SlowWork(context).add_tendency))
        sequence.finishing.append(Call(self.finish_step))

        measured = [entry.term for entry in (*self._rates.entries, *self._changes.entries)]
        measured += [terms.FILTER] * self._leapfrog
        measured += [terms.DETRENDING] * detrends
        measured += [terms.BASE_WIND] * (not settings.steady_wind)
        for term in [*measured, terms.IMPOSED]:
            for budget in self._shared(term):
                self._budget_totals.open(term, budget)

    def finish_step(self, new: State, levels: TimeLevels) -> None:
        time, step = self._clock.time, self._context.time_step.step
        self._budget_totals.now = time + step
        if math.isnan(self._budget_totals.first_kinetic_energy):
            first = DomainStatistics(self._context, levels.lagged)
            self._budget_totals.first_kinetic_energy = first.kinetic_energy
        if self._boundary_fluxes:
            self._boundary_fluxes.accumulate(levels.current, self._clock.steps_taken)
        if self.due():
            rates = self._totals(self._find_rates(new, levels))
            self._budget_totals.sample(rates, time + (0 if self._leapfrog else step / 2), time)
        if self._detrending and self._counts(terms.DETRENDING):
            self._account_for(self._detrending, levels)

    @contextmanager
    def changing_base_wind(self, state: State) -> Iterator[None]:
        """Account for a change of the base wind that is made within the block."""
        if not self._budgets:
            yield
            return
        before = self._work(state, state)
        yield
        gain = 0.5 * (self._work(state, state) - before)
        for name, total in self._totals(self._named(terms.BASE_WIND, gain)).items():
            self._budget_totals.totals[name] += total

    @contextmanager
    def imposing(self, state: State) -> Iterator[None]:
        """Account for fields that are set within the block. Before the first step, they are
        part of the initial state."""
        if math.isnan(self._budget_totals.first_kinetic_energy):
            yield
            return
        before = DomainStatistics(self._context, state).amounts(self._budgets)
        yield
        for budget, amount in DomainStatistics(self._context, state).amounts(self._budgets).items():
            self._budget_totals.totals[terms.IMPOSED.series_name(budget)] += amount - before[budget]

    def due(self) -> bool:
        """Whether this step is sampled."""
        period, steps = self._context.settings.output.budget_steps, self._clock.steps_taken
        return bool(self._budgets) and (steps % period == 0 or steps < EARLY_STEPS)

    def _find_rates(self, new: State, levels: TimeLevels) -> dict[str, Field]:
        rates: dict[str, Field] = defaultdict(lambda: np.zeros(()))
        for chain, dt in ((self._rates, 1.0), (self._changes, levels.scalar_dt)):
            for entry in chain.entries:
                for name, gain in self._named(entry.term, entry.columns()).items():
                    rates[name] = rates[name] + gain / dt
        if self._leapfrog and levels.lagged is not levels.current:
            now, strength = levels.current, self._context.settings.time.asselin_coefficient
            curvature = self._work(new, now, less=now) - self._work(now, now, less=levels.lagged)
            rates |= self._named(terms.FILTER, strength * curvature / levels.dt)
        return rates

    def _work(self, change: State, state: State, less: State | None = None) -> Field:
        planes = self._planes[:2]
        for plane in planes:
            plane.fill(0)
        add_work(self._context, planes, state, 1.0, change, less)
        return work_of_columns(self._context.grid.tile, planes)

    def _account_for(self, detrending: PressureDetrending, levels: TimeLevels) -> None:
        """The π′ that it takes is added up in every step. Its effect per unit is sampled."""
        budget_totals = self._budget_totals
        if self.due():
            self._integrals.compression(self._planes, ONE, levels.current)
            per_exner = self._integrals.columns(Effect.PRESSURE, self._planes)
            budget_totals.weights |= self._totals(self._named(terms.DETRENDING, per_exner))
        taken = detrending.taken * self._context.time_step.step / levels.dt
        for name in map(terms.DETRENDING.series_name, self._shared(terms.DETRENDING)):
            budget_totals.totals[name] -= taken * budget_totals.weights[name]

    def _shared(self, term: Term) -> list[str]:
        return [budget for budget in self._budgets if term.counts_in(budget)]

    def _counts(self, term: Term) -> bool:
        return bool(self._shared(term))

    def _named(self, term: Term, gains: Mapping[str, Field] | Field) -> dict[str, Field]:
        """By the name of the series, from one plane for each budget, or one for them all."""
        if not isinstance(gains, Mapping):
            gains = dict.fromkeys(term.budgets, gains)
        return {term.series_name(b): gains[b] for b in self._shared(term) if b in gains}

    def _totals(self, planes: Mapping[str, Field]) -> dict[str, float]:
        grid = self._context.grid
        sums = self._context.reductions.sums(np.array(list(planes.values())))
        return {name: grid.dx * grid.dy * total for name, total in zip(planes, sums, strict=True)}
