"""Every sample of a benchmark, as JSON."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from .machine import Machine
from .process import Sample
from .work import Run, Work


def save(
    path: Path, machine: Machine, works: Mapping[str, Work], samples: Mapping[Run, Sequence[Sample]]
) -> None:
    def entry(run: Run) -> dict[str, object]:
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
            name: {label: entry(run) for label, run in work.runs.items()}
            for name, work in works.items()
        },
    }
    path.write_text(json.dumps(content, indent=2) + "\n")
