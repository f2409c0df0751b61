"""Everything that `arpspy diagnose` reports, gathered from one record after another."""

import math
from os import PathLike
from pathlib import Path
from typing import Any, TypedDict, cast

import numpy as np
import xarray as xr

from arpspy.analysis import budgets, storm
from arpspy.analysis.budgets import Budget
from arpspy.analysis.drag import linear_drag, surface_drag
from arpspy.analysis.history import open_statistics, read_history
from arpspy.analysis.momentum_flux import momentum_flux
from arpspy.analysis.nonhydrostatic import residual_share
from arpspy.analysis.run_settings import settings_of, sides_of
from arpspy.analysis.snapshot import Snapshot, is_contribution, missing_fields
from arpspy.analysis.species import has_precipitation
from arpspy.arguments import checked
from arpspy.config.options.boundaries import Side
from arpspy.errors import InputError

Section = dict[str, Any]

# What is left out of the report of a history that lacks the fields behind these.
NEEDS = {
    "momentum flux": ("uprt", "vprt", "w", "rhobar"),
    "drag": ("pprt",),
    "nonhydrostatic measures": ("pprt_nonhydrostatic",),
    "updraft helicity": ("w", "vorticity"),
    "cold pool": ("ptprt",),
    "shear": ("ubar", "vbar"),
}


class Diagnosis(TypedDict):
    """Plain numbers, lists and texts, as in the JSON. What is undefined is None."""

    history: str
    time: list[float]  # of the records, along which every series outside `budgets` runs
    mass_drift: float | None
    water_drift: float | None
    water_drift_without_clipping: float | None
    from_history: dict[str, float | None]
    budgets: dict[str, Section]
    drag: Section | None
    momentum_flux: Section | None
    nonhydrostatic: Section | None
    storm: Section
    base_state: dict[str, float | None]
    notes: list[str]


@checked
def diagnose(path: str | PathLike[str]) -> Diagnosis:
    """Budgets, drag, momentum flux, nonhydrostatic pressure and storm measures of RUN.nc.

    The budgets come from the RUN.stats.nc beside it. Whatever the files do not allow is None, and
    `notes` says why. One record is in memory at a time.
    """
    with read_history(path) as history, np.errstate(all="ignore"):
        if is_contribution(history):
            raise InputError(f"{path}: this holds differences between runs; diagnose a member")
        notes, times = _missing_field_notes(history), history["time"].values
        records = [_measure(Snapshot(history, record)) for record in range(times.size)]
        from_history = budgets.budgets_of_records(
            history, [record.pop("amounts") for record in records]
        )
        sections = {
            name: {key: np.array([record[name][key] for record in records]) for key in section}
            for name, section in records[0].items()
        }
        reported = _read_budgets(Path(path), history, notes) or from_history
        report = {
            "history": str(Path(path).resolve()),
            "time": times,
            **_drifts(reported, history, rain_known=reported is not from_history),
            "from_history": _drifts(from_history, history, rain_known=False),
            "budgets": {name: _budget_report(budget) for name, budget in reported.items()},
            **_with_theory(Snapshot(history, -1), sections, notes),
            "nonhydrostatic": sections.get("nonhydrostatic"),
            "storm": sections["storm"],
            "base_state": _base_state(Snapshot(history, -1)),
            "notes": notes,
        }
    return cast("Diagnosis", _json_value(report))


def active_terms(budget: Section) -> dict[str, str]:
    """The terms of a reported budget that are not zero throughout, each with its label."""
    series, labels = budget["series"]["terms"], {}
    for term in (term for term in series if any(gain != 0 for gain in series[term])):
        labels[term] = term.replace("_", " ") + " (term)" * (term in ("change", "residual"))
    return labels


def budget_groups(report: Diagnosis, size: int) -> list[dict[str, Section]]:
    """The budgets in order, at most `size` to a group: one table or figure each."""
    items = list(report["budgets"].items())
    return [dict(items[first : first + size]) for first in range(0, len(items), size)]


def _allows(history: xr.Dataset, subject: str) -> bool:
    return not any(missing_fields(history, name) for name in NEEDS[subject])


def _missing_field_notes(history: xr.Dataset) -> list[str]:
    notes = []
    for subject, names in NEEDS.items():
        if missing := sorted({root for name in names for root in missing_fields(history, name)}):
            notes.append(f"no {subject}: the history lacks {', '.join(missing)}")
    if (settings := settings_of(history)) is None:
        notes.append("the history has no readable namelist: open sides and no rotation are assumed")
    elif settings.microphysics.moist and "qv" not in history:
        notes.append("the run's water was not written (mstout), so R′ and (dw/dt)/g leave it out")
    if has_precipitation(history) and "rain" not in history:
        notes.append("no rain accumulation: the history lacks rain (rainout)")
    return notes


