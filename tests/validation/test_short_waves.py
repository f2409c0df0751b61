import numpy as np
import pytest

from arpspy.analysis.history import open_history
from arpspy.analysis.snapshot import Snapshot
from arpspy.validation.cases.linear_mountains import short_wave_share
from tests.analysis.histories import write_history


@pytest.mark.parametrize("ripple", [0.0, 0.1])
def test_the_measure_finds_ripples_on_a_long_wave(tmp_path, ripple):
    def w(t, x, y, z):
        return np.sin(2 * np.pi * x / 15e3) + ripple * np.sin(2 * np.pi * x / 4e3)

    with open_history(write_history(tmp_path / "a.nc", nx=100, ny=1, w=w)) as history:
        state = Snapshot(history, 0)
        assert short_wave_share(state, state["w"]) == pytest.approx(ripple, abs=0.002)
