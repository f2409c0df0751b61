"""Every sample of a benchmark, as JSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from .definitions import Benchmark, TimedRun
from .machine import Machine
from .process import Timing


def save(
    path: Path,
    machine: Machine,
    benchmarks: Mapping[str, Benchmark],
    samples: Mapping[TimedRun, Sequence[Timing]],
) -> None:
    def entry(run: TimedRun) -> dict[str, object]:
        return {
            "program": run.program,
            "arguments": run.job.arguments,
            "threads": run.threads,
            "ranks": run.ranks,
            "cells": run.job.cells,
            "steps": run.job.steps,
            "samples": [sample._asdict() for sample in samples[run]],
        }

    content = {
        "machine": machine._asdict() | {"bandwidths": [b._asdict() for b in machine.bandwidths]},
        "works": {
            name: {label: entry(run) for label, run in benchmark.runs.items()}
            for name, benchmark in benchmarks.items()
        },
    }
    path.write_text(json.dumps(content, indent=2) + "\n")
