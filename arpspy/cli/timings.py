"""`arpspy run --timings`: the parts of a step, and its costliest kernels."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import click

from arpspy.parallel.launcher import launched_communicator

if TYPE_CHECKING:
    from arpspy.simulation.simulation import Simulation
    from arpspy.simulation.timings import TimingRow

MIN_SHARE = 0.01  # of a step, for a kernel to be listed


@contextmanager
def showing_timings(simulation: "Simulation") -> Iterator[None]:
    """Of the steps that are taken within the block. Under MPI they are those of rank 0."""
    from arpspy.cli.tables import show_table
    from arpspy.jit import profiling
    from arpspy.simulation.timings import Timings

    domain, communicator = simulation.case.settings.domain, launched_communicator()
    timings = Timings(domain.cells_x * domain.cells_y * domain.cells_z / communicator.size)
    simulation.add_callback(timings.lap)
    with profiling(timings.record):
        yield
    if not communicator.is_root:
        return
    if timings.steps < 1:
        click.echo("There are no timings, as they leave out the first two steps.")
        return
    click.echo()
    show_table(("Part", "ns per cell", "Share"), (_row(line)[:3] for line in timings.parts()), ())
    click.echo()
    kernels = (line for line in timings.kernels() if line.share >= MIN_SHARE)
    show_table(("Kernel", "ns per cell", "Share", "GB/s"), map(_row, kernels), ())
    click.echo()


def _row(line: "TimingRow") -> tuple[str, ...]:
    traffic = f"{line.traffic / 1e9:4.0f}" if line.traffic else ""
    return line.name, f"{line.nanoseconds:11.1f}", f"{line.share:5.0%}", traffic
