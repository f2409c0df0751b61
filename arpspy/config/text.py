"""Reads text in any usual encoding and line ending, and makes it safe to print."""

import codecs
import os
import re
import shlex
import sys
from pathlib import Path

from arpspy.errors import InputError
from arpspy.formats.file_kinds import FOREIGN_TEXT_KINDS, HEAD_BYTES, is_binary, kind_of, wrong_kind

WINDOWS = sys.platform == "win32"
MAX_FILE_BYTES = 8 * 2**20  # bytes; ARPS's sample input, with all its comments, has 140 000

NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)

# Straight quotes may hold curly ones, and a doubled straight quote stands for itself.
QUOTED = (
    r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"|[“”„][^“”„"\n]*+[“”"]"""
    r"""|‘(?:[^‘’'\n]|’(?=\w))*+[‘’']|[‘’‚][^‘’‚'\n]*+[‘’']"""
)

# What steers a terminal or reorders a line: all controls but tab and newline, and bidi overrides.
CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‐‑‒－", "-"))
# Byte-order mark, zero-width space, word joiner, soft hyphen, marks of direction, and Ctrl-Z.
_INVISIBLE = "\ufeff\u200b\u2060\xad\u200e\u200f\x1a"
_LINE_NOT_IN_UTF8 = re.compile(r"(?<![^\r\n])[^\r\n\udc80-\udcff]*+[\udc80-\udcff][^\r\n]*")

# A colon would name a hidden stream of another file. A device's name is one with any extension.
_NOT_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|[. ]$', re.I)


def read_text(path: Path, largest: int = MAX_FILE_BYTES) -> str:
    """The text of a file, with plain newlines."""
    try:
        is_pipe = path.is_fifo()
        with open(path, "rb", opener=_open_pipe if is_pipe and not WINDOWS else None) as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if is_pipe and not data:
        raise InputError(f"{path}: is a pipe that nothing writes to")
    if is_binary(data):
        raise InputError(f"{path}: {wrong_kind(data, 'a text file')}")
    if len(data) > largest:
        raise InputError(f"{path}: is over {largest // 2**20} MiB, too large for an input")
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    for character in _INVISIBLE:
        text = text.replace(character, "")
    return text


def refuse_foreign_text(path: Path, text: str, expected: str) -> None:
    """For a reader that found nothing in a text, which may be a web page or the like."""
    if kind_of(head := text[:HEAD_BYTES].encode()) in FOREIGN_TEXT_KINDS:
        raise InputError(f"{path}: {wrong_kind(head, expected)}")


def _open_pipe(name: str, flags: int) -> int:
    """A plain open would wait for ever if the pipe has no writer."""
    descriptor = os.open(name, flags | os.O_NONBLOCK)
    os.set_blocking(descriptor, True)
    return descriptor


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    for encoding, zeros, others in (("le", data[1::2], data[::2]), ("be", data[::2], data[1::2])):
        if 2 * zeros.count(0) > len(zeros) and 0 not in others:
            return data.decode(f"utf-16-{encoding}", "replace")
    # Line by line, since a file that two editors have saved may be partly in each encoding.
    return _LINE_NOT_IN_UTF8.sub(
        lambda line: line[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        data.decode("utf-8-sig", "surrogateescape"),
    )


def plain_minus(word: str) -> str:
    return word.translate(_MINUS_SIGNS)


def quote(text: str) -> str:
    """`text` as a Fortran string."""
    return "'" + text.replace("'", "''") + "'"


def command_line(*words: object) -> str:
    """A command for the user to copy, quoted for this system's shell."""
    if not WINDOWS:
        return shlex.join(map(str, words))
    texts = map(str, words)  # cmd.exe knows only double quotes
    return " ".join(text if re.fullmatch(r"[\w.:/\\+-]+", text) else f'"{text}"' for text in texts)


def is_reserved_name(name: str) -> bool:
    """Whether this system forbids a file the name, or would alter it."""
    return WINDOWS and bool(_NOT_ON_WINDOWS.search(name))


def sanitised(text: str) -> str:
    """`text` without terminal control characters."""
    return CONTROL.sub("?", text)


def excerpt(text: str) -> str:
    """A piece of an input, made short and safe to print."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return shown + ("..." if len(text) > 60 else "")
