from contextlib import closing

import netCDF4
import numpy as np
import pytest
import scipy.io

from arpspy.case.loading import load_case
from arpspy.errors import OutputError
from arpspy.formats.netcdf3 import Variable
from arpspy.io.netcdf import RecordFile
from arpspy.io.series import MAXMIN, TextTable, fitted
from tests.support import disk_of
from tests.tiny import write_tiny

ROW = np.arange(1001.0)


def create(folder, title="tiny", fixed=True):
    variables = [Variable("a", ("time", "x"), np.float32, {}), Variable("b", ("time",), float, {})]
    if fixed:
        variables.append(Variable("x", ("x",), np.float32, {}, lambda: ROW))
    case = load_case(write_tiny(folder), {"runname": title})
    return RecordFile(folder / "r.nc", case, {"x": len(ROW)}, variables)


def assert_holds(path, count):
    for opener in (netCDF4.Dataset, lambda name: scipy.io.netcdf_file(name, mmap=False)):
        with opener(path) as file:
            assert list(file.variables["time"][:]) == list(range(count))
            assert list(file.variables["b"][:]) == [-n for n in range(count)]
            np.testing.assert_array_equal(file.variables["a"][:], ROW + np.c_[:count])


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize("title", ["a", "ab", "abc", "föhn, θ′"])
def test_two_readers_see_each_record_at_once(tmp_path, title, fixed):
    with closing(create(tmp_path, title, fixed)) as file:
        for n in range(3):
            file.write(n, [ROW + n, -n])
            assert_holds(file.path, n + 1)
    with netCDF4.Dataset(file.path) as read:
        assert read.title == title
        assert read.data_model == "NETCDF3_64BIT_OFFSET"


@pytest.mark.parametrize("count", [1, 30, 300])
def test_records_follow_a_header_of_any_length(tmp_path, count):
    variables = [Variable(f"s{n}", ("time",), float, {"units": "m" * n}) for n in range(count)]
    case = load_case(write_tiny(tmp_path))
    with closing(RecordFile(tmp_path / "r.nc", case, {}, variables)) as file:
        file.write(7, range(1, count + 1))
    with netCDF4.Dataset(file.path) as read:
        assert [variable[0] for variable in read.variables.values()] == [7, *range(1, count + 1)]


@pytest.mark.parametrize("room", [0, 5, 2000, 4019])
def test_a_full_disk_keeps_the_earlier_records(tmp_path, room):
    with closing(create(tmp_path)) as file:
        file.write(0, [ROW, 0])
        size = file.path.stat().st_size
        with pytest.raises(OutputError, match="record 2: File too large"), disk_of(size + room):
            file.write(1, [ROW + 1, -1])
        assert file.path.stat().st_size == size
        assert_holds(file.path, 1)


def test_a_file_that_cannot_begin_is_removed(tmp_path):
    with pytest.raises(OutputError, match=r"r\.nc"), disk_of(2000):
        create(tmp_path)
    assert not (tmp_path / "r.nc").exists()


def test_half_a_record_does_not_count(tmp_path):
    def interrupted():
        yield ROW
        assert_holds(file.path, 1)  # as a kill would leave it
        raise KeyboardInterrupt

    with closing(create(tmp_path)) as file:
        file.write(0, [ROW, 0])
        with pytest.raises(KeyboardInterrupt):
            file.write(1, interrupted())
        file.write(1, [ROW + 1, -1])
        assert_holds(file.path, 2)


def test_maxmin_is_laid_out_as_arps_does(tmp_path, reference):
    lines = (reference / "results/may20.maxmin").read_text().splitlines()
    names = lines[1].replace("'", "").lower().split()
    row = dict(zip(names, map(float, lines[20].split()), strict=True))
    row |= {name: value / 1000 for name, value in row.items() if name.startswith("q")}
    with closing(TextTable(tmp_path / "t", "may20", MAXMIN)) as table:
        table.write_row(row["time"], row)
    assert table.path.read_text().splitlines() == [*lines[:2], lines[20]]


def test_wide_values_keep_their_columns():
    assert fitted(172800.0, 9, 3) == "172800.00"
    assert fitted(-123456789.0, 10, 5) == "*" * 10
    assert fitted(np.nan, 10, 5) == "       nan"
