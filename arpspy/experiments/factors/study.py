"""A study of factors: run its members, and write the parts, their sizes and their pictures."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import matplotlib
import numpy as np
import xarray as xr

from arpspy.analysis import contributions
from arpspy.analysis.contributions import BASE, FULL, Histories, PartStatistics, name_of, subsets
from arpspy.analysis.derived import DERIVED
from arpspy.analysis.history import GRID, read_history
from arpspy.analysis.snapshot import Snapshot, missing_fields, require
from arpspy.arguments import checked
from arpspy.case.loading import Case
from arpspy.case.plugins import load_plugins
from arpspy.errors import InputError
from arpspy.experiments.factors.design import Factor, Keys, declare, load_members, members_of
from arpspy.experiments.sweep.scheduler import NOTHING, list_sweep, run_sweep
from arpspy.experiments.sweep.summary import Status, SummaryRow
from arpspy.formats.atomic_write import write_atomically
from arpspy.io.lock import RunLock
from arpspy.io.paths import claim, clear, remove
from arpspy.io.spreadsheet import csv_text
from arpspy.model.registry import option_table
from arpspy.plot.contributions import side_by_side
from arpspy.plot.gallery import LEADING_FIELDS
from arpspy.plot.layout import STYLE
from arpspy.plot.write import save

log = logging.getLogger("arpspy")

MEMBERS, TABLE = "members", "sizes.csv"
NO_FACTORS: Mapping[str, Keys] = MappingProxyType({})

Place = str | PathLike[str]


class Study(NamedTuple):
    """There are no parts, sizes or pictures until every member has finished."""

    members: list[SummaryRow]
    table: Path  # the sizes at every time
    parts: Mapping[str, Path] = MappingProxyType({})  # by names such as "base", "a" and "a+b"
    sizes: Sequence[PartStatistics] = ()  # at the last time
    pictures: Sequence[Path] = ()


@checked
def factors(
    path: Place,
    on: Mapping[str, Keys] = NO_FACTORS,
    off: Mapping[str, Keys] = NO_FACTORS,
    *,
    overrides: Keys = NOTHING,
    fields: str | Iterable[str] = (),
    output: Place | None = None,
    jobs: int | None = None,
    index: int | None = None,
    walltime: float = math.inf,
    overwrite: bool = False,
    plugins: Sequence[Place] = (),
    watch: Callable[[SummaryRow], None] = lambda _: None,
) -> Study:
    """Run an input with every set of factors on, and separate their contributions.

    `on` and `off` give, under each factor's name, the keys that switch it on and off, as in
    `off={"mountain": {"hmount": 0}}`. A state that is not given is that of the input with its
    `overrides`. `fields` are drawn; derived ones are worked out in each member and separated too.
    The rest is as in a sweep, with `walltime` in seconds: a second call does what is missing.
    """
    extensions = load_plugins(plugins)
    folder, declared = _folder(path, output), declare(on, off, option_table(extensions))
    names = [fields] if isinstance(fields, str) else list(dict.fromkeys(fields))
    members = members_of(declared)
    cases = load_members(Path(path), declared, overrides, folder / MEMBERS, extensions)
    _check_fields(cases.values(), names)
    targets = {member.name: folder / f"{member.name}.nc" for member in members}
    earlier = [folder / f"{each.name}.nc" for each in (folder / MEMBERS).glob("*/")]
    # The files that go with the members already here are this study's own, and are made again.
    owned = [*earlier, folder / TABLE] if earlier else []
    results = [*targets.values(), folder / TABLE]
    if others := [each for each in results if each not in owned and each.exists()]:
        claim(others, overwrite)
    rows = run_sweep(
        Path(path), members, folder / MEMBERS, overrides,
        jobs=jobs, index=index, walltime=walltime, overwrite=overwrite, plugins=plugins,
        watch=watch,
    )  # fmt: skip
    study = Study(rows, folder / TABLE)
    complete = all(row.status == Status.FINISHED for row in rows)
    if not (complete or overwrite):
        return study
    try:
        lock = RunLock(targets[BASE])
    except InputError as error:
        if error.__cause__:  # a busy lock has no cause
            raise
        log.warning("notice: another process is writing the parts in %s", folder)
        return study
    try:
        if overwrite:
            for part in earlier:
                clear([part])
            remove([study.table])
        if not complete:
            return study
        return _separate(study._replace(parts=targets), declared, cases, names)
    finally:
        lock.release()


def list_members(
    path: Place,
    on: Mapping[str, Keys],
    off: Mapping[str, Keys],
    overrides: Keys = NOTHING,
    output: Place | None = None,
    plugins: Sequence[Place] = (),
) -> list[SummaryRow]:
    """Check a study, and say how far each of its members has come."""
    extensions = load_plugins(plugins)
    folder, declared = _folder(path, output) / MEMBERS, declare(on, off, option_table(extensions))
    load_members(Path(path), declared, overrides, folder, extensions)
    return list_sweep(Path(path), members_of(declared), folder, overrides, plugins)


def _folder(path: Place, output: Place | None) -> Path:
    return Path(f"{Path(path).stem}.factors" if output is None else output)


def _check_fields(cases: Iterable[Case], names: Sequence[str]) -> None:
    """Refuse a field that no member will write or derive, before any of them is run."""
    written = {
        name: 0.0
        for case in cases
        for name, spec in case.fields.in_history.items()
        if spec.written(case.settings) and name not in GRID
    }
    foreseen = xr.Dataset(written)
    foreseen.encoding["source"] = "--field"
    require(foreseen, names)


def _separate(
    study: Study, declared: Sequence[Factor], cases: Mapping[str, Case], names: Sequence[str]
) -> Study:
    with ExitStack() as files:
        members = {}
        for row in study.members:
            stored = files.enter_context(read_history(row.paths.history))
            derived = [
                name for name in names if name in DERIVED and not missing_fields(stored, name)
            ]
            members[row.member.name] = files.enter_context(read_history(row.paths.history, derived))
        full = members[study.members[-1].member.name]
        fields = _choose_fields(members, cases)
        legend = "\n".join(map(_legend, declared))
        for chosen in subsets([factor.name for factor in declared]):
            contributions.write_part(study.parts[name_of(chosen)], chosen, members, fields, legend)
        parts = {name: files.enter_context(read_history(p)) for name, p in study.parts.items()}
        sizes = _tabulate(study.table, parts, full)
        for name, _, _ in declared:
            if not any(size.rms for size in sizes if name in size.part.split("+")):
                log.warning("warning: the factor %s has no effect on the last record", name)
        shown = names or [name for name in LEADING_FIELDS if name in fields][:1]
        drawn = _draw(study.table.parent, {**parts, FULL: full}, [n for n in shown if n in fields])
        return study._replace(sizes=sizes, pictures=drawn)


def _choose_fields(members: Histories, cases: Mapping[str, Case]) -> list[str]:
    unwritten = {
        name
        for member, case in cases.items()
        for name in case.fields.in_history
        if name not in members[member]
    }
    fields, left_out = contributions.separable(members, unwritten)
    if left_out:
        log.warning("notice: not every member has %s; left out", ", ".join(left_out))
    if zeros := [
        name for name in fields if any(missing_fields(each, name) for each in members.values())
    ]:
        log.warning("notice: %s: taken as zero in the members that have none", ", ".join(zeros))
    if any(not each["zp"].equals(members[BASE]["zp"]) for each in members.values()):
        log.warning(
            "notice: the members' terrain differs, and they are subtracted level by level. "
            "Full fields such as pt and p then include the base state's change with height"
        )
    if cases[BASE].settings.frame.follows:
        log.warning("warning: each member's grid follows its own storm, so their places differ")
    return fields


def _legend(factor: Factor) -> str:
    on, off = (
        ", ".join(f"{key} = {value}" for key, value in keys.items()) or "the input's values"
        for keys in (factor.on, factor.off)
    )
    return f"{factor.name}: on with {on}; off with {off}"


def _tabulate(path: Path, parts: Histories, full: xr.Dataset) -> list[PartStatistics]:
    """Write the sizes at every time, and return those at the last."""
    last: list[PartStatistics] = []

    def lines() -> Iterator[bytes]:
        yield csv_text([PartStatistics._fields]).encode()
        for record in range(full.sizes["time"]):
            last[:] = contributions.measure(parts, full, record)
            cells = ([c if isinstance(c, str) else f"{c:.9g}" for c in size] for size in last)
            yield csv_text(cells).encode()

    write_atomically(path, lines())
    return last


def _draw(folder: Path, histories: Histories, names: Sequence[str]) -> list[Path]:
    pictures = []
    for name in names:
        states = {part: Snapshot(each, each.sizes["time"] - 1) for part, each in histories.items()}
        for stem, draw in side_by_side(states, name):
            pictures.append(folder / f"parts_{stem}.png")
            with matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
                save(draw(), pictures[-1])
    return pictures
