"""Changes to examples/channel.input, few so that few kernels are compiled."""

import runpy
from pathlib import Path

import numpy as np

EXAMPLES = Path(__file__).parents[2] / "examples"
CALM = {"ubar0": 0.0}
YZ = {"runmod": 3, "nx": 4, "ny": 35, "ubar0": 0.0, "vbar0": 20.0}
SCHEMES = {"leapfrog": {}, "runge-kutta": {"tintegopt": 2}}
# A 2-D storm that rains within 20 minutes.
STORM = CALM | {
    "inibasopt": 5, "moist": 1, "mphyopt": 1, "dz": 1000.0, "pt0opt": 1, "ptpert0": 4.0,
    "pt0ctrx": 16e3, "pt0ctrz": 1500.0, "pt0radx": 5e3, "pt0rady": -1.0, "pt0radz": 1500.0,
    "cmix4th": 1, "cfcm4h": 2e-3, "cfcm4v": 1e-3, "tstop": 1200.0,
}  # fmt: skip


def example(name):
    return runpy.run_path(str(EXAMPLES / f"{name}.py"))


def blob(x, y, z):
    return np.exp(-(((x + y - 16e3) / 4e3) ** 2) - ((z - 2500) / 1200) ** 2)


def fields(simulation, *names):
    return {name: simulation.field(name) for name in ("u", "v", "w", "ptprt", "pprt", *names)}


def assert_same(first, second):
    assert first.keys() == second.keys()
    assert not [name for name in first if first[name].tobytes() != second[name].tobytes()]
