"""Reading ARPS's history files, and converting to and from them."""

import shutil

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.errors import InputError
from arpspy.formats.arps_files.reading import open_arps
from tests.tiny import write_tiny

FIELDS = ("u", "v", "w", "pt", "p", "ubar", "ptbar", "pbar", "zp", "height", "terrain", "x", "z")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    arpspy.run(write_tiny(folder), output=folder, hdmpfmt=7, exbcdmp=1, terndmp=7)
    return folder


def same_values(first, second):
    first, second = open_arps(first), open_arps(second)
    assert first.names == second.names
    return all(np.array_equal(first.read(name), second.read(name)) for name in first.names)


def test_a_grid_base_file_opens_every_time_and_a_history_file_its_own(made):
    own, read = (arpspy.open_history(made / name) for name in ("tiny.nc", "tiny.netgrdbas"))
    for name in (*FIELDS, "time"):
        assert np.array_equal(own[name], read[name])
        assert own[name].attrs == read[name].attrs
    assert read["ptprt"].values == pytest.approx(own["ptprt"].values, abs=3e-5)
    assert read["rhobar"].values == pytest.approx(own["rhobar"].values, rel=1e-5)
    window = (slice(None, None, -2), -1, 0, [3, 1])
    assert np.array_equal(read["u"][window], own["u"][window])
    one = arpspy.open_history(made / "tiny.net000040", "temperature", decode_times=True)
    assert one["time"].values == [np.datetime64("1977-05-20T21:00:40")]
    assert one["temperature"].shape == (1, 10, 1, 16)


def test_diagnose_and_score_read_them(made):
    own, read = (arpspy.diagnose(made / name) for name in ("tiny.nc", "tiny.netgrdbas"))
    assert read["time"] == own["time"]
    assert any("without statistics" in note for note in read["notes"])
    result = CliRunner().invoke(main, ["score", f"{made}/tiny.net000100", f"{made}/tiny.nc"])
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize(("to", "ending"), [(None, "net"), ("binary", "bin")])
def test_a_history_is_split_into_the_files_that_its_run_wrote(made, tmp_path, to, ending):
    assert len(arpspy.convert(made / "tiny.nc", to=to, output=tmp_path, compressed=True)) == 5
    for time in ("grdbas", "000100"):
        assert same_values(made / f"tiny.net{time}", tmp_path / f"tiny.{ending}{time}.gz")


def test_there_and_back(made, tmp_path):
    arpspy.convert(made / "tiny.netgrdbas", tmp_path / "a.bingrdbas")
    assert arpspy.convert(tmp_path / "a.bingrdbas") == [tmp_path / "a.nc"]
    paths = arpspy.convert(tmp_path / "a.nc", tmp_path / "b.net000080")
    assert [path.name for path in paths] == ["b.netgrdbas", "b.net000080"]
    own, back = arpspy.open_history(made / "tiny.nc").sel(time=[80]), arpspy.open_history(paths[1])
    for name in FIELDS:
        assert np.array_equal(own[name], back[name])


def test_graupel_is_still_condensate_in_the_files_of_arps(made, tmp_path):
    history = arpspy.open_history(made / "tiny.netgrdbas").load()
    for name, value in (("qv", 0.0), ("qc", 1e-3), ("qg", 2e-3)):
        history[name] = 0 * history["ptprt"] + value
    history.to_netcdf(tmp_path / "own.nc", format="NETCDF3_64BIT")
    base, *_ = arpspy.convert(tmp_path / "own.nc")
    assert arpspy.open_history(base, "condensate")["condensate"].values == pytest.approx(3e-3)


def test_a_binary_boundary_file_needs_its_input_to_become_netcdf(made, tmp_path):
    source = made / "tiny.19770520.210040"
    with pytest.raises(InputError, match="--input"):
        arpspy.convert(source, output=tmp_path)
    (path,) = arpspy.convert(source, output=tmp_path, input_file=made / "tiny.input")
    assert same_values(source, path) and open_arps(path).attributes["DZMIN"] == 500


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("convert tiny.nc", "already holds"),
        ("convert tiny.nc --to nc", "already"),
        ("convert tiny.nc --time 41 -o x", "nearest is at 40 s"),
        ("convert tiny.nc a.bin000040 --to netcdf", "does not go with"),
        ("convert tiny.trndata --overwrite", "would replace it"),
        ("convert tiny.trndata --to nc", "cannot become a history"),
        ("convert tiny.input", "seems to be a namelist"),
        ("convert absent", "no such file"),
        ("diagnose tiny.trndata", "not a history"),
    ],
)
def test_bad_requests_are_refused(made, monkeypatch, words, message):
    monkeypatch.chdir(made)
    result = CliRunner().invoke(main, words.split())
    assert result.exit_code == 2 and message in result.output


def test_a_history_file_needs_its_grid_base_file_and_all_of_its_bytes(made, tmp_path):
    path = tmp_path / "tiny.net000040"
    shutil.copy(made / path.name, path)
    with pytest.raises(InputError, match=r"tiny\.netgrdbas"):
        arpspy.open_history(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut short"):
        arpspy.open_history(path)


@pytest.mark.parametrize("name", ["bin000600", "sfcdata", "soilvar.000600", "trndata"])
def test_the_fortran_files_convert_into_each_other(reference, tmp_path, name):
    binary, netcdf = (reference / "arps-files" / folder for folder in ("binary", "netcdf"))
    path = arpspy.convert(binary / f"tiny.{name}", to="netcdf", output=tmp_path)[-1]
    assert open_arps(path).names == open_arps(netcdf / path.name).names
    assert same_values(arpspy.convert(path, to="binary", output=tmp_path / "b")[-1], path)


def test_the_fortran_history_has_its_map_and_levels(reference):
    history = arpspy.open_history(reference / "arps-files/binary/tiny.bin000600")
    assert history["z_stag"].values[[0, 1, -1]] == pytest.approx([0, 400, 12000], abs=0.01)
    assert float(history["lat"].mean()) == pytest.approx(35.5, abs=1e-3)
