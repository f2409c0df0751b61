"""Budgets of mass, water and energy, from the terms that a run has accumulated."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis.derived import CONDENSATES
from arpspy.analysis.interpolation import Array
from arpspy.analysis.run_settings import is_boussinesq
from arpspy.analysis.snapshot import Snapshot
from arpspy.analysis.storm import accumulated_rain

# Each budget: the series of its amount, its title and its unit.
BUDGETS = {
    "mass": ("dry_mass", "Dry mass", "kg"),
    "water": ("water_mass", "Water", "kg"),
    "kinetic": ("kinetic_energy", "Kinetic energy", "J"),
    "energy": ("total_energy", "Total energy", "J"),
}
EXCHANGES = ("boundaries", "zone", "surface", "rain")  # what truly enters or leaves the air


class Budget(NamedTuple):
    """An amount in time, and what each term has added since the first of those times."""

    time: Array
    amount: Array
    terms: dict[str, Array]
    kept: bool  # whether the run summed its terms, so that there is a residual

    @property
    def change(self) -> Array:
        return self.amount - self.amount[0]

    @property
    def residual(self) -> Array:
        return self.change - sum(self.terms.values()) if self.kept else self.change * math.nan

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


def read_budgets(statistics: xr.Dataset, area: float) -> dict[str, Budget]:
    """Those whose amounts the series hold. `area` is that of the ground, in m².

    Where no terms were kept, water still has the rain and the evaporation of the other series.
    """
    kept = str(statistics.attrs.get("budgets", "")).split()
    series = {str(name): values.values for name, values in statistics.items()}
    gains = {name: values - values[0] for name, values in series.items() if values.ndim == 1}
    budgets = {}
    for name, (amount, _, _) in BUDGETS.items():
        prefix = f"budget_{name}_"
        terms = {key.removeprefix(prefix): gains[key] for key in gains if key.startswith(prefix)}
        if name == "water" and name not in kept:
            terms = _ground_terms(gains, area)
        if amount in series and (name != "water" or series[amount].any()):
            budgets[name] = Budget(statistics["time"].values, series[amount], terms, name in kept)
    return budgets


def budgets_of_records(times: Array, records: list[dict[str, float]]) -> dict[str, Budget]:
    """What a history alone allows, from the `amounts` of each of its records."""
    series = {name: ("time", [record[name] for record in records]) for name in records[0]}
    return read_budgets(xr.Dataset(series, {"time": times}), area=1.0)


def amounts(state: Snapshot) -> dict[str, float]:
    """The totals that a record's fields allow, in kg, under the names of their time series."""
    area = state.areas
    totals = {}
    if "dry_density" in state:
        density = state["rhobar" if is_boussinesq(state.history) else "dry_density"]
        mass = density * np.diff(state["zp"], axis=0) * area
        totals["dry_mass"] = mass.sum()
        if "qv" in state:
            species = (name for name in ("qv", *CONDENSATES) if name in state)
            totals["water_mass"] = sum((mass * state[name]).sum() for name in species)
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
