import gzip
import pickle
import struct

import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import ArpsFormat, Kind
from arpspy.formats.arps_files.reading import open_arps, open_times
from arpspy.formats.arps_files.writing import stored_order, write_arps
from tests.formats.arps_files.made import DATE, SIZES, fields, write

SAMPLES = ["{}000600", "{}grdbas", "19770520.211000", "sfcdata", "soilvar.000600", "trndata"]


def assert_holds(file, variables):
    assert set(file.names) - {"Time", "CTIME"} == set(variables) - {"Time", "CTIME"}
    for name, values in variables.items():
        assert_array_equal(file.read(name), values, err_msg=name, strict=True)


def contents(file):
    return {name: file.read(name) for name in file.names}


def records(path):
    data, found = path.read_bytes(), []
    while data:
        (size,) = struct.unpack_from(">i", data)
        found.append(data[4 : 4 + size])
        data = data[size + 8 :]
    return found


@pytest.mark.parametrize("format", ArpsFormat)
@pytest.mark.parametrize("kind", Kind)
def test_what_is_written_is_read_gzipped_or_not(tmp_path, kind, format):
    path = write(tmp_path / "file", kind, format)
    (packed := tmp_path / "packed").write_bytes(gzip.compress(path.read_bytes()))
    for file in (open_arps(path), pickle.loads(pickle.dumps(open_arps(packed, kind)))):
        assert (file.kind, file.format, file.sizes[:2]) == (kind, format, SIZES[:2])
        assert file.date == (DATE if kind in (Kind.HISTORY, Kind.BOUNDARY) else None)
        assert file.attributes["DX"] == 1000
        assert_holds(file, fields(kind))


@pytest.mark.parametrize("kind", Kind)
def test_the_library_reads_the_same_netcdf(tmp_path, kind):
    with netCDF4.Dataset(write(tmp_path / "file", kind, ArpsFormat.NETCDF)) as file:
        for name, values in fields(kind).items():
            assert_array_equal(file[name][...].reshape(values.shape), values)


@pytest.mark.parametrize("format", ArpsFormat)
def test_a_history_of_departures(tmp_path, format):
    variables = fields(Kind.HISTORY, totals=False)
    file = open_arps(write(tmp_path / "file", Kind.HISTORY, format, variables))
    assert (file.attributes["TOTFLG"], file.attributes["nstyp"]) == (0, 3)
    assert_holds(file, variables)


@pytest.mark.parametrize("format", ArpsFormat)
def test_a_window_is_that_part_of_the_whole(tmp_path, format):
    file, whole = open_arps(write(tmp_path / "file", Kind.HISTORY, format)), fields(Kind.HISTORY)
    windows = np.s_[1, -1, ::-2, 2:2], np.s_[(..., -1), (1, 1, 3), (0, ..., 1)]
    for window in (*windows[0], *windows[1], np.s_[..., 1:-1, 2:]):
        for name in ("U", "W", "TSOIL"):
            assert_array_equal(file.read(name, window), whole[name][window], strict=True)
    assert file.read("x_stag", 2) == 1000


@pytest.mark.parametrize("format", ArpsFormat)
def test_slabs_are_asked_for_once_and_in_order(tmp_path, format):
    variables, asked = fields(Kind.HISTORY, types=1), []

    def slabs(name):
        asked.append(name)
        yield from np.array_split(variables[name], 2)

    lazy = {name: lambda name=name: slabs(name) for name in reversed(variables)}
    streamed = write(tmp_path / "streamed", Kind.HISTORY, format, lazy)
    assert asked == stored_order(Kind.HISTORY, format, lazy)
    whole = write(tmp_path / "whole", Kind.HISTORY, format, variables)
    assert streamed.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize("format", ArpsFormat)
def test_a_failure_leaves_no_file(tmp_path, format):
    with pytest.raises(ValueError, match="HTERAIN has the shape"):
        write(tmp_path / "file", Kind.TERRAIN, format, {"HTERAIN": np.zeros((4, 6))})
    assert not list(tmp_path.iterdir())


