"""CM1's history, as GrADS files: a description, and records of single-precision planes."""

from pathlib import Path

import numpy as np


def read_history(folder: Path, grid: str) -> dict[str, np.ndarray]:
    """The variables of one grid, such as "s" or "stats", each as [time, z, y, x]."""
    lines = [line.split() for line in (folder / f"cm1out_{grid}.ctl").read_text().splitlines()]
    rows = {words[0]: n for n, words in enumerate(lines) if words}
    nx, ny = (int(lines[rows[axis]][1]) for axis in ("xdef", "ydef"))
    levels = {
        words[0]: max(int(words[1]), 1) for words in lines[rows["vars"] + 1 : rows["endvars"]]
    }
    planes = np.fromfile(folder / f"cm1out_{grid}.dat", np.float32)
    records = planes.reshape(-1, sum(levels.values()), ny, nx)
    variables = np.split(records, np.cumsum([*levels.values()])[:-1], axis=1)
    return dict(zip(levels, variables, strict=True))
