import numpy as np
import pytest

from arpspy.dynamics.damping.rayleigh_sponge import RayleighSponge
from arpspy.model.statistics import measure
from arpspy.physics.microphysics.kessler import Kessler
from arpspy.state.budget_terms import MIXING, budgets_of
from arpspy.state.budget_totals import BudgetTotals
from tests.support import STORM, advance, make_model, physical

AMOUNTS = {
    "mass": "dry_mass", "water": "water_mass", "kinetic": "kinetic_energy", "energy": "total_energy"
}  # fmt: skip
# The wind crosses the sides, and the bubble is moist enough to rain within the run.
RAINING = STORM | {"ubar0": 8.0, "vbar0": 3.0, "qvmixed": 0.018, "rhmixed": 0.98, "budget_steps": 3}
PERIODIC = dict.fromkeys(("wbc", "ebc", "sbc", "nbc"), 2) | {"pdetrnd": 0}
SOIL = {"sfcphy": 4, "initime": "2000-06-21.12:00:00", "ctrlon": 0.0, "ptslnd0": 310.0}
# Latent heat reaches the pressure a step late, and these runs end at the height of the storm.
LIMITS = {"mass": 0.07, "water": 0.02, "kinetic": 0.01, "energy": 0.05}


def budgets(keys, steps=150):
    """Each budget's terms, and its residual as a share of the largest."""
    model = make_model(keys)
    first = measure(model.context, model.state)
    last = measure(advance(model, steps).context, model.state)
    found = {}
    for budget in budgets_of(model.context.settings, model.context.fields):
        prefix = f"budget_{budget}_"
        gains = {n.removeprefix(prefix): last[n] for n in last if n.startswith(prefix)}
        residual = last[AMOUNTS[budget]] - first[AMOUNTS[budget]] - sum(gains.values())
        if any(gains.values()):
            found[budget] = gains | {"share": abs(residual) / max(map(abs, gains.values()))}
    return found


def assert_closed(found):
    shares = {budget: gains["share"] for budget, gains in found.items()}
    assert all(shares[budget] < LIMITS[budget] for budget in shares), shares


def test_an_open_storm_closes_its_budgets_and_each_term_has_its_sign():
    found = budgets(RAINING)
    assert_closed(found)
    assert found["water"]["rain"] < 0 < found["water"]["clipping"]
    assert found["energy"]["microphysics"] > 0
    assert max(found["kinetic"][name] for name in ("mixing", "smoothing", "time_filter")) < 0


@pytest.mark.long
@pytest.mark.parametrize(
    "keys",
    [
        {"tintegopt": 2, "advection": "upwind5", "sadvopt": 5},
        {"tintegopt": 3, "mphyopt": 2, "trbvimp": 1, "coriopt": 2},
        {"sadvopt": 4, "ptsmlstp": 1},
        SOIL | {"cnvctopt": 2, "confrq": 60.0, "wcldbs": 0.001},
        {"rbc_plbc": 2, "pdetrnd": 0, "friction_rate": 1e-3},
        {"wind_ramp": 300.0, "tbc": 4},
        {"grdtrns": 3, "ternopt": 0, "twindow": 60.0},
        {"runmod": 3, "nx": 4},
        {"bsnesq": 1, "moist": 0, "mphyopt": 0, "budget_steps": 1},
    ],
    ids=str,
)
def test_so_does_each_kind_of_run(keys):
    assert_closed(budgets(RAINING | keys))


def test_a_scheme_that_goes_unmeasured_shows_in_the_residual(monkeypatch):
    monkeypatch.setattr(Kessler, "budget_term", None)
    found = budgets(RAINING)
    assert found["energy"]["share"] > 0.5
    assert found["water"]["share"] > 0.02


def test_a_scheme_that_names_no_term_has_a_term_of_its_own(monkeypatch):
    listed = budgets(RAINING, steps=5)["kinetic"]
    monkeypatch.setattr(RayleighSponge, "budget_term", "")
    assert budgets(RAINING, steps=5)["kinetic"]["rayleigh_sponge"] == listed["sponge"] != 0


def test_nothing_crosses_closed_sides_and_keeping_budgets_changes_no_bit():
    kept, unkept = (advance(make_model(RAINING | PERIODIC, budget_steps=n), 4) for n in (1, 0))
    assert not [name for name in measure(kept.context, kept.state) if "boundaries" in name]
    assert not [name for name in measure(unkept.context, unkept.state) if "budget" in name]
    assert physical(kept, "w").tobytes() == physical(unkept, "w").tobytes()


def test_samples_of_a_linear_rate_add_up_exactly():
    budget_totals = BudgetTotals()
    budget_totals.open(MIXING, "water")
    for time in (0.0, 1.0, 2.0, 9.0):
        budget_totals.sample({"budget_water_mixing": 3 + 2 * time}, time, began=time)
    budget_totals.now = 9.0
    np.testing.assert_allclose(budget_totals.total("budget_water_mixing"), 3 * 9 + 9**2)
