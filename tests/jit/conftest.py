import os
import subprocess
import sys
import textwrap

import pytest

from arpspy import jit
from arpspy.jit import code, mode, storage
from tests.conftest import ROOT


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty cache."""
    monkeypatch.setattr(storage, "cache_roots", lambda: [tmp_path / "cache"])
    return tmp_path / "cache" / "kernels"


@pytest.fixture
def fast(monkeypatch):
    """Makes it an error to fall back on the plain path."""
    monkeypatch.setattr(mode, "note_fallback", pytest.fail)
    jit.forget_code()


@pytest.fixture
def compilations(folder, fast, monkeypatch):
    """Counts the kernels that a call compiles, as if in a new process."""
    jit.thread_pool.has_fast_path()

    def count(call):
        found = []
        monkeypatch.setattr(code, "_loaded", {})
        jit.forget_code()
        with jit.announcing(lambda: found.append(1)):
            call()
        return len(found)

    return count


@pytest.fixture
def script(tmp_path):
    """Runs a script in a new interpreter, with a cache of its own."""

    def run(text, **variables):
        (tmp_path / "script.py").write_text(textwrap.dedent(text), encoding="utf-8")
        variables = {"ARPSPY_CACHE_DIR": str(tmp_path / "cache")} | variables
        done = subprocess.run(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)} | variables,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done

    return run
