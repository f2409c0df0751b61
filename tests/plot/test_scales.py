import numpy as np
import pytest

from arpspy.plot.quantities import STYLES, duration, typeset
from arpspy.plot.scales import WHITE, colour_scale


@pytest.mark.parametrize("values", [[-3, 27.1], [-4.7e-3, 1e-4], [0, 0], [5, 5], [np.nan, 1e30]])
def test_a_signed_scale_is_round_and_white_about_zero(values):
    levels, colours, _ = colour_scale(np.array(values, dtype=float), STYLES["w"])
    np.testing.assert_array_equal(levels, -levels[::-1])
    assert levels[-1] >= np.nanmax(np.abs(values))
    assert tuple(colours[len(colours) // 2]) == WHITE
    assert f"{levels[-1] - levels[-2]:e}"[:4] in ("1.00", "2.00", "5.00")


@pytest.mark.parametrize("name", ["qv", "pt"])
@pytest.mark.parametrize("values", [[0, 0], [300, 300], [0.2, 37]])
def test_a_sequential_scale_covers_the_values(name, values):
    levels, colours, _ = colour_scale(np.array(values, dtype=float), STYLES[name])
    assert levels[0] <= min(values) <= max(values) <= levels[-1]
    assert (np.diff(levels) > 0).all()
    assert len(colours) == len(levels) - 1


def test_units_and_times_read_as_in_print():
    assert typeset("m2 s-2") == "m² s⁻²"
    assert [duration(t) for t in (0, 90, 5400, 7200)] == ["0 s", "90 s", "90 min", "2 h"]
