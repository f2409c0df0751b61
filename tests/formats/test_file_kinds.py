"""A reader that meets a file of the wrong kind says what it seems to be."""

import bz2
import gzip
import lzma

import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.config.soundings.reading import read_sounding
from arpspy.errors import InputError
from arpspy.formats.arps_files.reading import open_arps
from arpspy.io.checkpoint import DamagedError, read_checkpoint

POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 12\n"
PAGE = b"\n<!DOCTYPE html>\n<html><title>404 Not Found</title></html>\n"
FILES = [
    (b"", "is empty"),
    (bytes(100), "zero bytes"),
    (b"GRIB\0\0\0\x02\0\0", "GRIB, .* `arpspy prepare`"),
    (b"\x01\r\r\n001\r\r\nIUSZ01 KWBC 010000\r\r\nBUFR\0\0\x40\x04", "BUFR"),
    (b"\x0e\x03\x13\x01\0\0", "HDF4"),
    (b"\x89HDF\r\n\x1a\n\0\0", "damaged or cut short, or is HDF5"),
    (gzip.compress(b"1 2 3\n"), "gzip"),
    (bz2.compress(b"1 2 3\n"), "bunzip2"),
    (lzma.compress(b"1 2 3\n"), "unxz"),
    (b"PK\x03\x04\0\0a-data.txt", "zip archive, .* unzip"),
    (b"PK\x03\x04\0\0xl/workbook.xml", "spreadsheet"),
    (b"a".ljust(257, b"\0") + b"ustar\0", "tar archive"),
    (b"II*\0\x08\0\0\0", "TIFF"),
    (b"%PDF-1.4\n", "PDF"),
    (POINTER, "git lfs pull"),
    (PAGE, "web page"),
    (b'{"error": "no such file"}', "JSON"),
    (b"! A case\n &grid dx = 1 /\n", "namelist, .* `arpspy run`"),
    (b"GRIB files are in the other folder\n", "seems to be text"),
    (b"\x07\x01\x02\x03\x00\xfe", "unknown kind"),
]


@pytest.mark.parametrize(("content", "told"), FILES, ids=range(len(FILES)))
def test_convert_says_what_a_file_seems_to_be(tmp_path, content, told):
    (tmp_path / "a.dat").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.dat.*{told}"):
        arpspy.convert(tmp_path / "a.dat")


@pytest.mark.parametrize("reader", [read_sounding, open_arps, arpspy.open_history, read_checkpoint])
@pytest.mark.parametrize(("content", "told"), [FILES[2], (POINTER, "LFS"), (PAGE, "web page")])
def test_other_readers_say_so_too(tmp_path, reader, content, told):
    (tmp_path / "a.snd").write_bytes(content)
    with pytest.raises((InputError, DamagedError), match=told):
        reader(tmp_path / "a.snd")


def test_an_input_may_be_a_web_page(tmp_path):
    (tmp_path / "a.input").write_bytes(PAGE)
    result = CliRunner().invoke(main, ["check", str(tmp_path / "a.input")])
    assert (result.exit_code, "web page" in result.output) == (2, True)
