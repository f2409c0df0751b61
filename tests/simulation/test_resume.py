import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.case.loading import load_case
from arpspy.errors import InputError, OutputError
from arpspy.io import checkpoint
from arpspy.io.paths import result_paths
from arpspy.simulation.resume import run_status
from tests.support import disk_of
from tests.tiny import contents, write_tiny

OFTEN = {"trstout": 20}
RESULTS = ("tiny.nc", "tiny.stats.nc", "tiny.maxmin", "tiny.eng")
DOUBLE = pytest.param({"precision": "double"}, marks=pytest.mark.long)


def begin(path, until, **keys):
    with arpspy.Simulation(path, **OFTEN | keys) as simulation:
        simulation.run(until)


def resume(path, **keys):
    return arpspy.run(path, resume=True, **OFTEN | keys)


def straight(path, **keys):
    arpspy.run(path, output="straight", **OFTEN | keys)
    return contents("straight") | {path.name: path.read_bytes()}


def checkpoints():
    return sorted(path.suffix for path in Path().glob("tiny.rst*"))


def last(path, name="w"):
    with netCDF4.Dataset(path) as file:
        return file[name][-1].data


def test_torn_records_and_leftovers_are_cut_away(tiny):
    assert run_status(load_case(tiny, OFTEN)) == "absent"
    begin(tiny, 92, trstout=20, resume=True)
    for name in (*RESULTS, ".tiny.rst000096.part"):
        with Path(name).open("ab") as file:
            file.write(b"torn")
    assert run_status(load_case(tiny, OFTEN)) == "partial"
    resume(tiny)
    assert contents() == straight(tiny)
    assert run_status(load_case(tiny, OFTEN)) == "finished"


@pytest.mark.parametrize(("kept", "count"), [(1, 1), (2, 2), (0, 5)])
def test_only_the_newest_checkpoints_are_kept(tiny, kept, count):
    begin(tiny, None, checkpoints_kept=kept)
    assert checkpoints() == [f".rst{time:06}" for time in range(20, 101, 20)][-count:]
    begin(tiny, None, trstout=0, overwrite=True)
    assert not checkpoints()


@pytest.mark.parametrize(
    "spoil",
    [lambda b: b[:-1], lambda b: b"", lambda b: b[:9] + b"\1" + b[10:],
     lambda b: b[:-900] + bytes([b[-900] ^ 4]) + b[-899:]],
)  # fmt: skip
def test_a_damaged_checkpoint_is_passed_over(tiny, caplog, spoil):
    begin(tiny, 84)
    newest = Path("tiny.rst000080")
    newest.write_bytes(spoil(newest.read_bytes()))
    with arpspy.Simulation(tiny, resume=True, **OFTEN) as simulation:
        assert simulation.time == 60
        simulation.run()
    assert "tiny.rst000080 is damaged" in caplog.text
    assert contents() == straight(tiny)


def test_a_file_that_lost_its_end_is_made_whole(tiny, caplog):
    begin(tiny, None)
    os.truncate("tiny.nc", Path("tiny.nc").stat().st_size - 100)
    resume(tiny)
    assert "lacks records that were written before tiny.rst000100" in caplog.text
    assert contents() == straight(tiny)


def test_a_run_killed_before_its_first_checkpoint_starts_again(tiny, caplog):
    begin(tiny, 12)
    with pytest.raises(InputError, match=r"dx was 500\.0 and is 400\.0"):
        resume(tiny, dx=400)
    resume(tiny)
    assert "starts again" in caplog.text
    assert contents() == straight(tiny)


@pytest.mark.parametrize("keys", [{}, {"trstout": 0}, {"hdmpfmt": 0, "tmaxmin": 0}])
def test_a_finished_run_is_left_alone(tiny, keys):
    begin(tiny, None, **keys)
    before = contents()
    for stop in (100, 60):
        resume(tiny, tstop=stop, **keys)
    assert contents() == before


def test_a_finished_run_is_extended_only_from_a_checkpoint(tiny):
    begin(tiny, None)
    resume(tiny, tstop=160, thisdmp=20)
    with netCDF4.Dataset("tiny.nc") as history:
        assert list(history["time"][:]) == [0, 40, 80, 100, 120, 140, 160]
    assert contents()["tiny.maxmin"] == straight(tiny, tstop=160)["tiny.maxmin"]
    assert np.array_equal(last("tiny.nc"), last("straight/tiny.nc"))
    for path in Path().glob("tiny.rst*"):
        path.unlink()
    before = contents()
    with pytest.raises(InputError, match="finished at 160 s"):
        resume(tiny, tstop=200)
    assert contents() == before


