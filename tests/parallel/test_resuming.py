"""Runs that are stopped on one number of ranks and resumed on another."""

import pytest

import arpspy
from tests.parallel.launch import launched
from tests.simulation.test_memory import OPEN, STORMS, assert_same_files
from tests.support import STORM
from tests.tiny import write_tiny

pytestmark = pytest.mark.posix

# The command, with a signal that the last rank alone sends itself at a time of the model's.
SIGNALLED = """
import signal, sys
from arpspy.cli import main
from arpspy.model.model import Model

step, stop = Model.step, float(sys.argv.pop(1))

def signalled(model):
    step(model)
    communicator = model.context.communicator
    if model.time == stop and communicator.rank == communicator.size - 1:
        signal.raise_signal(signal.SIGUSR1)

Model.step = signalled
main()
"""


def assert_resumes_exactly(folder, jobs, keys):
    path, keys = write_tiny(folder), keys | {"checkpoints_kept": 1}
    line = ["run", path, "-o", folder / "parts", "--resume"]
    line += [f"--set={key}={value}" for key, value in keys.items()]
    arpspy.run(path, output=folder / "straight", **keys)
    for ranks, stop in jobs:
        result = launched(ranks, "-c", SIGNALLED, stop, *line)
        assert result.returncode == 75, result.stderr
        assert result.stdout.count(f"Stopped by SIGUSR1 at t = {stop} s") == 1
    arpspy.run(path, output=folder / "parts", resume=True, **keys)
    assert_same_files(folder)


def test_a_dry_bubble(tmp_path):
    assert_resumes_exactly(tmp_path, [(2, 28)], OPEN)


@pytest.mark.long
@pytest.mark.parametrize("name", [name for name in STORMS if name != "column"])
def test_a_storm(tmp_path, name):
    keys = STORM | {"precision": "single", "ubar0": 5.0, "tstop": 480.0} | STORMS[name]
    assert_resumes_exactly(tmp_path, [(2, 78), (4, 342), (3, 402)], keys)
