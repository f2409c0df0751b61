"""Whole files, under the rules of Windows and macOS."""

import errno
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from arpspy.errors import InputError, OutputError
from arpspy.experiments.sweep.members import Member
from arpspy.experiments.sweep.scheduler import run_sweep
from arpspy.formats import atomic_write
from arpspy.formats.atomic_write import write_atomically
from arpspy.io.paths import back_up, make_folder, remove


@pytest.fixture
def held_open(monkeypatch):
    """By name, how many more times a file refuses to be renamed, replaced or removed."""
    refusals = {}

    def refusing(action):
        def attempt(*paths, **keys):
            for name in (path.name for path in paths):
                if refusals.get(name):
                    refusals[name] -= 1
                    raise PermissionError(errno.EACCES, "Access is denied")
            return action(*paths, **keys)

        return attempt

    monkeypatch.setattr(atomic_write, "WINDOWS", True)
    monkeypatch.setattr(atomic_write, "RETRY_SECONDS", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", refusing(Path.replace))
    monkeypatch.setattr(Path, "unlink", refusing(Path.unlink))
    return refusals


@pytest.mark.parametrize(
    ("change", "left"),
    [
        (lambda path: write_atomically(path, [b"new\n"]), {"run.nc": b"new\n"}),
        (lambda path: back_up([path]), {"run.nc.old": b"old"}),
        (lambda path: remove([path]), {}),
    ],
)
def test_an_open_file_is_waited_for_and_then_named(tmp_path, held_open, change, left):
    (path := tmp_path / "run.nc").write_bytes(b"old")
    held_open["run.nc"] = 7
    with pytest.raises(OutputError, match=r"run\.nc: cannot .* has it open"):
        change(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
    change(path)
    assert {each.name: each.read_bytes() for each in tmp_path.iterdir()} == left


def test_a_summary_that_is_open_in_a_spreadsheet_ends_no_sweep(tiny, held_open, caplog):
    held_open["summary.csv"] = 1000
    (row,) = run_sweep(tiny, [Member("warm", {"ptpert0": 3.0})], Path("sweep"), walltime=0)
    assert row.status == "waiting"
    assert "summary.csv: cannot write it: Access is denied; close it" in caplog.text


def test_a_folder_that_cannot_be_opened_is_not_synced_and_is_asked_once(tmp_path, monkeypatch):
    tried = []

    def deny(path, *_):
        tried.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "O_TEMPORARY", 0, raising=False)
        patch.setattr(os, "open", deny)
        write_atomically(tmp_path / "run.nc", [b"whole"])
        with pytest.raises(InputError, match="cannot write results there: Access is denied"):
            make_folder(tmp_path)
    assert (tmp_path / "run.nc").read_bytes() == b"whole"
    assert len(tried) == 2


def test_macos_is_asked_to_flush_the_drive_and_may_refuse(tmp_path, monkeypatch):
    commands = []

    def refuse(_, command):
        commands.append(command)
        raise OSError(errno.ENOTSUP, "not on this file system")

    monkeypatch.setattr(atomic_write, "MACOS", True)
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=refuse, F_FULLFSYNC="flush"))
    write_atomically(tmp_path / "run.nc", [b"whole"])
    assert commands == ["flush"]
    assert (tmp_path / "run.nc").read_bytes() == b"whole"