def test_changes_are_refused_by_name(tiny):
    begin(tiny, 40)
    before = contents()
    with pytest.raises(InputError) as refusal:
        resume(tiny, nz=14, tmixopt=1, totout=0, tenergy=0, tmaxmin=8, nproc_x=2)
    named = {problem.split()[1] for problem in refusal.value.problems[:-1]}
    assert named == {"nz", "tmixopt", "totout", "tenergy"}
    with pytest.raises(InputError, match="contradict"):
        resume(tiny, overwrite=True)
    assert contents() == before
    Path("tiny.nc").unlink()
    with pytest.raises(InputError, match=r"tiny\.nc lacks records"):
        resume(tiny)


def test_soundings_and_terrain_count_by_their_content(tiny):
    def write_hill(name, height):
        with netCDF4.Dataset(name, "w") as file:
            file.createDimension("y", 1), file.createDimension("x", 16)
            file.createVariable("terrain", "f8", ("y", "x"))[:] = height
            file["terrain"].units = "m"

    text = load_case(tiny, {"inibasopt": 1}).sounding.text
    for name in ("a", "b"):
        Path(f"{name}.snd").write_text(text)
        write_hill(f"{name}.nc", 0.0)
    keys = {"inibasopt": 1, "ternopt": 2, "sndfile": "a.snd", "terndta": "a.nc"}
    begin(tiny, 20, **keys)
    moved = load_case(tiny, keys | {"sndfile": "b.snd", "terndta": "b.nc"})
    assert run_status(moved) == "partial"
    shutil.copy(load_case(tiny, {"inibasopt": 1, "sndfile": "boulder.snd"}).sounding.path, "a.snd")
    write_hill("a.nc", 1.0)
    with pytest.raises(InputError, match=r"(?s)terndta names.*sndfile names"):
        resume(tiny, **keys)


def test_names_for_short_steps_and_long_times(tiny):
    keys = {"tstart": 999_999.5, "tstop": 1_000_000.5, "dtbig": 0.25, "trstout": 0.25}
    begin(tiny, 1_000_000.25, **keys)
    names = [path.name for path in result_paths(load_case(tiny)).checkpoints()]
    assert names == ["tiny.rst1000000.25", "tiny.rst1000000", "tiny.rst999999.75"]
    resume(tiny, **keys)
    assert contents() == straight(tiny, **keys)
    assert result_paths(load_case(tiny)).checkpoint(3 * 0.1).name == "tiny.rst000000.3"


@pytest.mark.parametrize(("keys", "culprit"), [({}, "rst000060"), ({"thisdmp": 4}, "nc")])
def test_a_full_disk_loses_nothing(tiny, keys, culprit):
    begin(tiny, 40, **keys)
    before = contents()
    room = len(before["tiny.nc"]) + 6000 if keys else len(before["tiny.rst000040"]) - 1
    with pytest.raises(OutputError, match=rf"tiny\.{culprit}: cannot write"), disk_of(room):
        resume(tiny, **keys)
    after = contents()
    assert after.keys() == before.keys()
    assert all(after[name][8:].startswith(before[name][8:]) for name in before)
    resume(tiny, **keys)
    assert contents() == straight(tiny, **keys)


def test_records_reach_the_disk_before_their_checkpoint_is_named(tiny, monkeypatch):
    synced = set()

    def note(descriptor):
        if not checkpoints():
            status = os.fstat(descriptor)
            synced.add((status.st_ino, status.st_size))

    monkeypatch.setattr(os, "fsync", note)
    begin(tiny, 40, trstout=40)
    files = [Path(name).stat() for name in (*RESULTS, "tiny.rst000040")]
    assert {(status.st_ino, status.st_size) for status in files} <= synced


def test_a_second_run_is_kept_out(tiny, monkeypatch):
    with arpspy.Simulation(tiny):
        for keys in ({}, {"resume": True}):
            with pytest.raises(InputError, match="another run of tiny"):
                arpspy.Simulation(tiny, **keys)
        command = [sys.executable, "-m", "arpspy", "run", tiny, "--overwrite"]
        assert (
            "another run of tiny" in subprocess.run(command, capture_output=True, text=True).stderr
        )
        arpspy.Simulation(tiny, runname="other").close()

    def unsupported(*_, **__):
        raise OSError(errno.ENOSYS, "no locks here")

    monkeypatch.setattr("filelock.lock_descriptor", unsupported)
    assert arpspy.run(tiny).exists()


