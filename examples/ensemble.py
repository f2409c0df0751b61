"""An ensemble whose members differ by 0.25 K of noise in the lowest kilometre.

python ensemble.py may20.input 5
"""

import sys

import numpy as np

import arpspy


def peak_updraft(case: str, seed: int) -> float:
    with arpspy.Simulation(case, output=f"member{seed}", overwrite=True) as simulation:
        theta, low = simulation.field("ptprt"), simulation.field("height") < 1000
        noise = np.random.default_rng(seed).uniform(-0.25, 0.25, theta.shape)
        simulation.set(ptprt=theta + low * noise)
        peaks = []
        simulation.add_callback(lambda s: peaks.append(s.statistics()["wmax"]), every=60)
        simulation.run()
    return max(peaks)


if __name__ == "__main__":
    updrafts = [peak_updraft(sys.argv[1], seed) for seed in range(int(sys.argv[2]))]
    print(f"peak w: mean {np.mean(updrafts):.2f}, spread {np.std(updrafts, ddof=1):.3f} m/s")
