"""Make one run of any of the programs, in a scratch folder."""

import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from arpspy.simulation import specialisation

from . import arps, cm1
from .definitions import REFERENCE_MODELS, TimedProgram, TimedRun
from .process import Timing, bytes_in, measure

ARPSPY = (sys.executable, "-m", "arpspy")
WARMING_STEPS = 3


def make(run: TimedRun, executables: Mapping[TimedProgram, Path]) -> Timing:
    with tempfile.TemporaryDirectory(prefix="arpspy-benchmark-") as name:
        folder = Path(name)
        if run.program in REFERENCE_MODELS:
            return _run_reference(run, executables[run.program], folder)
        if run.program == TimedProgram.INDEPENDENT:
            return _run_independent(run, folder)
        if run.program == TimedProgram.HELP:
            return measure(run.program, [*ARPSPY, "--help"])
        if run.program == TimedProgram.CHECK:
            return measure(run.program, [*ARPSPY, "check", *run.job.arguments])
        return _run_arpspy(run, folder)


def warm(run: TimedRun) -> None:
    """Take the first few steps of a run, and so compile its kernels as it would."""
    settings = run.job.case.settings
    brief = run.job.changed(f"tstop={settings.time.start + WARMING_STEPS * settings.time.step}")
    as_whole = {specialisation.VARIABLE: str(int(specialisation.worth_specialising(settings)))}
    with tempfile.TemporaryDirectory(prefix="arpspy-benchmark-") as name:
        _run_arpspy(run._replace(job=brief), Path(name), as_whole)


def reference_files(run: TimedRun) -> dict[str, bytes]:
    return (arps if run.program == TimedProgram.ARPS else cm1).files(run.job.case)


def _run_arpspy(
    run: TimedRun, folder: Path, environment: Mapping[str, str] | None = None
) -> Timing:
    """Under MPI, the memory is that of the largest rank."""
    launcher = ["mpiexec", "-n", str(run.ranks)] if run.ranks > 1 else []
    results = folder / "results"
    flags = "--threads", str(run.threads), "-o", str(results)
    command = [*launcher, *ARPSPY, "run", *run.job.arguments, *flags]
    cache = {"ARPSPY_CACHE_DIR": str(folder / "cache")} if run.program == TimedProgram.COLD else {}
    return measure("arpspy", command, environment=environment or cache)._replace(
        written_bytes=bytes_in(results)
    )


def _run_independent(run: TimedRun, folder: Path) -> Timing:
    """Separate runs at once, each on its share of the rows: what MPI could reach at no cost."""
    rows = run.job.case.settings.domain.cells_y
    share = TimedRun(
        TimedProgram.ARPSPY, run.job.changed(f"ny={rows // run.ranks + 3}"), run.threads
    )
    folders = [folder / str(n) for n in range(run.ranks)]
    with ThreadPoolExecutor(run.ranks) as pool:
        slowest = max(pool.map(partial(_run_arpspy, share), folders))
    return slowest._replace(written_bytes=bytes_in(folder))


def _run_reference(run: TimedRun, executable: Path, folder: Path) -> Timing:
    for name, content in reference_files(run).items():
        (folder / name).write_bytes(content)
    given = bytes_in(folder)
    if run.program == TimedProgram.ARPS:
        command, success_message = [str(executable), arps.INPUT], arps.SUCCESS_MESSAGE
    else:
        command, success_message = [str(executable)], cm1.SUCCESS_MESSAGE
    sample = measure(run.program, command, folder, success_message, large_stack=True)
    return sample._replace(written_bytes=bytes_in(folder) - given)