def _measure(state: Snapshot) -> dict[str, Any]:
    measures: dict[str, Any] = {
        "amounts": budgets.amounts(state),
        "storm": storm.storm_measures(state),
    }
    if _allows(state.history, "drag") and np.ptp(state["terrain"]) > 0:
        measures["drag"] = dict(zip("xy", surface_drag(state), strict=True))
    if _allows(state.history, "momentum flux"):
        measures["momentum_flux"] = {a: momentum_flux(state, direction=a).values for a in "xy"}
    if _allows(state.history, "nonhydrostatic measures"):
        ratios = state["nonhydrostatic_ratio"][np.isfinite(state["nonhydrostatic_ratio"])]
        measures["nonhydrostatic"] = {
            "residual_max": np.abs(state["pprt_nonhydrostatic"]).max(),
            "hydrostatic_max": np.abs(state["pprt_hydrostatic"]).max(),
            "rms_share": residual_share(state),
            "ratio_median": np.median(ratios) if ratios.size else math.nan,
            "ratio_max": ratios.max() if ratios.size else math.nan,
            "acceleration_max": np.abs(state["vertical_acceleration"]).max(),
        }
    return measures


def _read_budgets(path: Path, history: xr.Dataset, notes: list[str]) -> dict[str, Budget]:
    area = float(Snapshot(history, 0).areas.sum())
    try:
        with open_statistics(path) as statistics:
            found = budgets.read_budgets(statistics, history, area)
    except InputError as error:
        notes.append(f"{error}; the amounts come from the history's records")
        found = {}
    if not any(budget.has_terms for budget in found.values()):
        drifts = "" if _is_closed(history) else ", and no drifts, as air may cross the sides"
        notes.append(f"there are no budget terms, and so no residuals{drifts}")
    return found


def _is_closed(history: xr.Dataset) -> bool:
    return {*sides_of(history, "x"), *sides_of(history, "y")} <= {Side.WALL, Side.PERIODIC}


def _drifts(found: dict[str, Budget], history: xr.Dataset, rain_known: bool) -> dict[str, float]:
    """Without the run's own terms, a drift is known only where nothing crosses the sides."""
    known = {name: each for name, each in found.items() if each.has_terms or _is_closed(history)}
    if not rain_known and has_precipitation(history) and "rain" not in history:
        known.pop("water", None)
    mass, water = known.get("mass"), known.get("water")
    drifts = {
        "mass_drift": mass.drift() if mass else math.nan,
        "water_drift": water.drift() if water else math.nan,
    }
    unclipped = water.drift("clipping") if water and water.has_terms else math.nan
    return drifts | {"water_drift_without_clipping": unclipped}


def _budget_report(budget: Budget) -> Section:
    return {
        "units": budget.units,
        "initial": budget.amount[0],
        "change": budget.change[-1],
        "terms": {term: gained[-1] for term, gained in budget.terms.items()},
        "residual": budget.residual[-1],
        "largest_term": budget.largest_term,
        "residual_share": budget.residual_share,
        "series": {
            "time": budget.time,
            "change": budget.change,
            "terms": budget.terms,
            "residual": budget.residual,
        },
    }


def _with_theory(last: Snapshot, sections: dict[str, Section], notes: list[str]) -> Section:
    """The drag and the momentum flux, each with its unit and its linear value."""
    drag, flux = sections.get("drag"), sections.get("momentum_flux")
    heights, linear = last["z_stag"][1:-1], None
    units = ("N m-2", "N m-1", "N")[sum(last[axis].size > 1 for axis in "xy")]
    if drag:
        try:
            linear = linear_drag(last, heights)
        except InputError as error:
            notes.append(f"no linear drag: {error}")
        drag |= {"units": units, "linear": linear and dict(zip("xy", linear.drag, strict=True))}
    if flux:
        theory = linear and dict(zip("xy", linear.momentum_flux.T, strict=True))
        flux |= {"units": units, "height": heights, "linear": theory, "lowest": None}
        if (clear := np.flatnonzero(heights >= last["terrain"].max())).size:
            lowest = {axis: flux[axis][:, clear[0]] for axis in "xy"}
            flux["lowest"] = {"height": heights[clear[0]], **lowest}
    return {"drag": drag, "momentum_flux": flux}


def _base_state(state: Snapshot) -> dict[str, float]:
    moist = all(name in state for name in ("pbar", "ptbar", "qvbar")) and state["qvbar"].any()
    measures = storm.instability(state) if moist else {}
    return measures | (storm.shear(state) if _allows(state.history, "shear") else {})


def _json_value(value: object) -> object:
    """Python's own types, with None for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _json_value(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_json_value(item) for item in value]
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None
    return value
