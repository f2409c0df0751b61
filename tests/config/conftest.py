import pytest

from arpspy.config.case import load_case
from arpspy.config.soundings.reading import read_sounding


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
def read(tmp_path):
    """Read text or bytes as a sounding."""

    def read(content, name="a.snd"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sounding(tmp_path / name)

    return read
