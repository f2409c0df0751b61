import os
import tempfile

import numpy as np
import pytest

from arpspy import jit
from arpspy.jit import cache, code
from arpspy.jit.arguments import pack


def _add(target, source, scale):
    for n in range(len(target)):
        target[n] += scale * np.sin(source[n])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path)
    return tmp_path


def compilations():
    count = []
    with jit.announcing(lambda: count.append(1)):
        found = cache.machine_code(_add, pack((np.zeros(3), np.zeros(3), 1.0)), False, {})
    assert found.writes == [True, False]
    return len(count)


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + b"?" + b[100:]]
)
def test_a_kernel_is_compiled_once_unless_its_files_are_damaged(folder, damage):
    assert [compilations(), compilations()] == [1, 0]
    for path in folder.rglob("add_*[!k]"):
        path.write_bytes(damage(path.read_bytes()))
    assert [compilations(), compilations()] == [1, 0]


def test_another_processor_gets_code_of_its_own(folder, monkeypatch):
    compilations()
    name, _ = cache.backend.processor()
    monkeypatch.setattr(cache.backend, "processor", lambda: (name, ""))
    assert compilations() == 1


@pytest.fixture
def homeless_root(tmp_path, monkeypatch):
    """Finds the cache's folder anew, for a user whose home cannot hold one."""
    (tmp_path / "home").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("ARPSPY_CACHE_DIR", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return cache.cache_root.__wrapped__


def test_runs_with_no_home_share_a_temporary_folder(homeless_root, tmp_path):
    assert homeless_root() == homeless_root() == tmp_path / f"arpspy-{os.getuid()}"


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


def test_strided_arrays_and_the_c_library():
    target, source = np.ones(8), np.arange(12.0)
    jit.serial_kernel(_add)(target[::2], source[::-3], 2)
    np.testing.assert_allclose(target[::2], 1 + 2 * np.sin(source[::-3]))
    assert (target[1::2] == 1).all()


def test_what_a_kernel_cannot_take_is_named():
    with pytest.raises(TypeError, match="cannot be given a str"):
        code.code_for(_add, pack((np.zeros(3), np.zeros(3), "two")), False)


def test_a_file_edited_after_the_import_is_not_kept_under_its_new_name(tmp_path):
    (edited := tmp_path / "edited.py").write_text("x = 22")
    (settled := tmp_path / "settled.py").write_text("x = 22")
    os.utime(settled, (0, cache.IMPORTED - 9))
    assert cache._text_digest(edited) != cache._text_digest(settled) == cache._digest("x = 22")