def test_a_branch_carries_on_exactly_and_spares_its_source(tiny):
    straight(tiny, checkpoints_kept=0)
    shutil.copy("straight/tiny.rst000040", ".")
    keys = {"initopt": 2, "rstinf": "tiny.rst000040", "checkpoints_kept": 1}
    begin(tiny, 64, **keys)
    begin(tiny, 64, overwrite=True, **keys)
    assert checkpoints() == [".rst000040", ".rst000060"]
    Path("tiny.rst000040").unlink()
    resume(tiny, **keys)
    with netCDF4.Dataset("tiny.nc") as history, netCDF4.Dataset("straight/tiny.nc") as parent:
        assert list(history["time"][:]) == [40, 80, 100]
        assert np.array_equal(history["w"][:], parent["w"][1:])


@pytest.mark.parametrize("change", [{"dtbig": 2}, {"tintegopt": 3}, DOUBLE])
def test_a_branch_may_change_its_numerics(tiny, change):
    straight(tiny)
    arpspy.run(tiny, initopt=2, rstinf="straight/tiny.rst000060", **change)
    assert last("tiny.nc", "time") == 100
    assert 0 < np.abs(last("tiny.nc") - last("straight/tiny.nc")).max() < 0.05
    assert last("tiny.nc").max() > 0.5


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"rstinf": "none"}, "no file 'none'"), ({"rstinf": "tiny.nc"}, "not a checkpoint"),
     ({"tstop": 20}, "tstop: must come after"), ({"dz": 400}, "dz was"), ({"ubar0": 3}, "ubar0"),
     ({"grdtrns": 1, "umove": 3}, "umove was")],
)  # fmt: skip
def test_a_branch_that_does_not_fit_is_refused(tiny, keys, cause):
    begin(tiny, 20)
    with pytest.raises(InputError, match=cause):
        arpspy.run(tiny, output="b", **{"initopt": 2, "rstinf": "tiny.rst000020"} | keys)


def test_a_later_format_is_refused_and_not_passed_over(tiny, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(checkpoint, "FORMAT", 2)
        begin(tiny, 20)
    with pytest.raises(InputError, match="checkpoint format 2"):
        resume(tiny)


def test_a_file_of_format_1_still_serves(tiny):
    """It holds the state at 20 s of the tiny case with these keys."""
    keys, source = {"nx": 11, "nz": 9}, Path(__file__).with_name("format1.rst000020")
    straight(tiny, **keys)
    arpspy.run(tiny, initopt=2, rstinf=str(source), ptpert0=0, **keys)
    assert np.abs(last("tiny.nc")).max() > 0.1
    np.testing.assert_allclose(last("tiny.nc"), last("straight/tiny.nc"), atol=1e-3)


def test_a_run_that_writes_nothing_else_can_be_repeated_and_keeps_the_earlier_checkpoint(tmp_path):
    keys = {"output": tmp_path, "hdmpfmt": 0, "tmaxmin": 0, "tenergy": 0}
    arpspy.run(write_tiny(tmp_path), **keys)
    first = (tmp_path / "tiny.rst000100").read_bytes()
    arpspy.run(write_tiny(tmp_path), ptpert0=1.0, **keys)
    assert (tmp_path / "tiny.rst000100.old").read_bytes() == first
    assert (tmp_path / "tiny.rst000100").read_bytes() != first


def test_a_changed_plugin_or_parent_gets_a_notice(tiny, caplog):
    begin(tiny, 20, output="trunk")
    keys = {"initopt": 2, "rstinf": "trunk/tiny.rst000020", "plugins": "mine.py"}
    Path("mine.py").write_text("def setup(simulation): pass")
    begin(tiny, 40, **keys)
    begin(tiny, 60, resume=True, **keys)
    assert "stay as they are" not in caplog.text
    Path("mine.py").write_text("def setup(simulation): simulation.set(w=0.0)")
    begin(tiny, 20, output="trunk", overwrite=True, ptpert0=3.0)
    resume(tiny, **keys)
    assert "the plugin 'mine.py' has changed; the results up to t = 60 s" in caplog.text
    assert "rstinf is not the checkpoint that this branch began from" in caplog.text
