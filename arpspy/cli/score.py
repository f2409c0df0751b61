"""`arpspy score`: the skill of a run against observations or another run."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from arpspy.cli.folders import pictures_option
from arpspy.cli.notices import notify
from arpspy.cli.plot_values import METRES, SECONDS, measure
from arpspy.cli.tables import show_table
from arpspy.errors import InputError
from arpspy.io.pictures import picture_folder

if TYPE_CHECKING:
    from arpspy.analysis.skill.scoring import Score

FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("history", metavar="RUN.nc", type=click.Path(path_type=Path))
@click.argument("observations", type=click.Path(path_type=Path))
@click.option(
    "--field",
    "fields",
    metavar="NAME[=COLUMN]",
    multiple=True,
    help="A field to score, and its name in the observations.  [default: all that are found]",
)
@click.option(
    "--threshold",
    "thresholds",
    metavar="[NAME=]A,B,...",
    multiple=True,
    help="Thresholds of events, in the run's units.  [default: round values]",
)
@click.option(
    "--observed-threshold",
    type=float,
    help="Marks the events of an unlike quantity, as with --field w=reflectivity.",
)
@click.option("--vector", "vectors", metavar="A,B,...", multiple=True, help="A vector for MRBP.")
@click.option("--time", metavar="TIME", help="One time of a grid, or that of undated values.")
@click.option("--height", metavar="Z", help="One level of a run, or that of values without one.")
@click.option("--shift", default=3, show_default=True, help="Cells to shift the run each way.")
@click.option("--sample", default=5000, show_default=True, help="The most pairs that MRBP takes.")
@click.option("--unit", "units", metavar="NAME=UNIT", multiple=True, help="As temperature=degC.")
@click.option("--missing", metavar="CODE", multiple=True, help="A further code for no value.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="How to read 1,234.")
@click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="How to read 01/02/2020.")
@click.option("--json", "json_path", type=FILE, help="Write every score to this file.")
@click.option("--pairs", type=FILE, help="Write the matched pairs to this file, as CSV.")
@pictures_option
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["png", "pdf", "svg", "none"], case_sensitive=False),
    default="png",
    show_default=True,
    help="Kind of picture.",
)
@click.option("--overwrite", is_flag=True, help="Let --json and --pairs replace files.")
def score(
    history: Path,
    observations: Path,
    json_path: Path | None,
    pairs: Path | None,
    output: Path | None,
    file_format: str,
    overwrite: bool,
    **options: Any,
) -> None:
    """Score a run against observations or another run.

    OBSERVATIONS is a CSV of station values, a gridded NetCDF file or a history.
    """
    from arpspy.analysis.skill import scoring
    from arpspy.formats.atomic_write import write_atomically
    from arpspy.io.paths import make_folder
    from arpspy.io.spreadsheet import csv_text

    targets = [path for path in (json_path, pairs) if path]
    _check_free(targets, [history, observations], overwrite)
    result = scoring.score(history, observations, all_pairs=bool(pairs), **_arguments(options))
    _show(result)
    for target in targets:
        make_folder(target.parent)
    if json_path:
        write_atomically(
            json_path, [json.dumps(result.as_dict(), indent=1, allow_nan=False).encode()]
        )
        click.echo(f"The scores are in {json_path}")
    if pairs:
        write_atomically(pairs, (csv_text([row]).encode() for row in result.pair_rows()))
        click.echo(f"The pairs are in {pairs}")
    if file_format != "none":
        from arpspy.plot.skill import write_skill

        folder = output or picture_folder(history)
        for picture in write_skill(result, folder, file_format):
            click.echo(f"  {picture.name}")
        click.echo(f"The pictures are in {folder}")


def _check_free(targets: list[Path], inputs: list[Path], overwrite: bool) -> None:
    used = {path.resolve() for path in inputs}
    for target in targets:
        if target.resolve() in used or target.suffix == ".nc":
            raise InputError(f"{target}: an input or another result has this name; choose another")
        if os.path.lexists(target) and not overwrite:
            raise InputError(
                f"{target} exists; replace it with --overwrite, or choose another name"
            )
        used.add(target.resolve())


def _arguments(options: dict[str, Any]) -> dict[str, Any]:
    """The options as the Python function takes them."""
    levels: dict[str, list[float]] = {}
    for entry in options["thresholds"]:
        name, _, values = entry.rpartition("=")
        try:
            levels.setdefault(name.strip(), []).extend(map(float, values.split(",")))
        except ValueError:
            raise InputError(f"--threshold: expected numbers, as rain=1,5, not {entry!r}") from None
    if "" in levels and len(levels) > 1:
        raise InputError("--threshold: name the field of each list, as rain=1,5")
    if bare := [entry for entry in options["units"] if "=" not in entry]:
        raise InputError(f"--unit: expected NAME=UNIT, not {bare[0]!r}")
    measured = {
        name: measure(f"--{name}", options[name], sizes)
        for name, sizes in (("time", SECONDS), ("height", METRES))
        if options[name] is not None
    }
    lists = {
        "fields": [f for e in options["fields"] for f in ([e] if "=" in e else e.split(",")) if f],
        "thresholds": levels.get("", levels),
        "vectors": [entry.split(",") for entry in options["vectors"]],
        "units": dict(entry.split("=", 1) for entry in options["units"]),
    }
    return options | measured | lists


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "undefined" if value is None else f"{value:z.4g}" if type(value) is float else str(value)


def _table(headings: str, rows: Iterable[tuple[object, ...]]) -> None:
    if texts := [[_text(value) for value in row] for row in rows]:
        names = headings.split("|")
        show_table(names, texts, names[-1:])
        click.echo()


def _show(result: Score) -> None:
    fields = result.fields.items()
    errors = [(name, each.errors) for name, each in fields if each.errors]
    shifts = [(name, each.shifts) for name, each in fields if each.shifts]
    agreements = {name: each.mrbp for name, each in fields} | result.vectors
    causes = {n: "; ".join(f"{k} {cause}" for cause, k in f.left_out.items()) for n, f in fields}
    _table("Field|Unit|Used|Left out", ((n, f.units, f.used, causes[n] or 0) for n, f in fields))
    _table(
        "Field|Bias|E|E_UB|sigma|sigma_obs",
        ((name, e.bias, e.E, e.E_UB, e.sigma, e.sigma_obs) for name, e in errors),
    )
    _table(
        "Field|sigma ~ sigma_obs|E < sigma_obs|E_UB < sigma_obs|Skill",
        (
            (n, e.sigma_similar, e.E_below_sigma_obs, e.E_UB_below_sigma_obs, e.skill)
            for n, e in errors
        ),
    )
    _table("MRBP|Pairs|rho|P", ((n, a.count, a.rho, a.P) for n, a in agreements.items() if a))
    _table(
        "Best shift|Pairs|x (m)|y (m)|E|E_UB|Unshifted E|At the limit",
        (
            (
                n,
                s.count,
                f"{s.best_x:g}",
                f"{s.best_y:g}",
                s.best_E,
                s.best_E_UB,
                s.unshifted_E,
                s.at_limit,
            )
            for n, s in shifts
        ),
    )
    _table(
        "Event|Run|Observed|Both|Threat|Bias|F_E|F_m|F_c|F_E/F_m",
        (
            (f"{name} >= {event.threshold:g}", *list(vars(event).values())[1:])
            for name, each in fields
            for event in each.events
        ),
    )
    for note in result.notes:
        notify(note)
