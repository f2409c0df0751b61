"""Each member's input: its checks, its full namelist, and the values that identify the run."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from arpspy.case.loading import Case, load_case
from arpspy.config.boundary_files import find_boundary_files
from arpspy.config.printing import format_namelist
from arpspy.config.report import MAX_PROBLEMS
from arpspy.config.table import table_of, values_of
from arpspy.errors import InputError
from arpspy.experiments.sweep.members import Member, check_names
from arpspy.formats.digest import file_digest
from arpspy.io.checkpoint import Checkpoint
from arpspy.io.paths import Paths, result_paths
from arpspy.model.extensions import NO_EXTENSIONS, Extensions
from arpspy.simulation.branch import branch
from arpspy.simulation.preflight import preflight

log = logging.getLogger("arpspy")

MANY_MEMBERS = 100  # from which their checking is announced at once
SILENT_SECONDS = 5.0  # between reports of its progress

# The value of each key that is not at its default. A key that names a file has the file's hash.
Identity = dict[str, str]


class MemberInput(NamedTuple):
    number: int
    member: Member
    case: Case
    namelist: str  # which finds its files from any folder
    identity: Identity
    paths: Paths
    memory: float  # bytes

    @property
    def folder(self) -> Path:
        return self.paths.folder

    @property
    def input_path(self) -> Path:
        return self.paths.history.with_suffix(".input")

    @property
    def log_path(self) -> Path:
        return self.paths.history.with_suffix(".log")


def check_inputs(
    path: Path,
    members: Sequence[Member],
    shared: Mapping[str, object],
    folder: Path,
    extensions: Extensions = NO_EXTENSIONS,
) -> list[MemberInput]:
    """Raises one InputError for everything that is wrong with any member."""
    check_names(members)
    inputs = []
    problems: dict[str, list[str]] = {}
    remarks: dict[str, list[str]] = {}
    firsts: dict[str, str] = {}
    digest = cache(file_digest)
    for number, member in enumerate(announced(members)):
        name = member.name
        try:
            case = load_case(path, member.over(shared), extensions)
            branched, source = branch(case)
            found = preflight(branched, folder)
        except InputError as error:
            for problem in error.problems:
                problems.setdefault(problem, []).append(name)
            continue
        namelist, identity = _resolve(case, source, digest)
        paths = result_paths(case, (folder / name).absolute())
        inputs.append(MemberInput(number, member, case, namelist, identity, paths, found.memory))
        said = [f"notice: {text}" for text in (*case.notices, *found.notices)]
        said += [f"warning: {text}" for text in found.warnings]
        if (first := firsts.setdefault(repr(identity), name)) != name:
            said.append(f"warning: the input comes out the same as that of {first}")
        for remark in said:
            remarks.setdefault(remark, []).append(name)
    if problems:
        raise InputError(*_attributed(problems, len(members)))
    for line in _attributed(remarks, len(members)):
        log.warning("%s", line)
    return inputs


def announced(members: Sequence[Member]) -> Iterator[Member]:
    """The members, with a line in the log now and then if checking them takes long."""
    if len(members) >= MANY_MEMBERS:
        log.warning("Checking the inputs of %d members.", len(members))
    shown = time.monotonic()
    for done, member in enumerate(members):
        if time.monotonic() - shown >= SILENT_SECONDS:
            log.warning("Checked %d of %d members.", done, len(members))
            shown = time.monotonic()
        yield member


def _resolve(
    case: Case, source: Checkpoint | None, digest: Callable[[Path], str]
) -> tuple[str, Identity]:
    start = case.start_files
    read = {
        "inigbf" if start else "sndfile": case.sounding,
        "inigbf" if start else "terndta": case.elevation,
        "inifile": start and start.history,
        "rstinf": source,
    }
    paths: dict[str, Path | None] = {key: file.path for key, file in read.items() if file}
    if case.surface_map:
        paths |= {"sfcdtfl": case.surface_map.path, "soilinfl": case.surface_map.soil_path}
    files = {key: path.absolute() for key, path in paths.items() if path}
    table = table_of(case.settings)
    values: dict[str, Any] = values_of(case.settings) | {"dirname": table.defaults["dirname"]}
    places = {key: str(path) for key, path in files.items()}
    if boundaries := find_boundary_files(case.settings, case.path):
        folder = boundaries[0].file.path.absolute().parent
        places["exbcname"] = str(folder / Path(values["exbcname"].strip()).name)
    namelist = format_namelist(table.settings_from(values | places))
    values |= {key: digest(path) for key, path in files.items()}
    identity = {key: str(value) for key, value in values.items() if value != table.defaults[key]}
    return namelist, identity | {
        f"plugin {file.name}": digest(file) for file in case.extensions.files
    }


def _attributed(messages: Mapping[str, Sequence[str]], count: int) -> list[str]:
    """Each message once, with the members that it concerns unless it concerns them all."""
    lines = [
        message if len(names) == count else f"{message} (in {abbreviated(names)})"
        for message, names in messages.items()
    ]
    more = len(lines) - MAX_PROBLEMS
    return lines if more <= 0 else [*lines[:MAX_PROBLEMS], f"and {more} more like these"]


def abbreviated(names: Sequence[str], most: int = 3) -> str:
    """The first few of some names."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
