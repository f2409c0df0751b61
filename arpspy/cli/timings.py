"""`arpspy run --timings`: the parts of a step, and its costliest kernels."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from arpspy.launcher import launched_team

if TYPE_CHECKING:
    from arpspy.simulation.simulation import Simulation
    from arpspy.simulation.timings import Line

LEAST_SHARE = 0.01  # of a step, for a kernel to be listed


@contextmanager
def showing_timings(simulation: "Simulation") -> Iterator[None]:
    """Of the steps that are taken within the block. Under MPI they are those of rank 0."""
    from arpspy.cli.tables import show_table
    from arpspy.jit import metering
    from arpspy.simulation.timings import Timings

    domain, team = simulation.case.settings.domain, launched_team()
    timings = Timings(domain.cells_x * domain.cells_y * domain.cells_z / team.size)
    simulation.add_callback(timings.lap)
    with metering(timings.meter):
        yield
    if not team.leads:
        return
    if timings.steps < 1:
        click.echo("There are no timings, as they leave out the first two steps.")
        return
    click.echo()
    show_table(("Part", "ns per cell", "Share"), (_row(line)[:3] for line in timings.parts()), ())
    click.echo()
    kernels = (line for line in timings.kernels() if line.share >= LEAST_SHARE)
    show_table(("Kernel", "ns per cell", "Share", "GB/s"), map(_row, kernels), ())
    click.echo()


def _row(line: "Line") -> tuple[str, ...]:
    traffic = f"{line.traffic / 1e9:4.0f}" if line.traffic else ""
    return line.name, f"{line.nanoseconds:11.1f}", f"{line.share:5.0%}", traffic
