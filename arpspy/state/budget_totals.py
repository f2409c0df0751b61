"""The running totals of the budgets' terms, which every rank holds alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from arpspy.state.budget_terms import Term

MARKS = "budget_marks"


@dataclass
class BudgetTotals:
    """A term's rate is sampled now and then, and summed over time by the trapezoid rule."""

    terms: dict[str, tuple[Term, str]] = field(default_factory=dict)  # each with its budget
    totals: dict[str, float] = field(default_factory=dict)  # up to the last sample
    rates: dict[str, float] = field(default_factory=dict)  # at the last sample
    weights: dict[str, float] = field(default_factory=dict)  # held from one sample to the next
    sampled_at: float = math.nan
    now: float = 0.0
    first_kinetic_energy: float = math.nan

    def open(self, term: Term, budget: str) -> None:
        name = term.series_name(budget)
        self.terms[name] = term, budget
        self.totals[name] = self.rates[name] = self.weights[name] = 0.0

    def sample(self, rates: Mapping[str, float], time: float, began: float) -> None:
        """The first sample stands for all the time since its step `began`."""
        if math.isnan(self.sampled_at):
            self.sampled_at, self.rates = began, {**self.rates, **rates}
        for name, rate in rates.items():
            self.totals[name] += 0.5 * (self.rates[name] + rate) * (time - self.sampled_at)
            self.rates[name] = rate
        self.sampled_at = time

    def total(self, name: str) -> float:
        since = 0.0 if math.isnan(self.sampled_at) else self.now - self.sampled_at
        return self.totals[name] + self.rates[name] * since

    def numbers(self) -> dict[str, Any]:
        """All that a checkpoint must hold."""
        rows = {n: np.array([self.totals[n], self.rates[n], self.weights[n]]) for n in self.totals}
        return {**rows, MARKS: np.array([self.sampled_at, self.now, self.first_kinetic_energy])}

    def restore(self, numbers: Mapping[str, Any]) -> None:
        if MARKS in numbers:
            self.sampled_at, self.now, self.first_kinetic_energy = numbers[MARKS].tolist()
        for name in self.totals.keys() & numbers.keys():
            self.totals[name], self.rates[name], self.weights[name] = numbers[name].tolist()
