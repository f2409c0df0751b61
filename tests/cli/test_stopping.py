import signal
import time

import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.model.model import Model
from arpspy.simulation.stopping import SIGNALS, StopMonitor, read_walltime
from tests.tiny import contents, write_tiny


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tiny(tmp_path)
    handlers = {number: signal.signal(number, signal.default_int_handler) for number in SIGNALS}
    yield
    for number, handler in handlers.items():
        signal.signal(number, handler)


def run(options):
    return CliRunner().invoke(main, f"run tiny.input {options}".split(), catch_exceptions=False)


@pytest.mark.parametrize("number", SIGNALS)
@pytest.mark.parametrize("method", ["_initialize", "step"])
def test_a_signal_that_comes_twice_stops_the_run_once(monkeypatch, number, method):
    original = getattr(Model, method)

    def signalled(*arguments):
        signal.raise_signal(number)
        signal.raise_signal(number)
        original(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Model, method, signalled)
        result = run("-o a --resume")
    assert result.exit_code == 75
    assert f"Stopped by {number.name} at t = 4 s" in result.stdout
    result = run("-o a --resume")
    assert (result.exit_code, "100%  t = 100 s" in result.stdout) == (0, True)
    assert "Nothing is changed" in run("-o a --resume").stdout
    run("-o b")
    assert contents("b").items() <= contents("a").items()


def test_the_wall_time_leaves_room_for_a_step_and_a_checkpoint(monkeypatch):
    clock, step = [0.0], Model.step

    def slow(model):
        clock[0] += 10
        step(model)

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(Model, "step", slow)
    result = run("--walltime 0:01:40")
    assert (result.exit_code, clock[0]) == (75, 80)
    assert "tiny.rst000032" in contents()
    assert signal.getsignal(signal.SIGTERM) is signal.default_int_handler


def test_a_later_ctrl_c_stops_at_once(monkeypatch):
    with StopMonitor():
        signal.raise_signal(signal.SIGINT)
        later = time.monotonic() + 2
        monkeypatch.setattr(time, "monotonic", lambda: later)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


def test_wall_times():
    assert (read_walltime("48:00:01"), read_walltime("1-00:02:00")) == (172801, 86520)
    for text in ("90", "10:00", "0:00:00", "1:75:00", "-1:00:00"):
        result = run(f"--walltime={text}")
        assert (result.exit_code, "H:MM:SS" in result.stderr) == (2, True)
