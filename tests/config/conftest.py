import pytest

from arpspy.config.soundings.reading import read_sounding


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as a sounding."""

    def read(content, name="a.snd"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sounding(tmp_path / name)

    return read
