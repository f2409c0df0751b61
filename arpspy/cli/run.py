"""`arpspy run`: a simulation, from an input file to its results."""

import atexit
import gc
import logging
import math
import time
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arpspy.cli.case import (
    case_argument,
    output_option,
    plugin_option,
    read_case,
    row,
    set_option,
    summary,
)
from arpspy.config.text import command_line, sanitised
from arpspy.parallel.launcher import launched_communicator
from arpspy.simulation.stopping import StopMonitor, read_walltime

if TYPE_CHECKING:
    from arpspy.simulation.simulation import Simulation

STOPPED = 75  # early, with a checkpoint


class _Echo(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        click.echo(sanitised(record.getMessage()), err=True)


ECHO = _Echo()


@click.command()
@case_argument
@output_option
@set_option
@plugin_option
@click.option("--threads", metavar="N", type=int, help="Threads to use.  [default: every core]")
@click.option("--overwrite", is_flag=True, help="Replace the results of an earlier run.")
@click.option("--resume", is_flag=True, help="Carry on from the newest checkpoint, if any.")
@click.option("--walltime", metavar="H:MM:SS", help="Stop with a checkpoint within this time.")
@click.option("--timings", is_flag=True, help="Show where the time of a step goes.")
def run(
    path: Path,
    output: Path | None,
    assignments: tuple[str, ...],
    plugins: tuple[Path, ...],
    threads: int | None,
    overwrite: bool,
    resume: bool,
    walltime: str | None,
    timings: bool,
) -> None:
    """Run an input file."""
    with StopMonitor(math.inf if walltime is None else read_walltime(walltime)) as stop_monitor:
        stop_monitor.listen(alone=launched_communicator().size == 1)
        _reduce_garbage_collection()
        logging.getLogger("arpspy").addHandler(ECHO)
        case = read_case(path, assignments, plugins)

        from arpspy.cli.progress import compilation_notice
        from arpspy.cli.timings import showing_timings
        from arpspy.simulation.simulation import Simulation

        with Simulation(
            case, output=output, overwrite=overwrite, resume=resume, threads=threads, mpi=True
        ) as simulation:
            _say(summary(simulation.case))
            with compilation_notice(), showing_timings(simulation) if timings else nullcontext():
                if not _run_to_end(simulation, stop_monitor):
                    return
        _say_finished(simulation, output, time.monotonic() - stop_monitor.began)


def _run_to_end(simulation: "Simulation", stop_monitor: StopMonitor) -> bool:
    """Whether there was anything to do. It takes at least one step, so that short jobs get on."""
    from arpspy.cli.progress import reporting
    from arpspy.grid.decomposition import choose_decomposition

    communicator = launched_communicator()
    if simulation.finished_earlier:
        _say(f"The run has already reached t = {simulation.time:g} s. Nothing is changed.")
        return False
    if simulation.origin:
        _say(row("From", f"{simulation.origin.absolute()}, at t = {simulation.time:g} s"))
    if communicator.size > 1:
        x, y = choose_decomposition(simulation.case.settings, communicator.size).counts
        _say(row("Ranks", f"{communicator.size}, as {x} x {y} tiles"))
    _say(row("Threads", simulation.threads))
    if simulation.finished:  # tstop is tstart
        simulation.run()
        return True
    with reporting(simulation, simulation.case.settings.time):
        while True:
            simulation.step()
            if simulation.finished:
                return True
            if communicator.any(bool(reason := stop_monitor.reason(simulation.checkpoint_seconds))):
                break
    checkpoint, reason = simulation.checkpoint(), next(filter(None, communicator.gather(reason)))
    _say(f"Stopped by {reason} at t = {simulation.time:g} s, with the checkpoint {checkpoint}")
    _say("Carry on with --resume.")
    raise click.exceptions.Exit(STOPPED)


def _say_finished(simulation: "Simulation", output: Path | None, seconds: float) -> None:
    from arpspy.cli.progress import clock_text
    from arpspy.io.arps_manifest import ArpsManifest
    from arpspy.io.paths import result_paths

    paths = result_paths(simulation.case, output)
    names = ", ".join(path.name for path in (*paths, *paths.checkpoints()[:1]) if path.exists())
    _say(f"Finished in {clock_text(seconds)}.")
    if names:
        _say(f"The results are in {paths.folder.absolute()}: {names}")
    if listed := ArpsManifest(simulation.case, paths).entries:
        _say(f"With them, in ARPS's layouts: {listed[0].name} and {len(listed) - 1} more")
    if simulation.history_path:
        _say(f"Draw them with: arpspy plot {command_line(paths.history)}")


def _say(text: str) -> None:
    if launched_communicator().is_root:
        click.echo(text)


def _reduce_garbage_collection() -> None:
    """Imports and compiling make many lasting objects, and searching them for garbage is slow."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
