"""The folder of a sweep: whose each member's folder is, and how far its run has come.

Each member's folder has a record. The tasks of a job array change the records, and rewrite the
summary from all of them, only while they hold the lock on the whole folder.
"""

import json
import logging
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from arpspy.config.settings import Settings
from arpspy.errors import InputError, OutputError
from arpspy.experiments.sweep.inputs import Identity, Input, some
from arpspy.experiments.sweep.summary import Row, Status, read_figures, tabulate
from arpspy.formats.atomic_write import failure_text, may_be_open, replace, write_whole
from arpspy.io.arps_listing import Listing
from arpspy.io.lock import RunLock
from arpspy.io.paths import clear, make_folder, remove
from arpspy.io.spreadsheet import csv_text
from arpspy.simulation.resume import run_status

log = logging.getLogger("arpspy")

FORMAT = 1
RECORD, SUMMARY = "member.json", "summary.csv"
LOCK = "sweep,"  # no run's name has a comma
PATIENCE_SECONDS, PAUSE_SECONDS = 600.0, 0.05
OTHERWISE = "start afresh with --overwrite, or choose another folder with -o"


class Record(NamedTuple):
    status: Status
    cause: str
    figures: dict[str, float]
    identity: Identity


class Ledger:
    def __init__(self, folder: Path, inputs: Sequence[Input]) -> None:
        self.folder, self._inputs = folder, inputs
        self._held: dict[int, RunLock] = {}

    def claim(self, chosen: Sequence[Input], overwrite: bool) -> None:
        """Give the chosen members their folders, unless anything else is in the way."""
        make_folder(self.folder)
        with self._locked():
            names = {each.member.name for each in self._inputs}
            owned = sorted(path.parent for path in self.folder.glob(f"*/{RECORD}"))
            strangers = [folder for folder in owned if folder.name not in names]
            if overwrite:
                self._clear(chosen, strangers)
            elif problems := [*self._intruders(owned, strangers), *self._misfits()]:
                raise InputError(*problems, OTHERWISE)
            for each in chosen:
                if not (each.folder / RECORD).exists():
                    make_folder(each.folder)
                    self._write(each, Status.WAITING)
            self._summarise()

    def take(self, each: Input) -> bool:
        """Reserve a member for this process, if it has work left that no other is doing."""
        with self._locked():
            status = self.row(each).status
            if status in (Status.RUNNING, Status.UNSTABLE, Status.OUTDATED):
                return False
            with suppress(InputError):  # the run itself will say what is wrong
                if status == Status.FINISHED and run_status(each.case, each.folder) == "finished":
                    return False
            self._held[each.number] = RunLock(each.folder / LOCK)
            self._write(each, Status.RUNNING)
            self._summarise()
        return True

    def settle(self, each: Input, status: Status, cause: str = "") -> None:
        """Note how a member's process ended, and let go of the member."""
        with self._locked():
            try:
                self._write(each, status, cause)
            finally:
                self._held.pop(each.number).release()
            self._summarise()

    def rows(self) -> list[Row]:
        with self._locked():
            return [self.row(each) for each in self._inputs]

    def row(self, each: Input) -> Row:
        row = Row(each.number, each.member, each.paths, Status.WAITING, {})
        if (record := _read(each.folder)) is None:
            return row
        if _conflicts(record.identity, each.identity):
            return row._replace(status=Status.OUTDATED)
        status = record.status
        killed = status == Status.RUNNING and not self._busy(each)
        if killed or (status == Status.FINISHED and record.identity != each.identity):
            status = Status.STOPPED
        return row._replace(status=status, figures=record.figures, cause=record.cause)

    def _intruders(self, owned: Sequence[Path], strangers: Sequence[Path]) -> Iterator[str]:
        if strangers:
            names = some([folder.name for folder in strangers])
            yield f"{self.folder} holds another sweep, with the members {names}"
        if not owned and (self.folder / SUMMARY).exists():
            yield f"{self.folder} already holds {SUMMARY}"
        for each in self._inputs:
            if not (each.folder / RECORD).exists() and any(each.folder.glob("[!.]*")):
                yield f"{each.folder} holds files, and no sweep made it"

    def _misfits(self) -> Iterator[str]:
        changed: dict[str, list[str]] = {}
        for each in self._inputs:
            if (record := _read(each.folder)) is None:
                continue
            if keys := _conflicts(record.identity, each.identity):
                changed.setdefault(some(keys, 10), []).append(each.member.name)
            elif record.status == Status.FINISHED and record.identity != each.identity:
                run_status(each.case, each.folder)  # refuses a run that left no checkpoint
        for keys_text, names in changed.items():
            yield f"{self.folder}: the input has changed in {keys_text} since {some(names)} began"

    def _clear(self, chosen: Sequence[Input], strangers: Sequence[Path]) -> None:
        folders = [*strangers, *(each.folder for each in chosen)]
        if busy := [folder.name for folder in folders if _is_held(folder)]:
            raise InputError(f"{self.folder}: {some(busy)} is still running; wait, or end it")
        for each in chosen:
            if each.folder.is_dir():
                paths = each.paths
                guard = RunLock(paths.history)
                try:
                    Listing(each.case, paths).clear()
                    clear([*paths, *paths.checkpoints(), each.log_path, each.folder / RECORD])
                finally:
                    guard.release()
        remove(folder / RECORD for folder in strangers)
        if strangers:
            names = some([folder.name for folder in strangers])
            log.warning("notice: %s stay in %s, but not in its sweep", names, self.folder)

    def _busy(self, each: Input) -> bool:
        return each.number in self._held or _is_held(each.folder)

    def _write(self, each: Input, status: Status, cause: str = "") -> None:
        record = Record(status, cause, read_figures(each.paths.statistics), each.identity)
        _replace(each.folder / RECORD, json.dumps({"format": FORMAT, **record._asdict()}, indent=1))
        _replace(each.input_path, each.namelist)

    def _summarise(self) -> None:
        rows = [self.row(each) for each in self._inputs]
        try:
            _replace(self.folder / SUMMARY, csv_text(tabulate(rows, "{:.9g}".format)))
        except OutputError as error:
            if not may_be_open(error.__cause__):  # a spreadsheet that shows it must end no run
                raise
            log.warning("warning: %s", error)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        lock, deadline = None, time.monotonic() + PATIENCE_SECONDS
        while lock is None and self.folder.is_dir():
            try:
                lock = RunLock(self.folder / LOCK)
            except InputError as error:
                if error.__cause__ or time.monotonic() > deadline:  # a busy lock has no cause
                    raise
                time.sleep(PAUSE_SECONDS)
        try:
            yield
        finally:
            if lock:
                lock.release()


