"""Budgets of mass, water, energy and tracers, from the terms that a run has accumulated."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis.interpolation import Array
from arpspy.analysis.run_settings import is_boussinesq
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.species import hydrometeors, tracers
from arpspy.analysis.storm import accumulated_rain

# Each budget: the series of its amount, its title and its unit.
BUDGETS = {
    "mass": ("dry_mass", "Dry mass", "kg"),
    "water": ("water_mass", "Water", "kg"),
    "kinetic": ("kinetic_energy", "Kinetic energy", "J"),
    "energy": ("total_energy", "Total energy", "J"),
}
TRACER_PREFIX = "tracer_"  # the budget of a tracer NAME is tracer_NAME, and its amount NAME_mass
# The terms that are real sources and sinks. Any other counts as numerical drift.
EXCHANGES = ("boundaries", "zone", "surface", "rain", "imposed", "forcing", "source", "decay")


class Budget(NamedTuple):
    """An amount in time, and what each term has added since the first of those times."""

    time: Array
    amount: Array
    terms: dict[str, Array]
    has_terms: bool  # whether the run accumulated its terms, so that there is a residual
    units: str

    @property
    def change(self) -> Array:
        return self.amount - self.amount[0]

    @property
    def residual(self) -> Array:
        return self.change - sum(self.terms.values()) if self.has_terms else self.change * math.nan

    @property
    def largest_term(self) -> str | None:
        """At the last time."""
        acting = [name for name, gained in self.terms.items() if gained[-1]]
        return max(acting, key=lambda name: abs(self.terms[name][-1]), default=None)

    @property
    def residual_share(self) -> float:
        """The size of the last residual over that of the largest term."""
        name = self.largest_term
        return float(abs(self.residual[-1] / self.terms[name][-1])) if name else math.nan

    def drift(self, *excused: str) -> float:
        """The change that no exchange explains, nor any excused term, over the first amount."""
        explained = sum(self.terms[name][-1] for name in EXCHANGES + excused if name in self.terms)
        return float((self.change[-1] - explained) / self.amount[0]) if self.amount[0] else math.nan


def budget_title(name: str) -> str:
    return BUDGETS[name][1] if name in BUDGETS else f"Tracer {name.removeprefix(TRACER_PREFIX)}"


def read_budgets(statistics: xr.Dataset, history: xr.Dataset, area: float) -> dict[str, Budget]:
    """Those whose amounts the series hold. `area` is that of the ground, in m².

    Without accumulated terms, water still has the rain and the evaporation of the other series.
    """
    accumulated = str(statistics.attrs.get("budgets", "")).split()
    series = {str(name): values.values for name, values in statistics.items()}
    gains = {name: values - values[0] for name, values in series.items() if values.ndim == 1}
    wanted = {name: (amount, units) for name, (amount, _, units) in BUDGETS.items()}
    listed = [n.removeprefix(TRACER_PREFIX) for n in accumulated if n.startswith(TRACER_PREFIX)]
    for tracer in (*listed, *tracers(history)):
        wanted[TRACER_PREFIX + tracer] = f"{tracer}_mass", _mass_units(statistics, history, tracer)
    variables = _term_variables(statistics, wanted)
    budgets, time = {}, statistics["time"].values
    for name, (amount, units) in wanted.items():
        terms = {term: gains[variable] for term, variable in variables[name].items()}
        if name == "water" and name not in accumulated:
            terms = _ground_terms(gains, area)
        if amount in series and (name != "water" or series[amount].any()):
            budgets[name] = Budget(time, series[amount], terms, name in accumulated, units)
    return budgets


def _term_variables(statistics: xr.Dataset, budgets: Collection[str]) -> dict[str, dict[str, str]]:
    """For each budget, the variable of each term: by its attributes, or else by its name."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for name in map(str, statistics.data_vars):
        attributes = statistics.variables[name].attrs
        if "budget" in attributes and "term" in attributes:
            found[attributes["budget"]][attributes["term"]] = name
        elif owners := [budget for budget in budgets if name.startswith(f"budget_{budget}_")]:
            owner = max(owners, key=len)
            found[owner][name.removeprefix(f"budget_{owner}_")] = name
    return found


def _mass_units(statistics: xr.Dataset, history: xr.Dataset, tracer: str) -> str:
    """Of Σ dry mass × value."""
    if f"{tracer}_mass" in statistics and (
        units := statistics[f"{tracer}_mass"].attrs.get("units")
    ):
        return str(units)
    own = history[tracer].attrs.get("units", "") if tracer in history else ""
    return "kg" if own in ("", "1", "kg kg-1") else f"kg {own}"


def budgets_of_records(history: xr.Dataset, records: list[dict[str, float]]) -> dict[str, Budget]:
    """What a history alone allows, from the `amounts` of each of its records."""
    series = {name: ("time", [record[name] for record in records]) for name in records[0]}
    return read_budgets(xr.Dataset(series, {"time": history["time"].values}), history, area=1.0)


def amounts(state: Snapshot) -> dict[str, float]:
    """The totals that a record's fields allow, under the names of their time series."""
    area = state.areas
    totals = {}
    if "dry_density" in state:
        density = state["rhobar" if is_boussinesq(state.history) else "dry_density"]
        mass = density * np.diff(state["zp"], axis=0) * area
        totals["dry_mass"] = mass.sum()
        if "qv" in state:
            species = ("qv", *(each.name for each in hydrometeors(state.history)))
            totals["water_mass"] = sum((mass * state[name]).sum() for name in species)
        for name in tracers(state.history):
            totals.setdefault(f"{name}_mass", (mass * state[name]).sum())
    if (rain := accumulated_rain(state)) is not None:
        totals["rain_total"] = (rain * area).sum()
    if "evapacc" in state:
        totals["vapour_given"] = (state["evapacc"] * area).sum()
    return {name: float(total) for name, total in totals.items()}


def _ground_terms(gains: Mapping[str, Array], area: float) -> dict[str, Array]:
    terms = {}
    if fallen := [gains[name] for name in ("rain_total", "rainc_total") if name in gains]:
        terms["rain"] = -np.sum(fallen, axis=0)
    if "vapour_given" in gains:
        terms["surface"] = area * gains["vapour_given"]
    return terms
