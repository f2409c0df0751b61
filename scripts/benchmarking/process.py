"""The wall time and peak memory of one process."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from arpspy.cli.progress import COMPILING

WRAPPER = (
    sys.executable,
    "-I",
    "-S",
    str(Path(__file__).absolute().with_name("resource_usage.py")),
)


class Timing(NamedTuple):
    seconds: float
    peak_bytes: int
    written_bytes: int = 0
    compiled: bool = False


def measure(
    name: str,
    command: Sequence[str],
    folder: Path | None = None,
    success_message: str = "",
    environment: Mapping[str, str] | None = None,
    large_stack: bool = False,
) -> Timing:
    """Run a command in `folder`; stop unless it succeeds and its output holds `success_message`."""
    with tempfile.NamedTemporaryFile("r") as result, tempfile.TemporaryFile() as log:
        subprocess.run(
            [*WRAPPER, result.name, "largest" if large_stack else "own", *command],
            cwd=folder,
            env={**os.environ, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            check=False,
        )
        log.seek(0)
        output, figures = log.read().decode(errors="replace"), result.read().split()
    if not figures or int(figures[2]) or success_message not in output:
        ending = "\n".join(output.splitlines()[-15:])
        sys.exit(f"{name} did not finish its run. Its output ends:\n{ending}")
    return Timing(float(figures[0]), int(figures[1]), compiled=COMPILING in output)


def bytes_in(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
