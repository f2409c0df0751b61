import csv
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.case.loading import load_case
from arpspy.cli import main
from arpspy.config.shipped import shipped_inputs, shipped_soundings
from arpspy.experiments.sweep import inputs
from arpspy.experiments.sweep.inputs import check_inputs
from arpspy.experiments.sweep.manifest import SweepManifest
from arpspy.experiments.sweep.members import Member, combine
from arpspy.experiments.sweep.scheduler import run_sweep
from tests.tiny import write_tiny

SWEEP = [sys.executable, "-m", "arpspy", "sweep", "tiny.input"]
VARY = "--vary dtbig,dtsml=(20,10),(4,0.5)"  # the first blows up
FOLDER = Path("tiny.sweep")
STABLE = FOLDER / "dtbig=4_dtsml=0.5"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tiny(tmp_path)


@pytest.fixture(scope="module")
def first_sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweep")
    write_tiny(folder)
    command = [*SWEEP, *VARY.split(), "--jobs", "1"]
    return folder, subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def swept(first_sweep):
    shutil.copytree(first_sweep[0] / FOLDER, FOLDER)
    return first_sweep[1]


def sweep(line):
    return CliRunner().invoke(main, ["sweep", "tiny.input", *shlex.split(line)])


def summary(column):
    with (FOLDER / "summary.csv").open(newline="") as file:
        return [row[column] for row in csv.DictReader(file)]


def files():
    return {path: path.read_bytes() for path in FOLDER.rglob("*") if path.is_file()}


def assert_equals_straight_run(folder, **overrides):
    arpspy.run("tiny.input", output="straight", overwrite=True, **overrides)
    with netCDF4.Dataset("straight/tiny.nc") as one, netCDF4.Dataset(folder / "tiny.nc") as other:
        for name in one.variables:
            np.testing.assert_array_equal(one[name][:], other[name][:])


def claim(variation, **shared):
    """Give the members their folders, and run none."""
    inputs = check_inputs(Path("tiny.input"), combine([variation]), shared, FOLDER)
    manifest = SweepManifest(FOLDER, inputs)
    manifest.claim(inputs, overwrite=False)
    return manifest, inputs


def test_an_unstable_member_stops_no_other(swept):
    assert swept.returncode == 3
    assert "dtbig=20_dtsml=10: The run went unstable" in swept.stdout
    assert summary("status") == ["unstable", "finished"]
    assert "Finished in" in (STABLE / "tiny.log").read_text()
    assert_equals_straight_run(STABLE)
    with netCDF4.Dataset(STABLE / "tiny.stats.nc") as series:
        assert float(summary("wmax")[1]) == pytest.approx(series["wmax"][:].max(), rel=1e-8)


def test_nothing_is_done_twice(swept):
    before = files()
    assert sweep(VARY).exit_code == 3
    assert sweep(f"{VARY} --index 1").exit_code == 0
    assert files() == before


def test_a_later_tstop_carries_members_on(swept):
    assert sweep(f"{VARY} --set tstop=120 --index 1").exit_code == 0
    assert summary("time")[1] == "120"
    assert "at t = 100 s" in (STABLE / "tiny.log").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{VARY} --set dx=400 --set thisdmp=20", "has changed in dx, thisdmp since"),
        (f"{VARY} --set tstop=80", "has changed in tstop"),
        (f"{VARY},(2,0.5) --set dx=400 --index 2", "has changed in dx"),
        ("--vary ptpert0=1,2", "holds another sweep"),
    ],
)
def test_the_folder_of_other_runs_is_refused(swept, line, message):
    before = files()
    result = sweep(line)
    assert result.exit_code == 2
    assert message in result.stderr
    assert files() == before


def test_overwriting_one_member_leaves_the_others_marked(swept):
    assert sweep(f"{VARY} --set ptpert0=1 --index 1 --overwrite").exit_code == 0
    assert summary("status") == ["outdated", "finished"]
    assert_equals_straight_run(STABLE, ptpert0=1)


def test_files_that_no_sweep_made_are_refused():
    STABLE.mkdir(parents=True)
    (STABLE / "tiny.nc").write_text("mine")
    assert "no sweep made it" in sweep(VARY).stderr
    assert files() == {STABLE / "tiny.nc": b"mine"}


def test_a_damaged_record_is_refused(swept):
    (STABLE / "member.json").write_text("[")
    assert "member.json (unreadable)" in sweep(VARY).stderr


def test_a_changed_sounding_is_another_input():
    sounding = Path(shutil.copy(shipped_soundings()["may20.snd"], "own.snd"))
    claim("ptpert0=1", inibasopt=1, sndfile="own.snd")
    sounding.write_text(sounding.read_text().replace("\n", " (edited)\n", 1))
    result = sweep("--vary ptpert0=1 --set inibasopt=1 --set sndfile=own.snd")
    assert "has changed in sndfile" in result.stderr


