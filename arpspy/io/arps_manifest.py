"""The manifest of the ARPS-format files that a run has written in its folder.

Fortran ARPS and `arpspy prepare` give their files the same names, so a name proves nothing. A file
is the run's own while its content is what the list says. It is listed before it takes its name,
so a kill leaves no file unlisted.
"""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from arpspy.case.loading import Case
from arpspy.config.options.boundaries import Lateral
from arpspy.config.shipped import find_file
from arpspy.config.table import values_of
from arpspy.errors import OutputError
from arpspy.formats.atomic_write import (
    failure_text,
    replace,
    sync,
    temporary_path,
    write_atomically,
)
from arpspy.formats.digest import file_digest
from arpspy.io.arps_names import GZIP, READY, parse_name
from arpspy.io.paths import Paths, back_up, remove
from arpspy.io.pictures import clear_pictures

# The keys that name files, each with the switch and its least value at which the file is read.
READ = {
    "inifile": ("initopt", 3), "inigbf": ("initopt", 3), "terndta": ("ternopt", 2),
    "sfcdtfl": ("sfcdat", 2), "soilinfl": ("soilinit", 2),
}  # fmt: skip


class ManifestEntry(NamedTuple):
    name: str
    series: str  # the files of one series share a version
    version: int
    time: float
    digest: str


class ArpsManifest:
    def __init__(self, case: Case, paths: Paths) -> None:
        self._case, self._folder = case, paths.folder
        self._path = paths.folder / f".{paths.history.stem}.arps"
        self.temporary = self._path.with_name(f"{self._path.name}-draft")  # where a file is made
        self.entries = list(self._read())

    def clear(self, after: float = float("-inf")) -> None:
        """Remove the run's files from after a time, but for any that the case reads."""
        self._drop(after, remove)

    def back_up(self) -> None:
        self._drop(float("-inf"), back_up)

    def commit(self, temporary: Path, name: str, series: str, version: int, time: float) -> None:
        """List a finished temporary file, and then rename it."""
        with _reporting(self._folder / name):
            with temporary.open("r+b") as file:
                sync(file.fileno())
            self.entries.append(ManifestEntry(name, series, version, time, file_digest(temporary)))
            with self._path.open("ab") as file:
                file.write(_line(self.entries[-1]))
                file.flush()
                sync(file.fileno())
            replace(temporary, self._folder / name)

    def _drop(self, after: float, dispose: Callable[[list[Path]], None]) -> None:
        temporaries = self.temporary, self.temporary.with_name(self.temporary.name + GZIP)
        remove(
            filter(
                os.path.lexists, (*temporaries, *map(temporary_path, (*temporaries, self._path)))
            )
        )
        if not os.path.lexists(self._path):
            return
        later = [entry for entry in reversed(self.entries) if entry.time > after]
        is_input = _inputs(self._case)
        with _reporting(self._path):
            own = {self._folder / entry.name: None for entry in later if self._holds(entry)}
            unread = [path for path in own if not is_input(path)]
        for path in filter(parse_name, unread):
            clear_pictures(path)
        dispose(unread)
        self.entries = [entry for entry in self.entries if entry.time <= after]
        if self.entries:
            write_atomically(self._path, map(_line, self.entries))
        else:
            remove([self._path])

    def _holds(self, entry: ManifestEntry) -> bool:
        path = self._folder / entry.name
        return path.is_file() and file_digest(path) == entry.digest

    def _read(self) -> Iterator[ManifestEntry]:
        with _reporting(self._path), suppress(FileNotFoundError):
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a kill may have cut the last line short
                    name, series, version, time, digest = json.loads(line)
                    yield ManifestEntry(Path(name).name, series, int(version), float(time), digest)


def _inputs(case: Case) -> Callable[[Path], bool]:
    """A test of whether the case names a file, gzipped or not, as one to read."""
    keys = values_of(case.settings)
    names = [keys[key].strip() for key, (switch, least) in READ.items() if keys[switch] >= least]

    def is_input(path: Path) -> bool:
        plain = path.name.removesuffix(READY).removesuffix(GZIP)
        dated = re.search(r"\.\d{8}\.\d{6}$", plain) if keys["lbcopt"] == Lateral.EXTERNAL else None
        asked = [*names, keys["exbcname"].strip() + dated[0]] if dated else names
        found = (find_file(name + ending, case.path) for name in asked for ending in ("", GZIP))
        return any(each and each.samefile(path) for each in found)

    return is_input


def _line(entry: ManifestEntry) -> bytes:
    return json.dumps(entry).encode() + b"\n"


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError(f"{path}: cannot keep it: {failure_text(error)}") from error
