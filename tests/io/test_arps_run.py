"""The files in ARPS's layouts that a run writes."""

import gzip
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.case.loading import load_case
from arpspy.formats.arps_files.reading import open_arps
from arpspy.io.arps_manifest import ArpsManifest
from arpspy.io.paths import result_paths
from tests.parallel.launch import launched
from tests.tiny import contents, write_tiny

ALL = {"hdmpfmt": 7, "terndmp": 7, "sfcdmp": 1, "exbcdmp": 1}
INSIDE = (slice(1, -1),) * 3


@pytest.fixture
def run(tmp_path):
    path = write_tiny(tmp_path)

    def run(folder="out", **keys):
        arpspy.run(path, output=tmp_path / folder, **keys)
        return tmp_path / folder

    return run


def of_arps(folder):
    """The files in ARPS's layouts."""
    marks = (".net", ".bin", "data", ".1977")
    return {name: data for name, data in contents(folder).items() if any(m in name for m in marks)}


@pytest.mark.parametrize(("code", "ending"), [(7, "net"), (1, "bin")])
def test_the_files_hold_the_history_with_ghost_points(run, code, ending):
    folder = run(hdmpfmt=code)
    times = ("000000", "000040", "000080", "000100", "grdbas")
    assert sorted(of_arps(folder)) == [f"tiny.{ending}{time}" for time in times]
    file, base = (open_arps(folder / f"tiny.{ending}{time}") for time in times[-2:])
    assert file.names == ("Time", "U", "V", "W", "PT", "P", "QV", "QC", "QR")
    with arpspy.open_history(folder / "tiny.nc") as history:
        for name in ("u", "v", "w", "pt", "p"):
            assert np.array_equal(file.read(name.upper(), INSIDE), history[name][-1])
    u, w, theta = map(file.read, ("U", "W", "PT"))
    assert u.shape == (12, 3, 19)
    assert np.array_equal(u[..., [0, -1]], u[..., [-3, 2]])  # periodic sides
    assert np.array_equal(w[0], -w[2]) and w[2].any()
    assert np.array_equal(theta[0], theta[1])
    assert base.read("ZP")[:3, 1, 1].tolist() == [-500, 0, 500]
    falls = -np.diff(base.read("PBAR")[:, 1, 1])
    assert falls[1:] / falls[:-1] == pytest.approx(0.95, abs=0.015)  # hydrostatic to the ends


def test_a_run_in_y_and_z_is_turned_back(run):
    along_x = open_arps(run("x", hdmpfmt=7) / "tiny.net000100")
    along_y = open_arps(run("y", hdmpfmt=7, runmod=3, nx=4, ny=19) / "tiny.net000100")
    for first, second in (("U", "V"), ("W", "W"), ("P", "P")):
        assert np.array_equal(along_x.read(first), along_y.read(second).swapaxes(1, 2))


def test_the_keys_choose_what_is_written(run):
    keys = {"grdout": 1, "basout": 101, "totout": 0, "mstout": 0, "filcmprs": 1, "readyfl": 1}
    folder = run(hdmpfmt=1, exbcdmp=7, qrexout=1, tstop=8, **keys)
    assert sorted(of_arps(folder)) == [
        "tiny.19770520.210000", "tiny.19770520.210008", "tiny.bin000000.gz",
        "tiny.bin000000_ready", "tiny.bin000008.gz", "tiny.bin000008_ready",
    ]  # fmt: skip
    assert b"Binary Data" in gzip.decompress((folder / "tiny.bin000008.gz").read_bytes())
    names = set(open_arps(folder / "tiny.bin000008.gz").names)
    assert {"ZP", "PBAR", "WPRT", "PTPRT"} <= names and not {"W", "QVBAR", "QC"} & names
    assert open_arps(folder / "tiny.19770520.210008").names[-2:] == ("QV", "QR")
    with arpspy.open_history(folder / "tiny.bin000008.gz") as read:
        assert np.array_equal(
            read["ptprt"][0], arpspy.open_history(folder / "tiny.nc")["ptprt"][-1]
        )


def test_history_has_room_for_nstyp_soil_types_and_the_first_fills_each_cell(run):
    folder = run(hdmpfmt=7, landout=1, sfcout=1, sfcdmp=7, nstyp=3, tstop=4)
    assert open_arps(folder / "tiny.netgrdbas").read("STYPFRCT")[:, 1, 1].tolist() == [1, 0, 0]
    assert open_arps(folder / "tiny.net000004").shape("TSOIL") == (4, 2, 3, 18)
    assert open_arps(folder / "tiny.sfcdata").shape("SOILTYP") == (1, 3, 18)


