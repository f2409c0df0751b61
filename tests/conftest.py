import os
from pathlib import Path

import pytest

from arpspy.case.loading import load_case
from tests.tiny import write_tiny

ROOT = Path(__file__).parent.parent


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("needs a POSIX system")


@pytest.fixture(scope="session")
def reference():
    """The folder of ARPS inputs and of what Fortran ARPS made of them."""
    folder = Path(os.environ.get("ARPSPY_REFERENCE_DATA", ROOT.parent / "shared")) / "reference"
    if not folder.is_dir():
        pytest.skip(f"no reference data in {folder}; set ARPSPY_REFERENCE_DATA")
    return folder.resolve()


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load text or bytes as `case.input`, on an analytic base state unless told otherwise."""
    monkeypatch.chdir(tmp_path)

    def load(content, **overrides):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "case.input").write_bytes(data)
        return load_case("case.input", {"inibasopt": 4} | overrides)

    return load


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_tiny(tmp_path)
