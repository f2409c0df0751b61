"""`arpspy run`: a simulation, from an input file to its results."""

import atexit
import gc
import logging
import time
from pathlib import Path

import click

from arpspy.cli.case import case_argument, output_option, read_case, row, set_option, summary


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(record.getMessage(), err=True)


_ECHO = _Echo()


@click.command()
@case_argument
@output_option
@set_option
@click.option("--threads", metavar="N", type=int, help="Threads to use.  [default: every core]")
@click.option("--overwrite", is_flag=True, help="Replace the results of an earlier run.")
def run(
    path: Path,
    output: Path | None,
    assignments: tuple[str, ...],
    threads: int | None,
    overwrite: bool,
) -> None:
    """Run an input file."""
    began = time.monotonic()
    _spare_the_collector()
    logging.getLogger("arpspy").addHandler(_ECHO)
    case = read_case(path, assignments)
    click.echo(summary(case))

    from arpspy.cli.progress import clock_text, reporting
    from arpspy.io.paths import result_paths
    from arpspy.simulation.simulation import Simulation

    with Simulation(case, output=output, overwrite=overwrite, threads=threads) as simulation:
        click.echo(row("Threads", simulation.threads))
        with reporting(simulation, case.settings.time):
            simulation.run()

    paths = result_paths(case, output)
    names = ", ".join(path.name for path in paths if path.exists())
    click.echo(f"Finished in {clock_text(time.monotonic() - began)}.")
    if names:
        click.echo(f"The results are in {paths.folder.absolute()}: {names}")
    if simulation.history_path:
        click.echo(f"Draw them with: arpspy plot {paths.history}")


def _spare_the_collector() -> None:
    """Loading numba makes many lasting objects; searching them for garbage slows start and exit."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
