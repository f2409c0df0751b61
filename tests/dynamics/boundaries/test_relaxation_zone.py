"""The relaxation zone and the copied pressure of `rbc_plbc = 2`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from arpspy.case.loading import make_settings
from arpspy.dynamics.boundaries.relaxation_zone import RelaxationZone
from arpspy.errors import InputError
from arpspy.model.assembly import make_state
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, advance, make_model, physical

OPEN = CHANNEL | {"wbc": 4, "ebc": 4, "rbc_plbc": 2, "ngbrz": 4, "brlxhw": 2.0, "cbcdmp": 0.01}
EDGE = 0.01 / (1 + (np.array([1, 2, 3]) / 2) ** 2)


def tendency_of_ones(model):
    for _, field in model.state:
        field.fill(1)
    tendency, time_levels = (
        make_state(model.context),
        TimeLevels(0.0, model.state, model.state, 1.0),
    )
    RelaxationZone(model.context).add_tendency(tendency, time_levels)
    return tendency


@pytest.mark.parametrize("name", ["theta", "exner", "v"])
def test_only_open_sides_have_a_zone_and_all_fields_share_its_rate(name):
    model = make_model(OPEN, ebc=1)
    rates = -physical(model, name, tendency_of_ones(model))
    assert_allclose(rates, np.broadcast_to([*EDGE, *[0] * 29], rates.shape))


def test_the_ring_has_the_pressure_of_the_cell_inside():
    model = advance(make_model(OPEN, pt0opt=1, pt0ctrx=8000.0), 10)
    x, exner = model.context.grid.tile.x, model.state.exner
    assert exner[..., x.first].any()
    assert_array_equal(exner[..., [x.first - 1, x.end]], exner[..., [x.first, x.end - 1]])


def test_an_unstable_rate_is_refused():
    with pytest.raises(InputError, match="cbcdmp"):
        make_settings(**OPEN | {"cbcdmp": 1.0})
