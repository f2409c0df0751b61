"""`arpspy sweep`: a family of runs from one input and lists of values."""

import logging
import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import click

from arpspy.cli.case import case_argument, plugin_option, read_overrides, set_option
from arpspy.cli.folders import folder_option
from arpspy.cli.run import ECHO, STOPPED

if TYPE_CHECKING:
    from arpspy.experiments.sweep.summary import SummaryRow

# By a member's status. The first that any member has decides.
EXIT_CODES = {
    "stopped": STOPPED,
    "waiting": STOPPED,
    "running": STOPPED,
    "outdated": 2,
    "failed": 1,
    "unstable": 3,
}

Command = Callable[..., None]

RUNNING_OPTIONS = (
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(min=1),
        help="Members to run at once.  [default: one for each core]",
    ),
    click.option("--index", metavar="I", type=int, help="Run only this member, counted from 0."),
    click.option("--list", "listing", is_flag=True, help="Check and list the members; run none."),
    click.option("--walltime", metavar="H:MM:SS", help="Stop with checkpoints within this time."),
    click.option("--overwrite", is_flag=True, help="Discard the members' earlier results."),
)


def running_options(command: Command) -> Command:
    """How to run the members, for every command that has some."""
    for option in reversed(RUNNING_OPTIONS):
        command = option(command)
    return command


@click.command()
@case_argument
@click.option(
    "--vary",
    "variations",
    metavar="KEY=V1,V2,...",
    multiple=True,
    required=True,
    help="Values of a key. Repeat it for every combination. Keys vary together as dx,dy=250,500 "
    "or 'dx,dtbig=(250,3),(500,6)'.",
)
@set_option
@plugin_option
@folder_option("Folder for the members' folders and the summary.  [default: CASE.sweep]")
@running_options
def sweep(
    path: Path,
    variations: tuple[str, ...],
    assignments: tuple[str, ...],
    plugins: tuple[Path, ...],
    output: Path | None,
    jobs: int | None,
    index: int | None,
    listing: bool,
    walltime: str | None,
    overwrite: bool,
) -> None:
    """Run an input with every combination of some values. Started again, do what is missing."""
    began = time.monotonic()
    deadline = began + prepare(listing, overwrite, index, walltime)

    from arpspy.experiments.sweep.manifest import SUMMARY
    from arpspy.experiments.sweep.members import combine
    from arpspy.experiments.sweep.scheduler import list_sweep, run_sweep

    shared = read_overrides(assignments)
    members = combine(variations, fixed=shared)
    folder = output or Path(f"{path.stem}.sweep")
    if listing:
        show_listing(list_sweep(path, members, folder, shared, plugins))
        return
    rows = run_sweep(
        path, members, folder, shared, jobs=jobs, index=index, overwrite=overwrite, plugins=plugins,
        watch=partial(show_change, began), walltime=deadline - time.monotonic(),
    )  # fmt: skip
    rows = rows if index is None else [rows[index]]
    show_rows(rows)
    click.echo(f"The summary is {(folder / SUMMARY).absolute()}")
    finish(rows, overwrite)


def prepare(listing: bool, overwrite: bool, index: int | None, walltime: str | None) -> float:
    """Check the running options, attach the log handler, and return the seconds allowed."""
    if listing and (overwrite or index is not None):
        raise click.UsageError("--list runs nothing, so it takes no --index or --overwrite")

    from arpspy.simulation.stopping import read_walltime

    logging.getLogger("arpspy").addHandler(ECHO)
    return math.inf if walltime is None else read_walltime(walltime)


def finish(rows: Sequence["SummaryRow"], overwrite: bool) -> NoReturn:
    statuses = {row.status for row in rows}
    code = next((code for status, code in EXIT_CODES.items() if status in statuses), 0)
    if code == STOPPED:
        click.echo(f"To carry on, give the command again{' without --overwrite' * overwrite}.")
    raise click.exceptions.Exit(code)


def show_change(began: float, row: "SummaryRow") -> None:
    from arpspy.cli.progress import clock_text

    click.echo(f"{clock_text(time.monotonic() - began)}  {row.status:8}  {row.member.name}")


def show_listing(rows: Sequence["SummaryRow"], named: bool = False) -> None:
    show_rows(rows, named)
    click.echo(f"For a job array, the indices are 0-{len(rows) - 1}.")


def show_rows(rows: Sequence["SummaryRow"], named: bool = False) -> None:
    from arpspy.cli.tables import show_table
    from arpspy.config.text import excerpt, sanitised
    from arpspy.experiments.sweep.summary import tabulate

    # In a sweep a member's name repeats its values, and a column with no figures says nothing.
    table = tabulate(rows, lambda value: f"{value:.{6 if value.is_integer() else 4}g}")
    columns = [c for c in zip(*table, strict=True) if (named or c[0] != "member") and any(c[1:])]
    headings, *cells = ([excerpt(cell) for cell in line] for line in zip(*columns, strict=True))
    show_table(headings, cells, folded=headings)
    for row in rows:
        if row.cause:
            click.echo(f"{row.member.name}: {sanitised(row.cause)}")
    counts = Counter(row.status for row in rows)
    click.echo(", ".join(f"{count} {status}" for status, count in counts.items()) + ".")
