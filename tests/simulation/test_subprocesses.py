"""Stopping a child, and saying how it ended, with and without Windows's signals."""

import signal
import subprocess
from unittest.mock import create_autospec

from arpspy.simulation.subprocesses import ending_text, request_stop


def test_a_child_gets_the_signal_that_it_can_catch(monkeypatch):
    child = create_autospec(subprocess.Popen, instance=True)
    monkeypatch.delattr(signal, "CTRL_BREAK_EVENT", raising=False)
    assert request_stop(child)
    child.send_signal.assert_called_with(signal.SIGTERM)
    monkeypatch.setattr(signal, "CTRL_BREAK_EVENT", 1, raising=False)
    assert request_stop(child)
    child.send_signal.assert_called_with(1)
    child.kill.assert_not_called()


def test_without_a_console_it_is_killed():
    child = create_autospec(subprocess.Popen, instance=True)
    child.send_signal.side_effect = OSError("The handle is invalid")
    assert not request_stop(child)
    child.kill.assert_called_once()


def test_an_ending_is_named_as_its_system_names_it():
    assert ending_text(3) == "exit code 3"
    assert ending_text(-signal.SIGTERM).startswith("Terminated")
    assert ending_text(3221225477) == "Windows exception 0xC0000005"