def test_binary_needs_all_that_a_flag_announces(tmp_path):
    variables = {name: v for name, v in fields(Kind.HISTORY).items() if name != "RAINC"}
    with pytest.raises(InputError, match="without RAINC"):
        write(tmp_path / "file", Kind.HISTORY, ArpsFormat.BINARY, variables)


def test_little_endian_binary(tmp_path):
    path = write(tmp_path / "file", Kind.SURFACE, ArpsFormat.BINARY)
    np.fromfile(path, ">i4").astype("<i4").tofile(path)
    assert_holds(open_arps(path), fields(Kind.SURFACE))


@pytest.mark.parametrize("flavour", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_several_times_in_any_flavour_of_netcdf(tmp_path, flavour):
    one, two = write(tmp_path / "one", Kind.HISTORY, ArpsFormat.NETCDF), tmp_path / "two"
    with netCDF4.Dataset(one) as source, netCDF4.Dataset(two, "w", format=flavour) as copy:
        copy.setncatts(source.__dict__)
        for name, length in source.dimensions.items():
            copy.createDimension(name, None if name == "Time" else len(length))
        for name in ("ZP", "Time", "U", "PT"):
            values = source[name][...]
            variable = copy.createVariable(name, "f4", source[name].dimensions)
            variable[:] = values if name == "ZP" else np.concatenate([values, 2 * values])
    first, second = open_times(two)
    assert (first.seconds, second.seconds) == (600, 1200)
    assert_array_equal(second.read("PT", 1), 2 * fields(Kind.HISTORY)["PT"][1])
    assert_array_equal(second.read("ZP"), fields(Kind.HISTORY)["ZP"])
    with pytest.raises(InputError, match="holds 2 times"):
        open_arps(two)


def samples(reference, name):
    return (
        open_arps(reference / "arps-files" / folder / f"tiny.{name.format(folder[:3])}")
        for folder in ("netcdf", "binary")
    )


@pytest.mark.parametrize("name", SAMPLES)
def test_both_formats_of_arps_read_alike(reference, name):
    netcdf, binary = samples(reference, name)
    assert (netcdf.kind, netcdf.sizes, netcdf.date) == (binary.kind, binary.sizes, binary.date)
    assert_holds(binary, contents(netcdf))
    assert {key for key, _ in binary.attributes.items() - netcdf.attributes.items()} <= {"mphyopt"}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_records_of_arps_are_reproduced(reference, tmp_path, name):
    (netcdf, binary), path = samples(reference, name), tmp_path / "file"
    attributes = netcdf.attributes | {"mphyopt": 1}
    write_arps(path, netcdf.kind, ArpsFormat.BINARY, netcdf.sizes, attributes, contents(netcdf))
    nx, ny, _ = netcdf.sizes
    for ours, theirs in zip(records(path), records(binary.path), strict=True):
        if netcdf.kind in (Kind.TERRAIN, Kind.SOIL) and len(ours) == 4 * nx * ny:
            # In these, ARPS does not always fill the row and the column that are not used.
            used = [np.frombuffer(r, "i4").reshape(ny, nx)[:-1, :-1] for r in (ours, theirs)]
            assert_array_equal(*used)
        else:
            assert ours == theirs

    write_arps(path, netcdf.kind, ArpsFormat.NETCDF, netcdf.sizes, attributes, contents(binary))
    with netCDF4.Dataset(path) as ours, netCDF4.Dataset(netcdf.path) as theirs:
        np.testing.assert_equal(ours.__dict__, theirs.__dict__)
        assert list(ours.variables) == list(theirs.variables)
        for key, variable in theirs.variables.items():
            assert_array_equal(ours[key][...], variable[...], strict=True)
            for about in ("dimensions", "units", "stagger", "standard_name"):
                assert getattr(ours[key], about) == getattr(variable, about)
