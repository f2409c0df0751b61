"""The manifest of a sweep: which member owns each folder, and the status of its run.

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
from arpspy.experiments.sweep.inputs import Identity, MemberInput, abbreviated
from arpspy.experiments.sweep.summary import Status, SummaryRow, read_metrics, tabulate
from arpspy.formats.atomic_write import failure_text, may_be_open, replace, write_atomically
from arpspy.io.arps_manifest import ArpsManifest
from arpspy.io.lock import RunLock
from arpspy.io.paths import clear, make_folder, remove
from arpspy.io.spreadsheet import csv_text
from arpspy.simulation.resume import run_status

log = logging.getLogger("arpspy")

FORMAT = 1
RECORD, SUMMARY = "member.json", "summary.csv"
LOCK = "sweep,"  # no run's name has a comma
LOCK_TIMEOUT_SECONDS, RETRY_SECONDS = 600.0, 0.05
ADVICE = "start afresh with --overwrite, or choose another folder with -o"


class MemberRecord(NamedTuple):
    status: Status
    cause: str
    figures: dict[str, float]
    identity: Identity


class SweepManifest:
    def __init__(self, folder: Path, inputs: Sequence[MemberInput]) -> None:
        self.folder, self._inputs = folder, inputs
        self._held: dict[int, RunLock] = {}

    def claim(self, chosen: Sequence[MemberInput], overwrite: bool) -> None:
        """Give the chosen members their folders, unless anything else is in the way."""
        make_folder(self.folder)
        with self._locked():
            names = {each.member.name for each in self._inputs}
            owned = sorted(path.parent for path in self.folder.glob(f"*/{RECORD}"))
            foreign = [folder for folder in owned if folder.name not in names]
            if overwrite:
                self._clear(chosen, foreign)
            elif problems := [*self._foreign_results(owned, foreign), *self._changed_inputs()]:
                raise InputError(*problems, ADVICE)
            for each in chosen:
                if not (each.folder / RECORD).exists():
                    make_folder(each.folder)
                    self._write(each, Status.WAITING)
            self._summarise()

    def reserve(self, each: MemberInput) -> bool:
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

    def record_outcome(self, each: MemberInput, status: Status, cause: str = "") -> None:
        """Record how a member's process ended, and release its lock."""
        with self._locked():
            try:
                self._write(each, status, cause)
            finally:
                self._held.pop(each.number).release()
            self._summarise()

    def rows(self) -> list[SummaryRow]:
        with self._locked():
            return [self.row(each) for each in self._inputs]

    def row(self, each: MemberInput) -> SummaryRow:
        row = SummaryRow(each.number, each.member, each.paths, Status.WAITING, {})
        if (record := _read(each.folder)) is None:
            return row
        if _conflicts(record.identity, each.identity):
            return row._replace(status=Status.OUTDATED)
        status = record.status
        killed = status == Status.RUNNING and not self._busy(each)
        if killed or (status == Status.FINISHED and record.identity != each.identity):
            status = Status.STOPPED
        return row._replace(status=status, figures=record.figures, cause=record.cause)

    def _foreign_results(self, owned: Sequence[Path], foreign: Sequence[Path]) -> Iterator[str]:
        if foreign:
            names = abbreviated([folder.name for folder in foreign])
            yield f"{self.folder} holds another sweep, with the members {names}"
        if not owned and (self.folder / SUMMARY).exists():
            yield f"{self.folder} already holds {SUMMARY}"
        for each in self._inputs:
            if not (each.folder / RECORD).exists() and any(each.folder.glob("[!.]*")):
                yield f"{each.folder} holds files, and no sweep made it"

    def _changed_inputs(self) -> Iterator[str]:
        changed: dict[str, list[str]] = {}
        for each in self._inputs:
            if (record := _read(each.folder)) is None:
                continue
            if keys := _conflicts(record.identity, each.identity):
                changed.setdefault(abbreviated(keys, 10), []).append(each.member.name)
            elif record.status == Status.FINISHED and record.identity != each.identity:
                run_status(each.case, each.folder)  # refuses a run that left no checkpoint
        for keys_text, names in changed.items():
            members = abbreviated(names)
            yield f"{self.folder}: the input has changed in {keys_text} since {members} began"

    def _clear(self, chosen: Sequence[MemberInput], foreign: Sequence[Path]) -> None:
        folders = [*foreign, *(each.folder for each in chosen)]
        if busy := [folder.name for folder in folders if _is_held(folder)]:
            raise InputError(
                f"{self.folder}: {abbreviated(busy)} is still running; wait, or end it"
            )
        for each in chosen:
            if each.folder.is_dir():
                paths = each.paths
                guard = RunLock(paths.history)
                try:
                    ArpsManifest(each.case, paths).clear()
                    clear([*paths, *paths.checkpoints(), each.log_path, each.folder / RECORD])
                finally:
                    guard.release()
        remove(folder / RECORD for folder in foreign)
        if foreign:
            names = abbreviated([folder.name for folder in foreign])
            log.warning("notice: %s stay in %s, but not in its sweep", names, self.folder)

    def _busy(self, each: MemberInput) -> bool:
        return each.number in self._held or _is_held(each.folder)

    def _write(self, each: MemberInput, status: Status, cause: str = "") -> None:
        record = MemberRecord(status, cause, read_metrics(each.paths.statistics), each.identity)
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
        lock, deadline = None, time.monotonic() + LOCK_TIMEOUT_SECONDS
        while lock is None and self.folder.is_dir():
            try:
                lock = RunLock(self.folder / LOCK)
            except InputError as error:
                if error.__cause__ or time.monotonic() > deadline:  # a busy lock has no cause
                    raise
                time.sleep(RETRY_SECONDS)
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


def _read(folder: Path) -> MemberRecord | None:
    """A record that cannot be understood is taken for that of another input."""
    try:
        content = json.loads((folder / RECORD).read_bytes())
        if content["format"] == FORMAT:
            figures, identity = dict(content["figures"]), dict(content["identity"])
            return MemberRecord(Status(content["status"]), content["cause"], figures, identity)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, LookupError, TypeError):
        pass
    return MemberRecord(Status.OUTDATED, "", {}, {f"{RECORD} (unreadable)": ""})


def _replace(path: Path, text: str) -> None:
    """A unique temporary name keeps the write atomic even where locks do not work."""
    temporary = path.with_name(f".{uuid.uuid4().hex}")
    write_atomically(temporary, [text.encode(errors="replace")])
    try:
        replace(temporary, path)
    except OSError as error:
        remove([temporary])
        raise OutputError(f"{path}: cannot write it: {failure_text(error)}") from error
