"""Time arpspy on one input, in turns with Fortran ARPS if its executable is given,
and with arpspy on several MPI ranks.

Times are wall-clock for the whole process, with arpspy's compile cache warm.
"""

import argparse
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import f90nml

from arpspy.cli.case import read_case
from arpspy.config.case import Case
from arpspy.config.shipped import find_file, find_input

ARPSPY = (sys.executable, "-c", "from arpspy.cli import main; main()")
PEER = "Fortran ARPS"
WARMING_STEPS = 3
BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


class Sample(NamedTuple):
    seconds: float
    # The system counts a process's peak from before its exec, so this script's size is a floor.
    peak_bytes: int


def measure(name: str, command: list[str], folder: Path | None, last_words: str = "") -> Sample:
    """Run a command in `folder`; stop unless it succeeds and its output holds `last_words`."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        ) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        output = log.read()
    if status or last_words not in output:
        ending = "\n".join(output.splitlines()[-15:])
        sys.exit(f"{name} did not finish its run. Its output ends:\n{ending}")
    return Sample(seconds, usage.ru_maxrss * BYTES_PER_RSS_UNIT)


def read(case: list[str]) -> Case:
    return read_case(Path(case[0]), tuple(word.removeprefix("--set=") for word in case[1:]))


def run_arpspy(case: list[str], threads: int, folder: Path, ranks: int = 1) -> Sample:
    """Under MPI, the memory is that of the largest rank."""
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, *ARPSPY, "run", *case, "--threads", str(threads), "-o", str(folder)]
    return measure("arpspy", command, None)


def run_apart(case: list[str], threads: int, count: int, folder: Path) -> Sample:
    """Separate runs at once, each on its share of the rows: what MPI could reach at no cost."""
    rows = read(case).settings.domain.cells_y
    run = partial(run_arpspy, [*case, f"--set=ny={rows // count + 3}"], threads)
    with ThreadPoolExecutor(count) as pool:
        return max(pool.map(run, (folder / str(n) for n in range(count))))


def peer_files(case: list[str]) -> dict[str, bytes]:
    """The full namelist and its sounding, by file name, for a run that stays in its own folder."""
    command = [*ARPSPY, "check", *case, "--print"]
    printed = subprocess.run(command, capture_output=True, text=True, check=False)
    if printed.returncode:
        sys.exit(printed.stderr)
    namelist = f90nml.reads(printed.stdout)
    namelist["output"]["dirname"] = "./"
    start = namelist["initialization"]
    files = {}
    if start["inibasopt"] == 1 and (sounding := find_file(start["sndfile"], Path(case[0]))):
        start["sndfile"] = "case.snd"
        files["case.snd"] = sounding.read_bytes()
    return files | {"case.input": f"{namelist}\n".encode()}


def run_peer(executable: Path, files: dict[str, bytes], folder: Path) -> Sample:
    for name, content in files.items():
        (folder / name).write_bytes(content)
    # ARPS exits with 0 after most of its errors, so only its closing message shows a whole run.
    return measure(PEER, [str(executable), "case.input"], folder, "stopped normally")


def in_scratch(run: Callable[[Path], Sample]) -> Sample:
    with tempfile.TemporaryDirectory(prefix="arpspy-benchmark-") as folder:
        return run(Path(folder))


def print_summary(samples: dict[str, list[Sample]]) -> None:
    print(f"\n{'':14}{'median (s)':>11}{'least':>9}{'most':>9}{'peak memory (MB)':>18}")
    medians = {}
    for name, runs in samples.items():
        seconds = [run.seconds for run in runs]
        medians[name] = statistics.median(seconds)
        memory = max(run.peak_bytes for run in runs) / 1e6
        print(f"{name:14}{medians[name]:11.2f}{min(seconds):9.2f}{max(seconds):9.2f}{memory:18.0f}")
    for name in list(medians)[1:]:
        slow, fast = (name, "arpspy") if name == PEER else ("arpspy", name)
        print(f"Ratio of medians, {slow} to {fast}: {medians[slow] / medians[fast]:.2f}")


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def program(text: str) -> Path:
    found = shutil.which(Path(text).absolute()) or shutil.which(text)
    if found is None:
        raise argparse.ArgumentTypeError(f"{text} is not an executable file")
    return Path(found).absolute()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("input", nargs="?", default=find_input("may20"), help="default: the shipped may20")
    add("--arps", type=program, metavar="PATH", help="the executable of serial Fortran ARPS")
    add("--threads", type=count, default=1, help="arpspy's threads (default: 1)")
    add("--ranks", type=count, default=1, help="also time this many ranks, and as many runs apart")
    add("--repeats", type=count, default=3, help="timed runs of each model (default: 3)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key for both")
    return parser.parse_args()


def main() -> None:
    options = parse_arguments()
    case = [str(options.input), *(f"--set={change}" for change in options.set)]
    models = {"arpspy": partial(run_arpspy, case, options.threads)}
    if (ranks := options.ranks) > 1:
        models[f"{ranks} ranks"] = partial(run_arpspy, case, options.threads, ranks=ranks)
        models[f"{ranks} runs apart"] = partial(run_apart, case, options.threads, ranks)
    if options.arps:
        models[PEER] = partial(run_peer, options.arps, peer_files(case))
        # ARPS keeps work arrays on the stack.
        _, ceiling = resource.getrlimit(resource.RLIMIT_STACK)
        resource.setrlimit(resource.RLIMIT_STACK, (ceiling, ceiling))

    print(f"{' '.join(case)}; arpspy threads: {options.threads}")
    print("Warming arpspy's compile cache with an untimed run", flush=True)
    clock = read(case).settings.time
    brief = [*case, f"--set=tstop={clock.start + WARMING_STEPS * clock.step}"]
    for launch in {1, ranks}:
        in_scratch(partial(run_arpspy, brief, options.threads, ranks=launch))
    samples: dict[str, list[Sample]] = {name: [] for name in models}
    for repeat in range(1, options.repeats + 1):
        for name, run in models.items():
            samples[name].append(in_scratch(run))
            print(f"{name}, run {repeat}: {samples[name][-1].seconds:.2f} s", flush=True)
    print_summary(samples)


if __name__ == "__main__":
    main()
