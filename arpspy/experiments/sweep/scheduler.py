"""Runs the members of a sweep that have work left, each as an `arpspy run` of its own."""

import math
import os
import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

from arpspy.case.plugins import load_plugins
from arpspy.errors import InputError, OutputError
from arpspy.experiments.sweep.inputs import MemberInput, check_inputs
from arpspy.experiments.sweep.manifest import SweepManifest
from arpspy.experiments.sweep.members import Member
from arpspy.experiments.sweep.summary import Status, SummaryRow
from arpspy.parallel.launcher import SWITCH, find_launch
from arpspy.simulation.stopping import StopMonitor
from arpspy.simulation.subprocesses import (
    CREATION_FLAGS,
    INTERRUPTED_CODES,
    THREAD_COUNTS,
    default_jobs,
    ending_text,
    request_stop,
    warn_of_oversubscription,
)
from arpspy.simulation.threads import offered_threads, threads_used

POLL_SECONDS = 0.05
# By exit code. A signal kills a process only if it comes before the run has begun.
STATUS_BY_EXIT_CODE = {0: Status.FINISHED, 3: Status.UNSTABLE} | dict.fromkeys(
    (75, 130, *INTERRUPTED_CODES), Status.STOPPED
)
NOTHING: Mapping[str, object] = MappingProxyType({})


def list_sweep(
    path: Path,
    members: Sequence[Member],
    folder: Path,
    shared: Mapping[str, object] = NOTHING,
    plugins: Sequence[str | os.PathLike[str]] = (),
) -> list[SummaryRow]:
    """Check every member's input, and say how far each has come."""
    return SweepManifest(
        folder, check_inputs(path, members, shared, folder, load_plugins(plugins))
    ).rows()


def run_sweep(
    path: Path,
    members: Sequence[Member],
    folder: Path,
    shared: Mapping[str, object] = NOTHING,
    *,
    jobs: int | None = None,
    index: int | None = None,
    walltime: float = math.inf,
    overwrite: bool = False,
    plugins: Sequence[str | os.PathLike[str]] = (),
    watch: Callable[[SummaryRow], None] = lambda _: None,
) -> list[SummaryRow]:
    """Run what is missing of all the members, or of one, and return a row for each of them all.

    A member is the input at `path` with the `shared` overrides and then its own, and runs in
    `folder / name`. `watch` is called when one starts and ends. A signal, or the end of `walltime`
    seconds, leaves members stopped or waiting; only bad input and a full disk raise.
    """
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs: expected at least 1, found {jobs}")
    if index is not None and not 0 <= index < len(members):
        raise InputError(f"--index: expected a member from 0 to {len(members) - 1}, found {index}")
    if (launch := find_launch()) and launch.size:
        raise InputError(
            f"{launch.launcher} started {launch.size} copies of the sweep, which starts its own "
            f"processes; start one, or use a job array. To let copies share it out, set {SWITCH}=0"
        )
    with StopMonitor(walltime) as stop_monitor:
        inputs = check_inputs(path, members, shared, folder, load_plugins(plugins))
        chosen = inputs if index is None else [inputs[index]]
        manifest, offered = SweepManifest(folder, inputs), offered_threads()
        manifest.claim(chosen, overwrite)
        left = sum(not manifest.row(each).status.final for each in chosen)
        jobs = min(jobs or default_jobs(max(each.memory for each in chosen)), max(left, 1))
        threads, deadline = max(1, offered // jobs), stop_monitor.began + walltime
        used = max(threads_used(each.case.settings.domain, threads) for each in chosen)
        warn_of_oversubscription(jobs, used)

        waiting = deque(chosen)
        running: list[_Process] = []
        try:
            while waiting or running:
                if stop_monitor.reason():
                    waiting.clear()
                    for process in running:
                        process.ask_to_stop()
                if waiting and len(running) < jobs:
                    if manifest.reserve(each := waiting.popleft()):
                        running.append(_Process(each, threads, deadline))
                        watch(manifest.row(each))
                    continue
                time.sleep(POLL_SECONDS)
                for process in [process for process in running if process.ended]:
                    running.remove(process)
                    manifest.record_outcome(process.input, *process.outcome())
                    watch(manifest.row(process.input))
        finally:
            for process in running:
                process.kill()
        return manifest.rows()


class _Process:
    """A member's run, with its output added to the member's log."""

    def __init__(self, each: MemberInput, threads: int, deadline: float) -> None:
        self.input, self._asked, self._killed = each, False, False
        command = [sys.executable, "-P", "-m", "arpspy", "run", "--resume"]
        command += [str(each.input_path), "-o", str(each.folder)]
        command += [f"--plugin={file}" for file in each.case.extensions.files]
        if deadline < math.inf:  # the run knows best how long its checkpoint takes
            minutes, seconds = divmod(max(1, int(deadline - time.monotonic())), 60)
            command += ["--walltime", f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"]
        environment = {**os.environ, **dict.fromkeys(THREAD_COUNTS, str(threads)), SWITCH: "0"}
        environment["PYTHONIOENCODING"] = "utf-8:backslashreplace"  # as `outcome` reads the log
        try:
            with each.log_path.open("ab") as log:
                self._log_start = log.tell()
                self._process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment,
                    creationflags=CREATION_FLAGS,
                )  # fmt: skip
        except OSError as error:
            raise OutputError(f"{each.folder}: cannot start its run: {error}") from error

    @property
    def ended(self) -> bool:
        return self._process.poll() is not None

    def ask_to_stop(self) -> None:
        if not self._asked:
            self._asked = True
            self._killed = not request_stop(self._process)

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def outcome(self) -> tuple[Status, str]:
        """The status, and the cause of a failure."""
        code = self._process.wait()
        status = STATUS_BY_EXIT_CODE.get(code, Status.STOPPED if self._killed else Status.FAILED)
        if status in (Status.FINISHED, Status.STOPPED):
            return status, ""
        try:
            lines = self.input.log_path.read_bytes()[self._log_start :].decode(errors="replace")
        except OSError:
            lines = ""
        errors = (line[7:] for line in lines.splitlines() if line.startswith("error: "))
        return status, next(errors, f"its process ended early: {ending_text(code)}")
