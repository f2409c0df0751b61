"""`arpspy validate`: the shipped cases, against their pass criteria."""

from contextlib import closing
from pathlib import Path

import click

CRITERION_MISSED = 1


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--list", "listing", is_flag=True, help="List the cases and their cost; run none.")
@click.option("--full", is_flag=True, help="Add the costly variants.")
@click.option(
    "--json",
    "json_file",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Write a row for each criterion.",
)
@click.option(
    "--report",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Write a page with the criteria, the methods and the figures.",
)
@click.option(
    "-j",
    "--jobs",
    metavar="N",
    type=click.IntRange(min=1),
    help="Cases to run at once.  [default: one for each core]",
)
@click.option("--overwrite", is_flag=True, help="Replace an earlier JSON file or report.")
def validate(
    names: tuple[str, ...],
    listing: bool,
    full: bool,
    json_file: Path | None,
    report: Path | None,
    jobs: int | None,
    overwrite: bool,
) -> None:
    """Run cases against their pass criteria; without a name, all of them."""
    from arpspy.cli.progress import clock_text
    from arpspy.cli.validate_output import ProgressDisplay, show_cases, show_criteria
    from arpspy.simulation.subprocesses import default_jobs, warn_of_oversubscription
    from arpspy.validation.case import find_cases
    from arpspy.validation.pool import run_cases
    from arpspy.validation.results import claim_results, write_json, write_report

    cases = find_cases(names)
    if listing:
        if json_file or report:
            raise click.UsageError("--list runs nothing, so it takes no --json or --report")
        show_cases(cases)
        return
    claim_results(json_file, report, overwrite)

    jobs, costs = min(jobs or default_jobs(), len(cases)), [case.cost(full) for case in cases]
    warn_of_oversubscription(jobs)
    what = cases[0].name if len(cases) == 1 else f"{len(cases)} cases, {jobs} at a time"
    expected = clock_text(max(sum(costs) / jobs, *costs))
    click.echo(f"Running {what}: about {expected}, and more if kernels must be compiled.")
    outcomes = []
    display = ProgressDisplay(len(cases))
    coming = run_cases(cases, jobs, full=full, draw=bool(report), on_progress=display.advance)
    with display, closing(coming):
        for outcome in coming:
            display.finish(outcome)
            outcomes.append(outcome)
    outcomes.sort(key=lambda outcome: cases.index(outcome.case))

    show_criteria(outcomes)
    if json_file:
        write_json(json_file, outcomes)
        click.echo(f"Wrote {json_file}")
    if report:
        click.echo(f"Wrote {write_report(report, outcomes, full)}")
    if not all(outcome.passed for outcome in outcomes):
        raise click.exceptions.Exit(CRITERION_MISSED)
