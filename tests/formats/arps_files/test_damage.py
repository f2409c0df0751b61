import gzip
import struct
import tracemalloc

import numpy as np
import pytest

from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.reading import open_arps
from tests.formats.arps_files.made import write

ABSURD = [0, 1, -1, 2**31 - 1, -(2**31), 2**30, 99_999, 0x7FC00000]
MOST_MEMORY = 4 * 2**20  # bytes


def outcome(path, data):
    """The message with which these bytes are refused, or None."""
    path.write_bytes(data)
    try:
        file = open_arps(path)
        for name in file.names[:: max(1, len(file.names) // 3)]:
            file.read(name)
    except InputError as error:
        return str(error)
    return None


def peak_memory(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def fuzz(path, kind, format, rounds):
    data, random = write(path, kind, format).read_bytes(), np.random.default_rng(11)
    packed = gzip.compress(data)
    for _ in range(rounds):
        for whole in (data, packed):
            assert str(path) in outcome(path, whole[: random.integers(len(whole))])
        # A changed value may go unnoticed, but no change may raise anything else.
        where = 2 * random.integers(min(len(data), random.choice([100, 2000, 20000])) // 2)
        word = (
            random.bytes(4) if random.random() < 0.3 else struct.pack(">i", random.choice(ABSURD))
        )
        changed = data[:where] + word + data[where + 4 :]
        for form in (changed, gzip.compress(changed, 1)):
            assert str(path) in (outcome(path, form) or str(path))


@pytest.mark.parametrize("format", ArpsFormat)
@pytest.mark.parametrize("kind", Kind)
def test_damaged_files_are_refused_by_name(tmp_path, kind, format):
    fuzz(tmp_path / "file", kind, format, rounds=10)


@pytest.mark.long
@pytest.mark.parametrize("format", ArpsFormat)
@pytest.mark.parametrize("kind", Kind)
def test_no_damage_takes_much_memory(tmp_path, kind, format):
    _, peak = peak_memory(lambda: fuzz(tmp_path / "file", kind, format, rounds=60))
    assert peak < MOST_MEMORY


def test_a_history_cut_between_records_says_what_it_lacks(tmp_path):
    data = write(path := tmp_path / "file", Kind.HISTORY, ArpsFormat.BINARY).read_bytes()
    assert "lacks PTSFLX, QVSFLX" in outcome(path, data[: data.index(b"ptsflx") - 4])
    assert "before the end of QVSFLX" in outcome(path, data[:-10])


@pytest.mark.parametrize("format", ArpsFormat)
def test_absurd_sizes_and_gzip_bombs(tmp_path, format):
    data = write(path := tmp_path / "file", Kind.TERRAIN, format).read_bytes()
    bomb = 100 * gzip.compress(bytes(2**20))
    huge = data.replace(struct.pack(">2i", 7, 6), struct.pack(">2i", 20000, 20000), 1)
    huge = huge.replace(struct.pack(">i", 4 * 7 * 6), struct.pack(">i", 4 * 20000**2), 1)
    if format == ArpsFormat.NETCDF:
        huge = data
        for axis, cells in ((b"x", 6), (b"y", 5)):
            huge = huge.replace(*(struct.pack(">4si", axis, n) for n in (cells, 20000)), 1)
    for content, message in [
        (bomb, "not NetCDF or a binary file"),
        (gzip.compress(data) + bomb, "goes on after"),
        (huge, "before the end of HTERAIN"),
        (gzip.compress(huge) + bomb, "before the end of HTERAIN"),
    ]:
        found, peak = peak_memory(lambda content=content: outcome(path, content))
        assert message in found
        assert peak < MOST_MEMORY


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"&grid dx = 1 /", "seems to be a namelist"),
        (b"\x0e\x03\x13\x01 and so on", "is HDF4"),
        (b"\x89HDF\r\n\x1a\n and so on", "cannot be read as NetCDF-4"),
        (b"CDF\1" + bytes(28), "lacks the attributes of a file of ARPS"),
        (struct.pack(">i40si", 40, b"004.10 Binary Data", 40), "has the version '004.10"),
    ],
)
def test_foreign_files(tmp_path, data, message):
    assert message in outcome(tmp_path / "file", data)


def test_the_wrong_kind_and_no_file(tmp_path):
    with pytest.raises(InputError, match="is a soil file; expected a terrain file"):
        open_arps(write(tmp_path / "file", Kind.SOIL, ArpsFormat.BINARY), Kind.TERRAIN)
    for path, message in ((tmp_path, "is not a file"), (tmp_path / "absent", "No such file")):
        with pytest.raises(InputError, match=message):
            open_arps(path)