def _conflicts(before: Identity, now: Identity) -> list[str]:
    """The keys that make another run of it. A later `tstop` only carries the same run on."""
    earlier, later = (float(each.get("tstop", Settings().time.stop)) for each in (before, now))
    keys = {key for key in before | now if before.get(key) != now.get(key)}
    return sorted(keys - {"tstop"} if later > earlier else keys)


def _is_held(folder: Path) -> bool:
    try:
        RunLock(folder / LOCK).release()
    except InputError as error:
        return error.__cause__ is None
    return False


def _read(folder: Path) -> Record | None:
    """A record that cannot be understood is taken for that of another input."""
    try:
        content = json.loads((folder / RECORD).read_bytes())
        if content["format"] == FORMAT:
            figures, identity = dict(content["figures"]), dict(content["identity"])
            return Record(Status(content["status"]), content["cause"], figures, identity)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return Record(Status.OUTDATED, "", {}, {f"{RECORD} (unreadable)": ""})


def _replace(path: Path, text: str) -> None:
    """The draft has a name of its own, so that the file is whole even where locks do not work."""
    draft = path.with_name(f".{uuid.uuid4().hex}")
    write_whole(draft, [text.encode(errors="replace")])
    try:
        replace(draft, path)
    except OSError as error:
        remove([draft])
        raise OutputError(f"{path}: cannot write it: {failure_text(error)}") from error
