"""Turns numba's report of a failure into one line that names the user's own code."""

import dis
import os
import re
import sysconfig
import traceback
from pathlib import Path
from typing import Any

from arpspy.errors import InputError
from arpspy.jit.sources import Source

PACKAGE = Path(__file__).parent.parent
MAX_REASON_LENGTH = 240

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_STAGE = re.compile(r"Failed in \w+ mode pipeline \(step: .*\)")
_PLACE = re.compile(r'File "(.+?)", line (\d+)|(?:During: .*? at|Raised from) (.+?) \((\d+)\)')
_REJECTED = re.compile(r"raised a specific error:\s+(?:TypeError|TypingError): (.*)")


class CompileError(InputError):
    """A kernel, or a function that it calls, cannot be compiled."""

    def __init__(self, file: str, line: int, reason: str) -> None:
        super().__init__(f"{file}:{line}: cannot be compiled: {reason}")
        self.file, self.line, self.reason = file, line, reason

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.file, self.line, self.reason)


def explain(error: Exception, source: Source) -> CompileError:
    """numba lists the places of a failure from the innermost call outward."""
    text = _COLOUR.sub("", str(error))
    files = {_normal(s.code.co_filename): s.code.co_filename for s in source.reachable}
    frames = reversed(traceback.extract_tb(error.__traceback__))
    named = [*_places(text), *((frame.filename, frame.lineno or 0) for frame in frames)]
    places = [(files[_normal(file)], line) for file, line in named if _normal(file) in files]
    places = [*_undefined(text, source), *places]
    if places and Path(places[0][0]).name == "point_functions.py":  # the fault is the whole def's
        adaptor = next(s for s in source.reachable if s.code.co_filename == places[0][0])
        places, source = [], adaptor
    places += [(s.code.co_filename, s.code.co_firstlineno) for s in source.reachable]
    file, line = min(places, key=lambda place: _origin_rank(place[0]))
    return CompileError(file, line, _reason(text) or type(error).__name__)


def _places(text: str) -> list[tuple[str, int]]:
    return [(found[1] or found[3], int(found[2] or found[4])) for found in _PLACE.finditer(text)]


def _undefined(text: str, source: Source) -> list[tuple[str, int]]:
    """numba does not say where an undefined name is used."""
    found = re.search(r"name '(\w+)' is not defined", text)
    return [
        (s.code.co_filename, (step.positions and step.positions.lineno) or s.code.co_firstlineno)
        for s in source.reachable
        if found and found[1] not in s.globals
        for step in dis.get_instructions(s.code)
        if step.opname == "LOAD_GLOBAL" and step.argval == found[1]
    ]


def _normal(file: str) -> str:
    return os.path.normcase(os.path.realpath(file))


def _origin_rank(file: str) -> int:
    """The user's own files come first, then installed libraries, and arpspy's last."""
    path = Path(_normal(file))
    if path.is_relative_to(_normal(str(PACKAGE))):
        return 2
    return any(path.is_relative_to(_normal(sysconfig.get_path(n))) for n in ("stdlib", "purelib"))


def _reason(text: str) -> str:
    """The innermost complaint that is not about numba's own source."""
    chosen = ""
    for part in filter(str.strip, _STAGE.split(text)):
        if chosen and any("numba" in Path(file).parts for file, _ in _places(part)[:1]):
            break
        chosen = part
    lines = [line.strip() for line in chosen.splitlines() if line.strip()]
    reason = lines[0] if lines else ""
    if reason.startswith("No implementation of function") and len(lines) > 1:
        rejected = _REJECTED.search(chosen)
        reason = f"numba has no {lines[1].removeprefix('>>> ')}"
        if rejected and rejected[1].strip():
            reason = f"{lines[1].removeprefix('>>> ')}: {rejected[1]}"
    if unbound := re.match(r"Cannot bind 'args=\((.*)\) kws.* signature '(.*?)' due", reason):
        reason = f"a function of {unbound[2]} is called with ({unbound[1].rstrip(',')})"
    reason = re.sub(r"^_as_float64\(.*?\): |^NameError: ", "", reason)
    reason = re.split(r"\.? Raised from |, defined at ", reason)[0].rstrip(". ")
    return reason if len(reason) <= MAX_REASON_LENGTH else reason[: MAX_REASON_LENGTH - 1] + "…"
