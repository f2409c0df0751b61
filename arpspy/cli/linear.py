"""`arpspy linear`: the steady linear wave of an input's terrain and sounding, as a history."""

from pathlib import Path

import click

from arpspy.cli.case import case_argument, output_option, read_case, row, set_option, summary
from arpspy.cli.notices import notify
from arpspy.config.text import command_line


@click.command()
@case_argument
@output_option
@set_option
@click.option("--overwrite", is_flag=True, help="Replace an earlier solution.")
def linear(path: Path, output: Path | None, assignments: tuple[str, ...], overwrite: bool) -> None:
    """Solve for the steady linear wave over an input's terrain."""
    case = read_case(path, assignments)
    click.echo(summary(case, timed=False))

    from arpspy.io.paths import claim, clear, linear_path, result_paths
    from arpspy.simulation.linear_solution import SteadyWave

    steady, target = SteadyWave(case), linear_path(case, output)
    for notice in (*case.notices, *steady.notices()):
        notify(notice)
    claim([target], overwrite)
    (drag_x, drag_y), w = steady.drag, steady.fields["w"]
    if overwrite:
        clear([target])
    steady.write(target)

    click.echo(row("Wave", f"w from {w.min():.3g} to {w.max():.3g} m/s"))
    click.echo(row("Drag", f"{drag_x:.4g} {steady.drag_unit} in x, and {drag_y:.4g} in y"))
    history = result_paths(case, output).history
    click.echo(f"The solution is in {target.absolute()}")
    command = command_line("arpspy", "plot", history, "--against", target)
    click.echo(f"Compare a run with it: {command}")