@pytest.mark.long
def test_ranks_write_the_files_of_a_serial_run(run, tmp_path):
    keys = ALL | {"wbc": 4, "ebc": 4, "nx": 35, "filcmprs": 1}
    words = [word for key, value in keys.items() for word in ("--set", f"{key}={value}")]
    result = launched(2, "-m", "arpspy", "run", "tiny.input", "-o", "two", *words, folder=tmp_path)
    assert result.returncode == 0, result.stderr
    assert of_arps(tmp_path / "two") == of_arps(run(**keys)) != {}


def test_a_resumed_run_leaves_the_files_of_an_unbroken_one(run, tmp_path):
    keys = ALL | {"trstout": 40}
    with arpspy.Simulation(tmp_path / "tiny.input", output=tmp_path / "cut", **keys) as simulation:
        simulation.run(until=88)
    (tmp_path / "cut/tiny.rst000080").unlink()  # so the files of 80 s are stale
    (tmp_path / "cut/.tiny.arps-draft").write_text("half a file")
    folder = run("cut", resume=True, **keys)
    assert of_arps(folder) == of_arps(run(**keys))
    assert not (folder / ".tiny.arps-draft").exists()


def test_overwriting_clears_the_earlier_run(run):
    run(**ALL)
    assert sorted(of_arps(run(overwrite=True, hdmpfmt=1, tstop=4))) == [
        "tiny.bin000000", "tiny.bin000004", "tiny.bingrdbas",
    ]  # fmt: skip
    assert not of_arps(run(overwrite=True))


def test_a_rerun_whose_results_were_removed_sets_the_rest_aside(run):
    folder = run(hdmpfmt=7, tstop=4, trstout=0)
    earlier = of_arps(folder)
    for ending in ("nc", "stats.nc", "maxmin", "eng"):
        (folder / f"tiny.{ending}").unlink()
    later = of_arps(run(hdmpfmt=7, tstop=4))
    assert later == earlier | {f"{name}.old": data for name, data in earlier.items()}


def test_files_of_others_are_never_replaced(run, caplog):
    folder = run(hdmpfmt=7, tstop=4)
    (folder / "tiny.net000004").write_text("the Fortran's")
    for _ in range(2):
        files = of_arps(run(hdmpfmt=7, tstop=4, overwrite=True))
        assert files.pop("tiny.net000004") == b"the Fortran's"
        assert sorted(files) == ["tiny.net000000.01", "tiny.net000004.01", "tiny.netgrdbas.01"]
    assert "get the ending .01" in caplog.text
    assert arpspy.open_history(folder / "tiny.netgrdbas.01")["time"].values.tolist() == [0, 4]


def test_files_that_the_case_reads_are_kept(run, tmp_path):
    folder = run(tstop=4, **ALL)
    keys = {"initopt": 3, "inifile": "out/tiny.net000004", "inigbf": "out/tiny.netgrdbas"}
    case = load_case(tmp_path / "tiny.input", keys | {"tstart": 4})
    ArpsManifest(case, result_paths(case, folder)).clear()
    assert sorted(of_arps(folder)) == ["tiny.net000004", "tiny.netgrdbas"]


@pytest.mark.long
def test_the_sample_run_writes_what_the_fortran_wrote(reference, tmp_path):
    sample = Path(reference) / "arps-files/netcdf"
    arpspy.run(sample / "tiny.input", output=tmp_path)
    endings = ("netgrdbas", "trndata", "sfcdata", "soilvar.000600", "19770520.211000", "net000600")
    for name in (f"tiny.{ending}" for ending in endings):
        with netCDF4.Dataset(tmp_path / name) as ours, netCDF4.Dataset(sample / name) as theirs:
            assert set(ours.ncattrs()) == set(theirs.ncattrs())
            shapes = [{k: v.shape for k, v in each.variables.items()} for each in (ours, theirs)]
            assert shapes[0] == shapes[1]
    w = [open_arps(each / "tiny.net000600").read("W").ravel() for each in (tmp_path, sample)]
    assert np.corrcoef(w)[0, 1] > 0.9
