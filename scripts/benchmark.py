"""Time arpspy on one input or on named benchmarks, alternating with any reference models given.

Times are wall-clock for the whole process, with arpspy's compile cache warm.
"""

import argparse
import shutil
import sys
from pathlib import Path

from benchmarking.definitions import (
    REFERENCE_MODELS,
    Benchmark,
    BenchmarkInput,
    TimedProgram,
    TimedRun,
)
from benchmarking.machine import describe, measure_machine
from benchmarking.process import Timing
from benchmarking.record import save
from benchmarking.running import make, reference_files, warm
from benchmarking.suite import ON_REQUEST, custom_benchmark, named_benchmarks
from benchmarking.summary import report

from arpspy.config.shipped import find_input
from arpspy.errors import InputError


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
    benchmarks = named_benchmarks()
    titles = {name: benchmark.title for name, benchmark in benchmarks.items()}
    titles["all"] = f"Every benchmark but {', '.join(ON_REQUEST)}"
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="benchmarks:\n" + "\n".join(f"  {name:10}{title}" for name, title in titles.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("input", nargs="?", type=Path, help="default, without --work: the shipped may20")
    add("--work", action="append", choices=titles, metavar="NAME", help="may be repeated")
    add("--arps", type=program, metavar="PATH", help="the executable of serial Fortran ARPS")
    add("--cm1", type=program, metavar="PATH", help="the executable of serial CM1")
    add("--threads", type=count, default=1, help="arpspy's threads (default: 1)")
    add("--ranks", type=count, default=1, help="also time this many ranks, and as many runs apart")
    add("--repeats", type=count, default=3, help="timed runs of each model (default: 3)")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key for all")
    add("--json", type=Path, metavar="FILE", help="save every sample, as soon as it is taken")
    options = parser.parse_args()
    if options.work and (options.input or options.threads > 1 or options.ranks > 1):
        parser.error("a named benchmark has its own input, threads and ranks")
    if options.cm1 and not options.work:
        parser.error("CM1 runs only in --work cm1, morrison and all")
    return options


def choose_benchmarks(
    options: argparse.Namespace, absent: set[TimedProgram]
) -> dict[str, Benchmark]:
    if options.work:
        benchmarks = {
            name: benchmark
            for name, benchmark in named_benchmarks(options.set).items()
            if name in options.work or ("all" in options.work and name not in ON_REQUEST)
        }
    else:
        job = BenchmarkInput(options.input or find_input("may20"), tuple(options.set))
        benchmarks = {job.input.stem: custom_benchmark(job, options.threads, options.ranks)}
    return {name: benchmark.without(absent) for name, benchmark in benchmarks.items()}


def prepare(runs: list[TimedRun]) -> None:
    """Find what is wrong with any input before the first long run, and compile."""
    for run in runs:
        if run.program in REFERENCE_MODELS:
            reference_files(run)
    print("Warming arpspy's compile cache with untimed runs", flush=True)
    for run in runs:
        if run.program == TimedProgram.ARPSPY:
            warm(run)


def main() -> None:
    options = parse_arguments()
    given = {TimedProgram.ARPS: options.arps, TimedProgram.CM1: options.cm1}
    executables = {reference: path for reference, path in given.items() if path}
    benchmarks = choose_benchmarks(options, set(REFERENCE_MODELS) - set(executables))
    names: dict[TimedRun, str] = {}
    for name, benchmark in benchmarks.items():
        for label, run in benchmark.runs.items():
            names.setdefault(run, f"{name}: {label}")
    samples: dict[TimedRun, list[Timing]] = {run: [] for run in names}
    machine = measure_machine()
    print(describe(machine), flush=True)

    def keep() -> None:
        if options.json:
            save(options.json, machine, benchmarks, samples)

    keep()
    prepare(list(names))
    for repeat in range(1, options.repeats + 1):
        for run, name in names.items():
            sample = make(run, executables)
            if sample.compiled and run.program != TimedProgram.COLD:
                print(f"{name} had kernels left to compile, and is run again", flush=True)
                sample = make(run, executables)
            samples[run].append(sample)
            keep()
            print(f"{name}, run {repeat}: {sample.seconds:.2f} s", flush=True)
    for name, benchmark in benchmarks.items():
        print(f"\n{name}: {benchmark.title}", *report(benchmark, samples), sep="\n")


if __name__ == "__main__":
    try:
        main()
    except (InputError, OSError) as error:
        sys.exit(str(error))
