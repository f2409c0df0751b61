import pytest

from arpspy import jit
from arpspy.grid.grid import Grid
from arpspy.simulation.preflight import array_count
from tests.support import STORM, advance, make_model


@pytest.mark.parametrize(
    "keys",
    [
        {}, {"ternopt": 0}, {"mphyopt": 2}, {"tintegopt": 2}, {"sadvopt": 4, "ternopt": 0},
        {"mphyopt": 16, "sadvopt": 4, "ternopt": 0}, {"mphyopt": 5, "mpthermdiag": 1},
    ],
)  # fmt: skip
def test_the_estimate_counts_the_arrays_that_a_run_makes(keys, monkeypatch):
    made, zeros = [], Grid.zeros
    monkeypatch.setattr(
        Grid, "zeros", lambda grid, levels=None: made.append(not levels) or zeros(grid, levels)
    )
    monkeypatch.setattr(jit.kernels.Kernel, "__call__", lambda *_: None)  # kernels allocate nothing
    context = advance(make_model(STORM | keys), 1).context
    assert array_count(context.settings, context.fields, not context.grid.flat) == pytest.approx(
        sum(made), rel=0.1
    )
