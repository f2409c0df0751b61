"""Text as people save it: any usual encoding and line ending, and typographic characters."""

import codecs
import re
from pathlib import Path

from arpspy.errors import InputError

LARGEST_FILE = 8 * 2**20  # bytes; ARPS's sample input, with all its comments, has 140 000

NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)

# Straight quotes may hold curly ones, and a doubled straight quote stands for itself.
QUOTED = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"|[‘’][^‘’'\n]*[‘’']|[“”][^“”"\n]*[“”"]"""

_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–‐‑‒", "-"))
_INVISIBLE = dict.fromkeys((0xFEFF, 0x200B, 0x1A))  # byte-order mark, zero-width space, Ctrl-Z


def read_text(path: Path, largest: int = LARGEST_FILE) -> str:
    """The text of a file, with plain newlines."""
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > largest:
        raise InputError(f"{path}: is over {largest // 2**20} MiB, too large for an input")
    text = _decode(data)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return re.sub(r"\r{0,2}\n|\r", "\n", text).translate(_INVISIBLE)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    for encoding, zeros, others in (("le", data[1::2], data[::2]), ("be", data[::2], data[1::2])):
        if 2 * zeros.count(0) > len(zeros) and 0 not in others:
            return data.decode(f"utf-16-{encoding}", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def plain_minus(word: str) -> str:
    return word.translate(_MINUS_SIGNS)


def quote(text: str) -> str:
    """`text` as a Fortran string."""
    return "'" + text.replace("'", "''") + "'"


def excerpt(text: str) -> str:
    """A piece of an input, made short and safe to print."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return shown + ("..." if len(text) > 60 else "")
