"""Starts Python under the mpiexec that is installed beside it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def launched(ranks, *arguments, folder=ROOT):
    search = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    if (mpiexec := shutil.which("mpiexec", path=search)) is None:
        pytest.skip("no mpiexec; pip install mpich")
    return subprocess.run(
        [mpiexec, "-n", str(ranks), sys.executable, *map(str, arguments)],
        capture_output=True, text=True, cwd=folder, timeout=1200, stdin=subprocess.DEVNULL,
    )  # fmt: skip
