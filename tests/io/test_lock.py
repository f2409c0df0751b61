"""The lock on a run's files: between processes, within one, and under Windows's rules."""

import errno
import gc
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import filelock
import pytest

from arpspy.errors import InputError
from arpspy.io import lock
from arpspy.io.lock import RunLock

HOLD = "from arpspy.io.lock import RunLock, Path; held = RunLock(Path('run.nc'))"
# How version 0.1.0 holds the lock.
HOLD_BY_FLOCK = "import fcntl; held = open('.run.lock', 'w'); fcntl.flock(held, fcntl.LOCK_EX)"
BUSY = "another run of run is going on"
HISTORY = Path("run.nc")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Owner:
    def __init__(self, history=HISTORY, **keys):
        self.closed = 0
        self.lock = RunLock(history, on_takeover=self.close, **keys)

    def close(self):
        self.closed += 1
        self.lock.release()


@contextmanager
def other_process(code):
    command = [sys.executable, "-c", f"{code}; print(flush=True); input()"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield
        finally:
            process.kill()


@pytest.mark.parametrize("code", [HOLD, pytest.param(HOLD_BY_FLOCK, marks=pytest.mark.posix)])
def test_another_process_keeps_the_lock_until_it_dies(code):
    with other_process(code):
        for take_over in (False, True):
            with pytest.raises(InputError, match=BUSY):
                RunLock(HISTORY, take_over=take_over)
    RunLock(HISTORY).release()
    assert not list(Path().iterdir())


def test_taking_over_closes_the_old_holder_alone():
    old, other = Owner(), Owner(Path("other.nc"))
    with pytest.raises(InputError, match=BUSY):
        Owner()
    assert not old.closed
    new = Owner(HISTORY.absolute(), take_over=True)
    assert (old.closed, other.closed) == (1, 0)
    old.lock.release()
    with pytest.raises(InputError, match=BUSY):
        RunLock(HISTORY)
    RunLock(HISTORY, take_over=True).release()
    assert (old.closed, new.closed) == (1, 1)
    other.close()


def test_a_holder_that_cannot_be_closed_keeps_the_lock():
    held = RunLock(HISTORY)
    with pytest.raises(InputError, match=BUSY):
        RunLock(HISTORY, take_over=True)
    held.release()


def test_the_callback_does_not_keep_its_owner_alive():
    gc.disable()
    try:
        Owner()
        assert not list(Path().iterdir())
    finally:
        gc.enable()


@pytest.mark.posix
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_child_neither_releases_nor_takes_over():
    owner = Owner()
    if not (child := os.fork()):
        try:
            RunLock(HISTORY, take_over=True)
        except InputError:
            owner.lock.release()
            os._exit(owner.closed)
        finally:
            os._exit(9)
    assert os.waitpid(child, 0)[1] == 0
    with pytest.raises(InputError, match=BUSY):
        RunLock(HISTORY)
    owner.close()


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP])
def test_a_file_system_without_locks_stops_no_run(monkeypatch, number):
    def unsupported(*_, **__):
        raise OSError(number, "no locks here")

    monkeypatch.setattr(filelock, "lock_descriptor", unsupported)
    for each in RunLock(HISTORY), RunLock(HISTORY):
        each.release()
    assert not list(Path().iterdir())


def test_on_windows_a_pending_deletion_is_waited_for_and_the_file_is_closed_first(monkeypatch):
    real_open, real_unlink, denials, opened = os.open, Path.unlink, [1, 2], []

    def open_later(*arguments):
        if denials and denials.pop():
            raise PermissionError(errno.EACCES, "deletion pending")
        opened.append(real_open(*arguments))
        return opened[-1]

    def unlink_if_closed(path):
        try:
            os.fstat(opened[-1])
        except OSError:
            return real_unlink(path)
        raise PermissionError(errno.EACCES, "in use")

    with monkeypatch.context() as patch:
        patch.setattr(lock, "WINDOWS", True)
        patch.setattr(os, "open", open_later)
        patch.setattr(Path, "unlink", unlink_if_closed)
        RunLock(HISTORY).release()
    assert opened
    assert not list(Path().iterdir())
