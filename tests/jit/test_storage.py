"""The cache's folders, locks and pruning."""

import os
import tempfile
import threading
import time
from types import SimpleNamespace

import pytest
from filelock import FileLock

from arpspy.jit import pruning, storage

NAME = f"add_{'0' * 24}.o"


def made(name=NAME):
    """Whether the entry had to be made."""
    calls = []
    assert storage.fetch(name, lambda: (calls.append(1) or b"code" * 50, True)) == b"code" * 50
    return bool(calls)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + b"?" + b[100:]]
)
def test_an_entry_is_made_once_unless_its_file_is_damaged(folder, damage):
    assert [made(), made()] == [True, False]
    (folder / NAME).write_bytes(damage((folder / NAME).read_bytes()))
    assert [made(), made()] == [True, False]


def test_a_read_only_cache_is_read_and_new_entries_go_elsewhere(tmp_path, monkeypatch):
    site, own = tmp_path / "site", tmp_path / "own"
    monkeypatch.setenv("ARPSPY_CACHE_DIR", str(site))
    monkeypatch.setenv("XDG_CACHE_HOME", str(own))
    monkeypatch.setattr(storage, "cache_roots", storage.cache_roots.__wrapped__)
    assert made()
    before, writable = set(site.rglob("*")), storage._is_writable
    # Permissions would not stop a test that runs as root.
    monkeypatch.setattr(storage, "_is_writable", lambda p: site not in p.parents and writable(p))
    assert [made(), made(f"x{NAME}"), made(f"x{NAME}")] == [False, True, False]
    assert set(site.rglob("*")) == before
    assert [path.name for path in own.rglob("*.o")] == [f"x{NAME}"]


def test_a_folder_that_refuses_files_is_asked_once(tmp_path, monkeypatch):
    """On Windows, `tempfile` takes a refusal to mean that the name is in use."""
    asked = []

    def refuse(path, *arguments, **keywords):
        asked.append(path)
        raise PermissionError if len(asked) == 1 else AssertionError("asked again")

    assert storage._is_writable(tmp_path)
    assert not [*tmp_path.iterdir()]
    with monkeypatch.context() as windows:
        windows.setattr(os, "open", refuse)
        windows.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        writable = storage._is_writable(tmp_path)
    assert not writable


def test_a_long_wait_for_another_process_is_told(folder, monkeypatch, caplog):
    monkeypatch.setattr(storage, "SILENT_WAIT_SECONDS", 0.01)
    folder.mkdir(parents=True)
    results = []
    waiter = threading.Thread(target=lambda: results.append(made()))
    with FileLock(folder / f"{NAME}.lock"):
        waiter.start()
        deadline = time.monotonic() + 20
        while "Waiting" not in caplog.text and time.monotonic() < deadline:
            time.sleep(0.01)
        storage._write(folder / NAME, b"code" * 50)
    waiter.join()
    assert results == [False]
    assert caplog.text.count("Waiting for another process") == 1


def aged(path, days, size=10):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(bytes(size))
    os.utime(path, (time.time() - days * pruning.DAY,) * 2)
    return path


def test_pruning_takes_only_its_own_files_that_are_long_unused(folder):
    old, shared = (folder.parent / (digit * 16) for digit in "ab")
    made(f"used{NAME}")
    os.utime(folder / f"used{NAME}", (0, 0))
    made(f"used{NAME}")
    anchor = aged(folder / f"k_{'1' * 24}.numba" / "k.py", 99).parent
    os.utime(anchor, (0, 0))
    gone = [anchor, old, aged(folder / f"stale{NAME}", 99), aged(folder / f"{NAME}.lock", 2)]
    gone += [aged(f / f"k_{'2' * 16}.{end}", 99) for f in (old, shared) for end in ("o", "bc.lock")]
    kept = [folder / f"used{NAME}", aged(folder / f"recent{NAME}", 9)]
    kept += [aged(f / "thesis.o", 999) for f in (folder, folder.parent, shared)]
    made(f"today{NAME}")
    assert all(path.exists() for path in gone)  # it was pruned less than a day ago
    aged(folder / pruning.STAMP, 2)
    made(f"tomorrow{NAME}")
    assert [path for path in gone + kept if path.exists()] == kept


def test_pruning_keeps_the_latest_entries_that_fit(folder, monkeypatch):
    monkeypatch.setattr(pruning, "MAX_BYTES", 250)
    paths = [aged(folder / f"k{days}{NAME}", days, 100) for days in (3, 1, 4, 2)]
    pruning.prune(folder.parent)
    assert [path.exists() for path in paths] == [False, True, False, True]


def test_the_users_folder_on_windows(monkeypatch, tmp_path):
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    with monkeypatch.context() as windows:
        windows.setattr(storage.sys, "platform", "win32")
        assert storage._user_root() == tmp_path / "arpspy" / "cache"


@pytest.fixture
def homeless_root(tmp_path, monkeypatch):
    """Finds the cache's folder anew, for a user whose home cannot hold one."""
    (tmp_path / "home").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("ARPSPY_CACHE_DIR", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return lambda: storage.cache_roots.__wrapped__()[-1]


@pytest.mark.posix
def test_runs_with_no_home_share_a_temporary_folder(homeless_root, tmp_path):
    assert homeless_root() == homeless_root() == tmp_path / f"arpspy-{os.getuid()}"


@pytest.mark.posix
@pytest.mark.parametrize("fault", ["open to others", "a link", "another's"])
def test_a_folder_that_is_not_private_is_passed_over(homeless_root, monkeypatch, fault):
    usual = homeless_root()
    if fault == "open to others":
        usual.chmod(0o777)
    elif fault == "a link":
        usual.symlink_to(usual.rename(usual.with_name("elsewhere")))
    else:
        stranger = os.getuid() + 1
        monkeypatch.setattr(os, "getuid", lambda: stranger)
        usual = usual.rename(usual.with_name(f"arpspy-{stranger}"))
    assert homeless_root().resolve() != usual.resolve()
