"""The inputs and soundings that come with arpspy, and the search for a file that an input names."""

import os
from pathlib import Path

from arpspy.config.report import suggestion
from arpspy.config.text import excerpt, read_text
from arpspy.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent


def _folder(name: str) -> Path:
    """A wheel has the folder inside the package; a checkout has it alongside."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


def shipped_inputs() -> dict[str, Path]:
    """The shipped inputs by name, such as `may20`."""
    return {path.stem: path for path in sorted(_folder("inputs").glob("*.input"))}


def shipped_templates() -> dict[str, Path]:
    """Inputs for real weather, which run once `prepare` has made their files."""
    return {path.stem: path for path in sorted(_folder("inputs").glob("real/*.input"))}


def shipped_soundings() -> dict[str, Path]:
    """The shipped soundings by file name, such as `may20.snd`."""
    return {path.name: path for path in sorted(_folder("soundings").glob("*.snd"))}


def find_input(name: str) -> Path:
    """The shipped input called `name`, with or without its ending."""
    inputs = shipped_inputs()
    stem = name.removesuffix(".input")
    if stem not in inputs:
        hint = suggestion(stem, inputs) or f"; there are {', '.join(inputs)}"
        raise InputError(f"no shipped case is called '{excerpt(name)}'{hint}")
    return inputs[stem]


def description(path: Path) -> str:
    """The first comment line of an input."""
    lines = (line.strip() for line in read_text(path).split("\n"))
    return next((line.lstrip("! ") for line in lines if line.startswith("!")), "")


def find_file(name: str, beside: Path) -> Path | None:
    """Seek a file in the working folder, then beside an input, then among shipped soundings."""
    # os.path, unlike pathlib, takes an unknown user or an overlong name as simply not there.
    path = Path(os.path.expanduser(name))  # noqa: PTH111
    places = (path, beside.parent / path, shipped_soundings().get(path.as_posix(), path))
    return next(filter(os.path.isfile, places), None)
