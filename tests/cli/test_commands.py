import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.case.loading import load_case
from arpspy.cli import main
from tests.tiny import contents as files
from tests.tiny import write_tiny

COMMAND = [sys.executable, "-m", "arpspy"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tiny(tmp_path)


def invoke(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_a_run_reports_progress_and_its_results():
    result = invoke("run tiny.input -o a/b --set TSTOP=40")
    assert result.exit_code == 0
    assert "100%  t = 40 s, peak w" in result.stdout
    assert f"{Path('a/b').absolute()}: tiny.nc, tiny.stats.nc" in result.stdout


def test_the_command_that_a_run_suggests_can_be_pasted():
    words = ["run", "tiny.input", "-o", "où ça", "--set", "runname=a;$(b)", "--set", "tstop=4"]
    command = CliRunner().invoke(main, words).stdout.partition("Draw them with: ")[2]
    assert shlex.split(command) == ["arpspy", "plot", "où ça/a;$(b).nc"]
    assert Path("où ça/a;$(b).nc").is_file()


def test_results_are_replaced_only_when_asked():
    invoke("run tiny.input")
    before = files()
    result = invoke("run tiny.input --set tstop=8")
    assert (result.exit_code, "--overwrite" in result.stderr) == (2, True)
    assert invoke("run tiny.input --overwrite --set dx=-1").exit_code == 2
    assert files() == before
    assert invoke("run tiny.input --overwrite --set tmaxmin=0 --set tenergy=0").exit_code == 0
    assert set(files()) == {"tiny.input", "tiny.nc", "tiny.rst000100"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run absent.input", "absent.input"),
        ("run tiny.input --set dx", "KEY=VALUE"),
        ("run tiny.input --set threads=2", "unknown key"),
        ("run tiny.input --threads 0", "threads"),
        ("run tiny.input -o tiny.input", "not a folder"),
        ("run tiny.input -o out --set inibasopt=2 --set nz=103", "runs out of pressure"),
        ("check tiny.input --set dtbg=1", "did you mean dtbig"),
        ("new may21", "did you mean may20"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(line, cause):
    result = invoke(line)
    assert result.exit_code == 2
    assert cause in result.stderr
    assert set(files()) == {"tiny.input"}


def test_an_unstable_run_exits_3_and_keeps_its_last_state():
    result = invoke("run tiny.input --set dtsml=2 --set thisdmp=1000")
    assert result.exit_code == 3
    assert "lower dtsml" in result.stderr
    with arpspy.open_history("tiny.nc") as history:
        _, last = history.time.values
        assert f"{last:g} s" in result.stderr
        assert not np.abs(history.u[-1].values).max() < 50


def test_a_full_disk_exits_74():
    resource = pytest.importorskip("resource")
    invoke("run tiny.input -o whole")  # fills the cache of kernels, too
    limit = Path("whole/tiny.nc").stat().st_size - 100
    result = subprocess.run(
        [*COMMAND, "run", "tiny.input"], capture_output=True, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )  # fmt: skip
    assert result.returncode == 74
    assert "tiny.nc: cannot write record 4" in result.stderr
    assert "Compiling" not in result.stdout
    with arpspy.open_history("tiny.nc") as cut, arpspy.open_history("whole/tiny.nc") as whole:
        assert cut.equals(whole.isel(time=slice(3)))


@pytest.mark.posix
def test_ctrl_c_stops_with_a_checkpoint():
    with subprocess.Popen(
        [*COMMAND, "run", "tiny.input", "--set", "tstop=40000", "--set", "thisdmp=400"],
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        next(line for line in process.stdout if "peak w" in line)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert process.returncode == 75
    assert "Traceback" not in errors
    with arpspy.open_history("tiny.nc") as history:
        assert 0 < history.time[-1] < 40000
        assert np.isfinite(history.w).all()


def test_check_prints_only_the_namelist():
    result = invoke("check tiny.input --print --set hdmpfmt=3 --set dtsml=2")
    assert "notice" in result.stderr
    assert "warning" in result.stderr
    Path("full.input").write_text(result.stdout)
    expected = load_case("tiny.input", {"hdmpfmt": 3, "dtsml": 2}).settings
    assert load_case("full.input").settings == expected


def test_new_copies_a_case_and_overwrites_nothing():
    assert "may20" in invoke("new").stdout
    assert invoke("new may20").exit_code == 0
    assert str(Path("may20.snd").absolute()) in invoke("check may20.input").stdout
    for name in ("may20.input", "may20.snd"):
        Path(name).write_text("mine")
    assert invoke("new may20").exit_code == 2
    assert Path("may20.input").read_text() == "mine"
    Path("may20.input").unlink()
    assert invoke("new may20").exit_code == 0
    assert Path("may20.snd").read_text() == "mine"
