"""Tell a sounding's format by its content, and read it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from arpspy.config.sounding import Sounding
from arpspy.config.soundings import bufkit, igra, input_sounding, snd, spc, wyoming, wyoming_csv
from arpspy.config.soundings.columns import Table, to_sounding
from arpspy.config.soundings.plausibility import review
from arpspy.config.soundings.series import Entry, choose
from arpspy.config.text import MAX_FILE_BYTES, read_text
from arpspy.errors import InputError
from arpspy.formats.file_kinds import EMPTY, HEAD_BYTES, TEXT, kind_of, wrong_kind


class Format(NamedTuple):
    name: str
    recognises: Callable[[list[str]], bool]
    read: Callable[[list[str], str], Table]


class SeriesFormat(NamedTuple):
    """One whose files hold many soundings, and may be too large to keep in memory."""

    name: str
    recognises: Callable[[list[str]], bool]
    entries: Callable[[Iterable[str], str], Iterator[Entry]]
    read: Callable[[Entry], Table]


ARPS = Format("ARPS's .snd", snd.recognises, snd.read)
SERIES_FORMATS = (
    SeriesFormat("an IGRA2 file", igra.recognises, igra.entries, igra.read),
    SeriesFormat("a BUFKIT file", bufkit.recognises, bufkit.entries, bufkit.read),
)
FORMATS: tuple[Format | SeriesFormat, ...] = (
    Format("a Wyoming CSV", wyoming_csv.recognises, wyoming_csv.read),
    ARPS,
    Format("a Wyoming list", wyoming.recognises, wyoming.read),
    Format("an SPC file", spc.recognises, spc.read),
    *SERIES_FORMATS,
    Format("a CM1 or WRF input_sounding", input_sounding.recognises, input_sounding.read),
)


def read_sounding(path: Path, time: str = "", moist: bool = True) -> Sounding:
    """`time` chooses among the soundings of a file. If not `moist`, a .snd may be too wet."""
    found, table, text = _read_table(path, time)
    sounding = to_sounding(table, path, text)
    remarks = [*table.remarks, *review(sounding, table, moist or found is not ARPS)]
    if found is ARPS:
        return replace(sounding, doubts=tuple(remarks))
    levels = f"{len(sounding.height)} levels from {sounding.height[0]:.0f} m"
    account = f"is {found.name}, with {levels} to {sounding.height[-1]:.0f} m"
    return replace(sounding, account="; ".join([account, *remarks]))


def is_sounding(path: Path) -> bool:
    """Whether `read_sounding` is the one to open a file, or to say what is wrong with it."""
    try:
        if _large_series(path):
            return True
        lines = read_text(path).split("\n") if path.is_file() else []
    except (InputError, OSError):
        lines = []
    return _format_of(lines, path) is not None


def _read_table(path: Path, time: str) -> tuple[Format | SeriesFormat, Table, str]:
    source = str(path)
    if series := _large_series(path):
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            entries = series.entries((line.rstrip("\n") for line in file), source)
            return series, *choose(entries, series.read, time, source)
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: is empty")
    lines = text.split("\n")
    if (found := _format_of(lines, path)) is None:
        *names, last = (each.name for each in FORMATS)
        cause = f"is in no format of sounding that arpspy knows: {', '.join(names)} or {last}"
        if kind_of(head := text.encode()[:HEAD_BYTES]) is not TEXT:
            cause = wrong_kind(head, "a sounding in a known format")
        raise InputError(f"{path}: {cause}")
    if isinstance(found, SeriesFormat):
        return found, *choose(found.entries(lines, source), found.read, time, source)
    if time:
        raise InputError(f"{path}: is {found.name}, which holds one sounding; give no time for it")
    return found, found.read(lines, source), text


def _large_series(path: Path) -> SeriesFormat | None:
    try:
        if not path.is_file() or path.stat().st_size <= MAX_FILE_BYTES:
            return None
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            head = file.read(HEAD_BYTES).split("\n")
    except OSError:
        return None
    return next((each for each in SERIES_FORMATS if each.recognises(head)), None)


def _format_of(lines: list[str], path: Path) -> Format | SeriesFormat | None:
    text = kind_of("\n".join(lines[:100]).encode()[:HEAD_BYTES]) in (TEXT, EMPTY)
    damaged = text and (path.suffix.lower() == ".snd" or snd.keyword_lines(lines))
    return next((each for each in FORMATS if each.recognises(lines)), ARPS if damaged else None)
