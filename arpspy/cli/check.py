"""`arpspy check`: what a run would do, without running it."""

from pathlib import Path

import click

from arpspy.cli.case import case_argument, plugin_option, read_case, row, set_option, summary
from arpspy.cli.notices import notify
from arpspy.config.text import command_line


@click.command()
@case_argument
@set_option
@plugin_option
@click.option("--print", "printing", is_flag=True, help="Print the full namelist instead.")
def check(
    path: Path, assignments: tuple[str, ...], plugins: tuple[Path, ...], printing: bool
) -> None:
    """Check an input: errors, stability, memory and output size."""
    case = read_case(path, assignments, plugins)
    for notice in case.notices:
        notify(notice)

    from arpspy.config.boundary_files import find_boundary_files
    from arpspy.config.printing import format_namelist
    from arpspy.io.paths import result_paths
    from arpspy.simulation.branch import branch
    from arpspy.simulation.preflight import preflight, size_text
    from arpspy.simulation.water_notices import water_notices

    case, parent = branch(case)
    for notice in water_notices(case, parent, find_boundary_files(case.settings, case.path)):
        notify(notice)
    paths = result_paths(case)
    found = preflight(case, paths.folder)
    for notice in found.notices:
        notify(notice)
    if printing:
        click.echo(format_namelist(case.settings), nl=False)
        if case.sounding and case.sounding.account:
            advice = f"make one with `arpspy convert {command_line(case.sounding.path)}`"
            notify(f"for Fortran ARPS, sndfile must be a .snd file; {advice}")
    else:
        history = f"{found.history_records} records, {size_text(found.history_size)}"
        click.echo(summary(case))
        click.echo(row("Memory", f"about {size_text(found.memory)}"))
        click.echo(
            row("History", f"{paths.history}: {history}" if found.history_records else "none")
        )
        for label, files, size in found.others:
            click.echo(row(label, f"{files} file{'s' * (files > 1)}, about {size_text(size)}"))
        if limits := found.limits:
            text = f"keeps the Courant number under {limits.courant:.3g}"
            if (calm := limits.longest(0, 0)) < case.settings.time.longest:
                text += f"; gravity waves and damping allow at most {calm:.3g} s"
            click.echo(row("Step", text))
        rule = ", at a step of dtbig" if limits else "; each number must be below 1"
        click.echo(row("Stability", f"of the undisturbed air{rule}"))
        for number in found.numbers:
            click.echo(row("", f"{number.value:.2f}  {number.name}"))
    for warning in found.warnings:
        click.echo(f"warning: {warning}", err=True)
