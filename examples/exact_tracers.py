"""Three tracers in a periodic channel whose wind reverses, against their exact answers.

python exact_tracers.py channel.input
"""

import sys

import numpy as np

import arpspy

LENGTH, LIFETIME = 32e3, 500.0


def wave(x, y=0, z=0):
    return 2 + np.sin(2 * np.pi * x / LENGTH)


def experiment(case, **keys):
    tracers = [arpspy.Tracer("wave", wave), arpspy.Tracer("radon", wave), arpspy.Tracer("age")]
    decay = arpspy.Forcing(lambda x, y, z, t, radon: -radon / LIFETIME, needs=["radon"])
    forcing = {"age": arpspy.Forcing(lambda x, y, z, t: 1.0), "radon": decay}
    with arpspy.Simulation(case, tracers=tracers, forcing=forcing, **keys) as simulation:
        if simulation.time < 300:
            simulation.run(until=300)  # at 20 m/s
            simulation.set(u=-10.0)
        simulation.run(until=600)
        return {name: simulation.field(name) for name in ("wave", "radon", "age")}


moved = wave(np.arange(500, LENGTH, 1000) - 20 * 300 + 10 * 300)
EXACT = {"wave": moved, "radon": moved * np.exp(-600 / LIFETIME), "age": 600}

if __name__ == "__main__":
    for name, values in experiment(sys.argv[1], overwrite=True).items():
        print(f"{name}: largest relative error {np.abs(values / EXACT[name] - 1).max():.1e}")
