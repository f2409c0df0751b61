"""`arpspy diagnose`: budgets, drag, hydrostatic balance and storm measures of a run."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arpspy.cli.folders import pictures_option
from arpspy.cli.notices import notify
from arpspy.cli.plot_values import SECONDS, measure
from arpspy.cli.tables import show_table
from arpspy.errors import InputError
from arpspy.io.pictures import picture_folder

if TYPE_CHECKING:
    from arpspy.analysis.diagnosis import Diagnosis, Section

Row = tuple[str, str]
BUDGETS_PER_TABLE = 4  # so that a table fits 80 columns


@click.command()
@click.argument("history", metavar="RUN.nc", type=click.Path(path_type=Path))
@click.option(
    "--json",
    "json_path",
    metavar="FILE",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every measure, at every time, to this file.",
)
@pictures_option
@click.option(
    "--time",
    metavar="TIME",
    help="The record for the table and the maps, as 3600, 60min or 1h.  [default: the last]",
)
@click.option("--overwrite", is_flag=True, help="Let --json replace a file of something else.")
def diagnose(
    history: Path, json_path: Path | None, output: Path | None, time: str | None, overwrite: bool
) -> None:
    """Compute a run's budgets, drag and storm diagnostics."""
    seconds = None if time is None else measure("--time", time, SECONDS)

    from arpspy.analysis import diagnosis
    from arpspy.analysis.history import read_history
    from arpspy.analysis.run_settings import is_southern
    from arpspy.formats.atomic_write import write_atomically
    from arpspy.io.paths import make_folder
    from arpspy.plot.diagnosis import write_diagnosis
    from arpspy.plot.selection import state_at

    with read_history(history) as opened:
        state = state_at(opened, seconds, notify)
        if json_path:
            _check_free(json_path, history, overwrite)
            make_folder(json_path.parent)
        report = diagnosis.diagnose(history)
        for note in report["notes"]:
            notify(note)
        _show_budgets(report)
        southern = is_southern(opened)
        rows = [*_drifts(report), *_at_record(report, state.record, southern)]
        rows += _base_state(report, southern)
        show_table(("Measure", f"At {state.time:g} s"), rows, ("Measure",))
        if json_path:
            verb = "replaces the earlier" if json_path.exists() else "is in"
            write_atomically(
                json_path, [json.dumps(report, indent=1, allow_nan=False).encode(), b"\n"]
            )
            click.echo(f"\nThe full report {verb} {json_path}")
        folder = output or picture_folder(history)
        if drawn := list(write_diagnosis(report, state, folder)):
            click.echo("".join(f"\n  {picture.name}" for picture in drawn))
            click.echo(f"The pictures are in {folder}")


def _check_free(target: Path, history: Path, overwrite: bool) -> None:
    """A report on the same history may be brought up to date."""
    if target.suffix == ".nc" or target.resolve() == history.resolve():
        raise InputError(f"--json: {target} is the name of a NetCDF file; choose another")
    if overwrite or not target.exists():
        return
    with suppress(OSError, ValueError, LookupError, TypeError):
        if target.is_file() and (
            not target.stat().st_size
            or json.loads(target.read_bytes())["history"] == str(history.resolve())
        ):
            return
    raise InputError(
        f"--json: {target} exists; replace it with --overwrite, or choose another name"
    )


def _text(value: float | None, unit: str = "", form: str = ".4g") -> str:
    return "undefined" if value is None else f"{value:{form}} {unit}".strip()


def _show_budgets(report: Diagnosis) -> None:
    from arpspy.analysis.diagnosis import budget_groups

    for budgets in budget_groups(report, BUDGETS_PER_TABLE):
        _show_budget_table(budgets)


def _show_budget_table(budgets: dict[str, Section]) -> None:
    """One column for each budget, and one row for each term that acts in any."""
    from arpspy.analysis.budgets import budget_title
    from arpspy.analysis.diagnosis import active_terms

    every = list(budgets.values())
    terms = {term: label for each in every for term, label in active_terms(each).items()}
    table = {key: [each[key] for each in every] for key in ("initial", "change")}
    table |= {f"  {label}": [each["terms"].get(t) for each in every] for t, label in terms.items()}
    table["  residual"] = [each["residual"] for each in every]
    table["residual/largest term"] = [each["residual_share"] for each in every]
    rows = [
        (label, *("" if value is None else f"{value: .3e}" for value in values))
        for label, values in table.items()
        if any(value is not None for value in values)
    ]
    titles = [f" {budget_title(name)} ({each['units']})" for name, each in budgets.items()]
    times = every[0]["series"]["time"]
    show_table((f"From {times[0]:g} to {times[-1]:g} s", *titles), rows, titles)
    click.echo()


def _drifts(report: Diagnosis) -> Iterator[Row]:
    if report["mass_drift"] is not None:
        yield "Dry-mass drift over the run", f"{report['mass_drift']:.2e}"
    if report["water_drift"] is not None:
        rest = _text(report["water_drift_without_clipping"], form=".2e")
        yield "Water drift over the run", f"{report['water_drift']:.2e}; without clipping {rest}"


def _at_record(report: Diagnosis, record: int, southern: bool) -> Iterator[Row]:
    from arpspy.plot.diagnosis import has_storm

    if drag := report["drag"]:
        unit, flux = drag["units"], report["momentum_flux"]

        def pair(x: float | None, y: float | None) -> str:
            return f"{_text(x)}, {_text(y, unit)}"

        yield "Pressure drag in x, y", pair(drag["x"][record], drag["y"][record])
        if drag["linear"]:
            yield "  in linear theory", pair(**drag["linear"])
        if flux and (lowest := flux["lowest"]):
            label = f"Momentum flux at {lowest['height']:g} m"
            yield label, pair(lowest["x"][record], lowest["y"][record])
    if balance := report["nonhydrostatic"]:
        now = {name: series[record] for name, series in balance.items()}
        yield "Maximum |R'|", _text(now["residual_max"], "Pa")
        yield "rms R' over rms p'H", _text(now["rms_share"], form=".3g")
        yield "Maximum |dw/dt|/g", _text(now["acceleration_max"], form=".3g")
    cyclonic, extreme = ("min", "Minimum (cyclonic)") if southern else ("max", "Maximum")
    for name, label, unit in (
        (f"updraft_helicity_{cyclonic}", f"{extreme} updraft helicity", "m2 s-2"),
        (f"vorticity_{cyclonic}", f"{extreme} vertical vorticity", "s-1"),
        ("cold_pool_depth_max", "Maximum cold-pool depth", "m"),
        ("rain_max", "Maximum rain accumulation", "mm"),
        ("rain_total", "Total rain mass", "kg"),
    ):
        if has_storm(report) and any(report["storm"].get(name, ())):
            yield label, _text(report["storm"][name][record], unit)


def _base_state(report: Diagnosis, southern: bool) -> Iterator[Row]:
    base = report["base_state"]
    if "cape" in base:
        both = f"{_text(base['cape'], form='.0f')}, {_text(base['cin'], 'J kg-1', 'z.0f')}"
        yield "Base state's CAPE, CIN", both
    if (base.get("shear_0_6km") or 0) > 1e-3:
        yield "Bulk shear, 0 to 6 km", _text(base["shear_0_6km"], "m s-1", ".1f")
        label = "Storm-relative helicity, 0 to 3 km" + ", left mover" * southern
        yield label, _text(base["helicity_0_3km"], "m2 s-2", "z.0f")
