import shutil

import pytest

import arpspy
from tests.extensions.cases import EXAMPLES


@pytest.fixture
def channel(tmp_path, monkeypatch):
    """Makes simulations of examples/channel.input, and closes them."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "channel.input", tmp_path)
    made = []

    def make(**keys):
        made.append(
            arpspy.Simulation("channel.input", **{"overwrite": "resume" not in keys} | keys)
        )
        return made[-1]

    yield make
    for simulation in made:
        simulation.close()
