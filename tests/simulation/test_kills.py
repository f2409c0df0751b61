"""SIGKILL at seeded moments, in a run that spends most of its time writing."""

import multiprocessing
import random
import signal
import time
from pathlib import Path

import netCDF4
import pytest

import arpspy
from tests.tiny import contents

KEYS = {"tstop": 200, "trstout": 8, "thisdmp": 4, "tmaxmin": 4, "tenergy": 4}


def run_in_child(path, folder, seconds=None):
    """A forked child has its kernels loaded, so the kill falls in the run and not in imports."""
    keys = KEYS | {"output": folder, "resume": True}
    child = multiprocessing.get_context("fork").Process(target=arpspy.run, args=[path], kwargs=keys)
    child.start()
    child.join(seconds)
    child.kill()
    child.join()
    return child.exitcode


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("count", [4, pytest.param(50, marks=pytest.mark.long)])
@pytest.mark.posix
def test_a_killed_run_resumes_to_the_same_bytes(tiny, count):
    arpspy.run(tiny, output="straight", **KEYS)
    straight, began = contents("straight"), time.monotonic()
    assert run_in_child(tiny, "timed") == 0
    duration, chance, kills = time.monotonic() - began, random.Random(count), 0
    for attempt in range(20 * count):
        folder = Path(f"killed{attempt}")
        if run_in_child(tiny, folder, chance.uniform(0, duration)) != -signal.SIGKILL:
            continue
        for path in [*folder.glob("*.nc"), *folder.glob("tiny.rst*")]:
            with netCDF4.Dataset(path) as file:
                assert all(variable[...] is not None for variable in file.variables.values())
                if "time" in file.variables:
                    assert list(file["time"][:]) == [4 * n for n in range(len(file["time"]))]
        arpspy.run(tiny, output=folder, resume=True, **KEYS)
        resumed = contents(folder)
        assert [name for name in straight if resumed.get(name) != straight[name]] == []
        assert not [name for name in resumed if name.startswith(".")]
        if (kills := kills + 1) == count:
            break
    assert kills == count
