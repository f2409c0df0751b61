"""Tell a sounding's format by its content, and read it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from arpspy.config.sounding import Sounding
from arpspy.config.soundings import input_sounding, snd, spc, wyoming
from arpspy.config.soundings.columns import Table, refuse_supersaturation, to_sounding
from arpspy.config.text import read_text
from arpspy.errors import InputError


class Format(NamedTuple):
    name: str
    recognises: Callable[[list[str]], bool]
    read: Callable[[list[str], str], Table]


ARPS = Format("ARPS's .snd", snd.recognises, snd.read)
FORMATS = (
    ARPS,
    Format("a Wyoming list", wyoming.recognises, wyoming.read),
    Format("an SPC file", spc.recognises, spc.read),
    Format("a CM1 or WRF input_sounding", input_sounding.recognises, input_sounding.read),
)


def read_sounding(path: Path) -> Sounding:
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: is empty")
    lines = text.split("\n")
    if (found := _format_of(lines, path)) is None:
        *names, last = (each.name for each in FORMATS)
        raise InputError(
            f"{path}: is in no format of sounding that arpspy knows: {', '.join(names)} or {last}"
        )
    table = found.read(lines, str(path))
    sounding = to_sounding(table, path, text)
    if found is ARPS:
        return sounding
    refuse_supersaturation(sounding, table.places)
    levels = f"{len(sounding.height)} levels from {sounding.height[0]:.0f} m"
    account = f"is {found.name}, with {levels} to {sounding.height[-1]:.0f} m"
    return replace(sounding, account="; ".join([account, *table.remarks]))


def is_sounding(path: Path) -> bool:
    """Whether `read_sounding` is the one to open a file, or to say what is wrong with it."""
    try:
        lines = read_text(path).split("\n") if path.is_file() else []
    except (InputError, OSError):
        lines = []
    return _format_of(lines, path) is not None


def _format_of(lines: list[str], path: Path) -> Format | None:
    damaged = ARPS if path.suffix.lower() == ".snd" or snd.keyword_lines(lines) else None
    return next((each for each in FORMATS if each.recognises(lines)), damaged)
