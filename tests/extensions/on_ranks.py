"""Run under mpiexec. Saves the results of every kind of extension to the file that is named."""

import sys

import numpy as np

import arpspy
from tests.extensions.cases import EXAMPLES, STORM, blob, example, fields

CASE = EXAMPLES / "channel.input"


def results(**keys):
    found = example("exact_tracers")["experiment"](CASE, output="tracers", **keys)
    plugins = [EXAMPLES / f"{name}.py" for name in ("newtonian_cooling", "cloud_top_cooling")]
    shear = {"u": arpspy.Forcing(lambda x, y, z, t, w, p: 1e-3 * w + 1e-8 * p, ["w", "p"])}
    with arpspy.Simulation(CASE, plugins=plugins, forcing=shear, **STORM | keys) as simulation:
        simulation.run(until=400)
        simulation.set(ptprt=blob, qv=0.99 * simulation.field("qv"), rebalance=True)
        simulation.run(until=600)
        return found | fields(simulation, "qc", "lwp", "cooling")


if __name__ == "__main__":
    from mpi4py import MPI

    found = results(mpi=True, overwrite=True)
    if MPI.COMM_WORLD.rank == 0:
        np.savez(sys.argv[1], **found)
