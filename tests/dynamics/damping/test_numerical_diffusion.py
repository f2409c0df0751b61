import numpy as np
import pytest

from arpspy.dynamics.damping.numerical_diffusion import NumericalDiffusion
from arpspy.model.assembly import make_state
from arpspy.state.time_levels import TimeLevels
from tests.support import CHANNEL, make_model, physical, set_field

RATE = 1e-3


def smoothing_of(row, form):
    """The rate of change of θ′, which varies along x as `row` does."""
    model = make_model(CHANNEL, cmix4th=1, cfcm4h=RATE, cmix_opt=form)
    set_field(model, "theta", lambda x, y, z: row[(x // 1000).astype(int) % len(row)] + 0 * z)
    tendency = make_state(model.context)
    NumericalDiffusion(model.context).add_tendency(
        tendency, TimeLevels(0.0, model.state, model.state, 1.0)
    )
    return physical(model, "theta", tendency)[5, 0]


@pytest.mark.parametrize(("form", "order"), [(0, 4), (1, 4), (2, 6), (3, 6)])
@pytest.mark.parametrize("length", [2, 8])
def test_a_wave_decays_at_the_rate_of_its_order(form, order, length):
    wave = np.sin(2 * np.pi * (np.arange(32) + 0.3) / length)
    expected = -RATE * (2 * np.sin(np.pi / length)) ** order * wave
    assert smoothing_of(wave, form) == pytest.approx(expected)


@pytest.mark.parametrize(("form", "monotone"), [(0, False), (1, True), (2, False), (3, True)])
def test_only_the_monotone_forms_spread_a_step_without_overshoot(form, monotone):
    step = (np.arange(32) < 12).astype(float)
    change = 10 * smoothing_of(step, form)
    assert change.sum() == pytest.approx(0, abs=1e-15)
    assert change[12] > 0
    assert (np.abs(step + change - 0.5).max() <= 0.5) == monotone
