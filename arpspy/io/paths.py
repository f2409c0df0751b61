"""The names of a run's files, and the guard on results that are already there."""

import math
import os
import re
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from arpspy.case.loading import Case
from arpspy.errors import InputError, OutputError
from arpspy.formats.atomic_write import (
    TEMPORARY_SUFFIX,
    failure_text,
    replace,
    temporary_path,
    unlink,
)
from arpspy.io.pictures import clear_pictures

BACKUP_SUFFIX = ".old"


class Paths(NamedTuple):
    history: Path
    statistics: Path
    maxmin: Path
    energy: Path

    @property
    def folder(self) -> Path:
        return self.history.parent

    def checkpoint(self, time: float) -> Path:
        """RUN.rstTTTTTT, with more digits or with decimals where the time needs them."""
        text = np.format_float_positional(time, precision=13, fractional=False, trim="-")
        whole, point, decimals = text.partition(".")
        return self.history.with_suffix(f".rst{whole:0>6}{point}{decimals}")

    def checkpoints(self, after: float = -math.inf) -> list[Path]:
        """Those that exist, whole or not, the newest first."""
        times = self._timed("{}")
        return sorted((p for p in times if times[p] > after), key=times.__getitem__, reverse=True)

    def leftovers(self) -> list[Path]:
        """The files that a killed run was in the middle of making."""
        begun = filter(os.path.lexists, map(temporary_path, self))
        return [*begun, *self._timed(rf"\.{{}}{re.escape(TEMPORARY_SUFFIX)}")]

    def _timed(self, form: str) -> dict[Path, float]:
        pattern = form.format(re.escape(self.history.stem) + r"\.rst(\d{6,}(?:\.\d+)?)")
        try:
            names = [path.name for path in self.folder.iterdir()]
        except OSError:
            return {}
        return {self.folder / n: float(m[1]) for n in names if (m := re.fullmatch(pattern, n))}


def result_paths(case: Case, folder: str | os.PathLike[str] | None = None) -> Paths:
    settings = case.settings
    name = settings.output.directory.strip() if folder is None else folder
    # os.path, unlike pathlib, leaves an unknown user's name as it is.
    place = Path(os.path.expanduser(name))  # noqa: PTH111
    endings = (".nc", ".stats.nc", ".maxmin", ".eng")
    return Paths(*(place / f"{settings.job.prefix}{ending}" for ending in endings))


def linear_path(case: Case, folder: str | os.PathLike[str] | None = None) -> Path:
    """RUN.linear.nc, beside the run's own history."""
    return result_paths(case, folder).history.with_suffix(".linear.nc")


def claim(paths: Sequence[Path], overwrite: bool, resumable: bool = False) -> None:
    """Make the folder, and check that the run may write there. Nothing is removed yet."""
    folder = paths[0].parent
    taken = [path for path in paths if os.path.lexists(path)]
    if folders := [path for path in taken if path.is_dir()]:
        raise InputError(f"{folders[0]}: a folder has the name of a result; move it, or use -o")
    if taken and not overwrite:
        names = ", ".join(path.name for path in taken)
        resuming = "carry on with --resume, " * resumable
        raise InputError(
            f"{folder.absolute()} already holds {names}; {resuming}"
            "replace the results with --overwrite, or choose another folder with -o"
        )
    make_folder(folder)


def make_folder(folder: Path) -> None:
    """Make a folder for results, and check that files can be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _try_writing(folder)
    except OSError as error:
        cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{folder}: cannot write results there: {cause}") from error


def _try_writing(folder: Path) -> None:
    if hasattr(os, "O_TEMPORARY"):  # Windows, where tempfile answers a denial with 2³¹ more tries
        flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        os.close(os.open(folder / f".{os.urandom(8).hex()}", flags))
    else:
        tempfile.TemporaryFile(dir=folder).close()


def clear(paths: Sequence[Path]) -> None:
    """Remove all of an earlier run's files, so that none is taken for a part of the new run."""
    clear_pictures(paths[0])  # the history comes first
    remove(reversed(paths))  # and goes last, as it says whose the others are


def back_up(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            replace(path, Path(f"{path}{BACKUP_SUFFIX}"))
        except OSError as error:
            raise OutputError(f"{path}: cannot rename it: {failure_text(error)}") from error


def remove(paths: Iterable[Path]) -> None:
    for path in paths:
        try:
            unlink(path)
        except OSError as error:
            raise OutputError(f"{path}: cannot remove it: {failure_text(error)}") from error
