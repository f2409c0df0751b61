"""What a file seems to be, by its first bytes, for a reader that expected something else."""

import re
from pathlib import Path
from typing import NamedTuple

HEAD_BYTES = 2**14  # a namelist may begin with pages of comments


class FileKind(NamedTuple):
    name: str
    signature: bytes  # a regular expression, matched at the start
    advice: str = ""


_DOWNLOAD = "download or copy it again"
_READ_IT = "if it came from a download, read it for an error message"
_BULLETIN = rb"(?:[\x01\r\n *0-9A-Z]{0,80}\n)?"  # a WMO heading may come before a message
_BLANKS = rb"(?:\xef\xbb\xbf)?\s*"
NETCDF = FileKind("NetCDF", rb"CDF[\x01\x02\x05]")
HDF5 = FileKind("HDF5 or NetCDF-4", rb"\x89HDF")
EMPTY = FileKind("empty", rb"\s*\Z", _DOWNLOAD)
TEXT = FileKind("text", rb"\xff\xfe|\xfe\xff|[^\x00-\x08\x0e-\x19]*\Z")
BINARY_KINDS = (
    FileKind("blank, with only zero bytes at its start", rb"\0+\Z", _DOWNLOAD),
    NETCDF,
    HDF5,
    FileKind("HDF4", rb"\x0e\x03\x13\x01", "convert it to NetCDF, or have ARPS use format 7 or 1"),
    FileKind("GRIB", _BULLETIN + rb"GRIB...[\x01\x02]", "`arpspy prepare` reads such analyses"),
    FileKind("BUFR", _BULLETIN + rb"BUFR...[\x00-\x04]", "decode it to text, as with ecCodes"),
    FileKind("compressed with gzip", rb"\x1f\x8b", "unpack it with gunzip"),
    FileKind("compressed with compress", rb"\x1f\x9d", "unpack it with gunzip"),
    FileKind("compressed with bzip2", rb"BZh\d1AY", "unpack it with bunzip2"),
    FileKind("compressed with xz", rb"\xfd7zXZ", "unpack it with unxz"),
    FileKind("compressed with zstd", rb"\x28\xb5\x2f\xfd", "unpack it with unzstd"),
    FileKind("a spreadsheet", rb"PK\x03\x04.*(?:xl/|opendocument\.spreadsheet)", "save it as CSV"),
    FileKind("an Office document", rb"\xd0\xcf\x11\xe0|\{\\rtf", "save it as plain text or CSV"),
    FileKind("a zip archive", rb"PK(?:\x03\x04|\x05\x06)", "unzip it"),
    FileKind("a 7-Zip or RAR archive", rb"7z\xbc\xaf|Rar!\x1a", "unpack it"),
    FileKind("a tar archive", rb".{257}ustar", "unpack it with tar"),
    FileKind("TIFF", rb"II[*+]\0|MM\0[*+]", "`arpspy prepare --terrain` reads a GeoTIFF"),
    FileKind("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "give the data that it shows"),
    FileKind("a PDF document", rb"%PDF-", "give the data that it shows"),
    FileKind("a NumPy array", rb"\x93NUMPY", "write it as NetCDF"),
    FileKind("a MATLAB file", rb"MATLAB \d\.\d MAT", "write it as NetCDF"),
    FileKind("a GEMPAK file", rb"GEMPAK DATA", "list a sounding in it with snlist"),
)  # fmt: skip
FOREIGN_TEXT_KINDS = (  # what a failed download or checkout leaves, and the like
    FileKind("a Git LFS pointer", rb"version https://git-lfs", "get the data with `git lfs pull`"),
    FileKind("a git-annex pointer", rb"[./a-z]*/annex/objects/", "get it with `git annex get`"),
    FileKind(
        "a web page (HTML)", _BLANKS + rb"(?i:<!doctype html|<html|<head|<body|<title|<h\d|<pre)",
        "if it came from a download, read it for the server's message, and fetch the raw file",
    ),
    FileKind("XML", _BLANKS + rb"<\?xml", _READ_IT),
    FileKind("JSON", _BLANKS + rb'(?:\[\s*)?\{\s*"', _READ_IT),
    FileKind("NetCDF as text (CDL)", _BLANKS + rb"netcdf [^\n]*\{", "make NetCDF of it with ncgen"),
)  # fmt: skip
KINDS = (  # the first that fits
    EMPTY,
    *BINARY_KINDS,
    *FOREIGN_TEXT_KINDS,
    FileKind(
        "a namelist", rb"(?:[^\0]*\n)?[ \t]*&[A-Za-z]\w*\s[^\0]*\Z",
        "`arpspy run` and `arpspy check` take such inputs",
    ),
    TEXT,
)  # fmt: skip
UNKNOWN = FileKind("binary data of an unknown kind", b"")


def kind_of(head: bytes) -> FileKind:
    """Of a file that begins with these bytes."""
    return next((kind for kind in KINDS if re.match(kind.signature, head, re.DOTALL)), UNKNOWN)


def is_binary(data: bytes) -> bool:
    """Whether the bytes begin a known format that is not text."""
    return kind_of(data[:HEAD_BYTES]) in BINARY_KINDS


def wrong_kind(source: Path | bytes, expected: str) -> str:
    """Such as "seems to be GRIB, not NetCDF; ...", to follow the name of a file that a reader
    could not open. `source` is the file or its first bytes."""
    try:
        head = source[:HEAD_BYTES] if isinstance(source, bytes) else head_of(source)
    except OSError as error:
        return f"cannot be read: {error.strerror}"
    kind = kind_of(head)
    if kind in (NETCDF, HDF5) and "NetCDF" in expected:
        other = ", or is HDF5 that NetCDF cannot open" if kind is HDF5 else ""
        return f"begins as NetCDF does, but is damaged or cut short{other}; {_DOWNLOAD}"
    verb = "is" if kind is EMPTY else "seems to be"
    return f"{verb} {kind.name}, not {expected}" + (f"; {kind.advice}" if kind.advice else "")


def head_of(path: Path) -> bytes:
    if path.is_fifo():
        raise OSError(0, "it is a pipe")
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)
