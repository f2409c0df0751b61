"""`arpspy factors`: what each factor contributes to a run, alone and with the others."""

import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arpspy.cli import sweep
from arpspy.cli.case import case_argument, plugin_option, read_overrides, set_option
from arpspy.cli.folders import folder_option

if TYPE_CHECKING:
    from arpspy.experiments.factors.study import Study

STATE = "NAME:KEY=VALUE[,KEY=VALUE]"


@click.command(
    epilog="For an input that has both on: "
    "arpspy factors heated_ridge.input --off mountain:hmount=0 --off heating:heating_peak=0"
)
@case_argument
@click.option(
    "--factor",
    "--on",
    "on",
    metavar=STATE,
    multiple=True,
    help="A factor, and the values that switch it ON. Off is as in the input, or as in --off.",
)
@click.option(
    "--off",
    metavar=STATE,
    multiple=True,
    help="A factor, and the values that switch it OFF. On is as in the input, or as in --factor.",
)
@set_option
@plugin_option
@click.option(
    "--field",
    "fields",
    metavar="NAME",
    multiple=True,
    help="A field to draw. A derived one, such as speed, is separated too.  [default: w]",
)
@folder_option("Folder for the members and the parts.  [default: CASE.factors]")
@sweep.running_options
def factors(
    path: Path,
    on: tuple[str, ...],
    off: tuple[str, ...],
    assignments: tuple[str, ...],
    plugins: tuple[Path, ...],
    fields: tuple[str, ...],
    output: Path | None,
    jobs: int | None,
    index: int | None,
    listing: bool,
    walltime: str | None,
    overwrite: bool,
) -> None:
    """Separate the effects of some factors (Stein-Alpert). Started again, do what is missing."""
    began = time.monotonic()
    deadline = began + sweep.prepare(listing, overwrite, index, walltime)

    from arpspy.experiments.factors import study
    from arpspy.experiments.factors.design import read_states

    states = read_states("--factor", on), read_states("--off", off)
    shared = read_overrides(assignments)
    if listing:
        sweep.show_listing(study.list_members(path, *states, shared, output, plugins), named=True)
        return
    result = study.factors(
        path, *states, overrides=shared, fields=" ".join(fields).replace(",", " ").lower().split(),
        output=output, jobs=jobs, index=index, walltime=deadline - time.monotonic(),
        overwrite=overwrite, plugins=plugins, watch=partial(sweep.show_change, began),
    )  # fmt: skip
    rows = result.members if index is None else [result.members[index]]
    sweep.show_rows(rows, named=True)
    if result.parts:
        _show_parts(result)
    else:
        click.echo("The parts are written once every member has finished.")
    sweep.finish(rows, overwrite)


def _show_parts(result: "Study") -> None:
    from arpspy.cli.tables import show_table

    rows: dict[tuple[str, str], dict[str, str]] = {}
    for size in result.sizes:
        rows.setdefault((size.field, size.units), {})[size.part] = f"{size.rms:.3g}"
    if rows:
        click.echo(f"\nRoot mean squares at {result.sizes[0].time:g} s:")
        headings = ["field", "units", *next(iter(rows.values()))]
        show_table(headings, [[*key, *row.values()] for key, row in rows.items()], headings)
        click.echo("The residual is the sum of the parts, less the full run.")
    names = [path.name for path in (*result.parts.values(), result.table, *result.pictures)]
    click.echo(f"Written afresh in {result.table.parent.absolute()}: {', '.join(names)}")