def test_a_members_input_gives_its_settings_from_any_folder(monkeypatch):
    shutil.copy(shipped_soundings()["may20.snd"], "own.snd")
    members, base = [Member("a", {"ptpert0(1)": 3})], shipped_inputs()["may20"]
    (each,) = check_inputs(base, members, {"sndfile": "own.snd"}, FOLDER)
    SweepManifest(FOLDER, [each]).claim([each], overwrite=False)
    expected = load_case(base, {"ptpert0(1)": 3, "sndfile": Path("own.snd").absolute()})
    monkeypatch.chdir(each.folder)
    assert load_case(each.input_path).settings == expected.settings


def test_every_member_is_checked_before_any_runs():
    result = sweep("--vary dx=500,-1,wide --index 0")
    assert result.exit_code == 2
    assert "(in dx=-1)" in result.stderr
    assert "(in dx=wide)" in result.stderr
    assert not FOLDER.exists()


def test_a_list_writes_nothing_and_shows_texts_as_they_are():
    result = sweep("--vary cmnt=[red]a,=1+1 --vary dzmin=10,20 --list")
    assert "[red]a" in result.stdout
    assert "indices are 0-3" in result.stdout
    assert "comes out the same as that of" in result.stderr  # the grid is not stretched
    assert not FOLDER.exists()


@pytest.mark.parametrize("index", [-1, 2])
def test_an_index_must_name_a_member(index):
    assert "from 0 to 1" in sweep(f"{VARY} --index {index}").stderr


def test_a_member_that_another_sweep_is_running_is_left_alone():
    manifest, (each,) = claim("ptpert0=1")
    assert manifest.reserve(each)
    assert sweep("--vary ptpert0=1").exit_code == 75
    assert "still running" in sweep("--vary ptpert0=1 --overwrite").stderr
    assert not each.log_path.exists()
    del manifest  # as if its process were killed
    assert "1 stopped" in sweep("--vary ptpert0=1 --list").stdout


def test_a_failed_member_gives_its_cause(swept):
    (STABLE / "tiny.nc").write_text("damaged")
    result = sweep(VARY)
    assert result.exit_code == 1
    assert "tiny.nc is damaged" in result.stdout
    assert summary("status") == ["unstable", "failed"]


def test_no_member_starts_once_the_wall_time_is_over():
    rows = run_sweep(Path("tiny.input"), [Member("warm", {"ptpert0": 3.0})], FOLDER, walltime=0)
    assert [row.status for row in rows] == summary("status") == ["waiting"]


@pytest.mark.posix
def test_a_signal_stops_members_with_checkpoints():
    command = [*SWEEP, "--vary", "ptpert0=1,2", "--set", "tstop=4e6", "--jobs", "1"]
    with subprocess.Popen(command) as process:
        while not (FOLDER / "ptpert0=1" / "tiny.stats.nc").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 75
    assert summary("status") == ["stopped", "waiting"]
    assert list(FOLDER.glob("ptpert0=1/tiny.rst*"))


@pytest.mark.long
def test_a_sweep_cut_short_by_its_wall_time_equals_straight_runs():
    command = [*SWEEP, "--vary", "ptpert0=1,2", "--set", "tstop=40000", "--walltime", "0:00:08"]
    codes = [subprocess.run(command).returncode]
    codes.append(subprocess.run(command[:-2]).returncode)
    assert codes in ([75, 0], [0, 0])  # a fast machine needs no second turn
    for heat in (1, 2):
        assert_equals_straight_run(FOLDER / f"ptpert0={heat}", ptpert0=heat, tstop=40000)


@pytest.mark.long
def test_the_tasks_of_an_array_share_one_summary():
    command = [*SWEEP, "--vary", "ptpert0=1,2,3,4", "--index"]
    tasks = [subprocess.Popen([*command, str(index)]) for index in range(4)]
    assert [task.wait() for task in tasks] == [0] * 4
    assert summary("status") == ["finished"] * 4
    assert np.all(np.diff(np.array(summary("wmax"), float)) > 0)


def test_a_large_sweep_says_that_it_is_being_checked(tiny, monkeypatch, caplog):
    members = combine(["ptpert0=1,2,3"], fixed={})
    inputs.check_inputs(tiny, members, {}, tiny.parent)
    assert "Check" not in caplog.text
    monkeypatch.setattr(inputs, "MANY_MEMBERS", 3)
    monkeypatch.setattr(inputs, "SILENT_SECONDS", 0)
    inputs.check_inputs(tiny, members, {}, tiny.parent)
    assert "Checking the inputs of 3 members" in caplog.text
    assert "Checked 2 of 3" in caplog.text
