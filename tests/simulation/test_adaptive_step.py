"""The adaptive large step."""

import math

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.model.cfl import CflEstimator
from arpspy.simulation.adaptive_step import allowed_step, equal_step
from arpspy.simulation.schedule import Schedule, make_output_schedules
from arpspy.simulation.stability import step_limits
from tests.parallel.test_resuming import assert_resumes_exactly as assert_resumes_on_ranks
from tests.simulation.test_forced import BOX, OPEN, last, with_parent
from tests.simulation.test_memory import STORMS, assert_resumes_exactly
from tests.support import CHANNEL, STORM, make_model, relative_error

ADAPTIVE = {"tintegopt": 2, "adaptive_step": "on"}
SMALL_STORM = STORM | {"precision": "single", "ubar0": 5.0, "tstop": 600.0}


def times_of_steps(path, **keys):
    with arpspy.Simulation(path, overwrite=True, **ADAPTIVE | keys) as simulation:
        times = [simulation.time]
        simulation.add_callback(lambda s: times.append(s.time))
        simulation.run()
    return times


def test_the_step_grows_gently_and_shrinks_at_once():
    time, steps = make_settings(**CHANNEL | ADAPTIVE).time, [6.0]
    for _ in range(20):
        steps.append(allowed_step(time, steps[-1], math.inf))
    assert np.max(np.divide(steps[1:], steps[:-1])) < 1.1
    assert steps[-1] == 18
    assert 2 / 1.1 < allowed_step(time, 18.0, 2.0) <= 2
    assert allowed_step(time, 18.0, 1e-9) == 0.6
    assert {allowed_step(time, 12.0, bearable) for bearable in (12.0, 12.5, 13.2)} == {12.0}


@pytest.mark.parametrize(("gap", "most"), [(60000, 9000), (60001, 6000), (5, 9000), (18000, 6000)])
def test_a_gap_is_shared_evenly(gap, most):
    steps = []
    while left := gap - sum(steps):
        steps.append(equal_step(left, most))
    assert len(steps) == math.ceil(gap / most)
    assert max(steps) <= min(most, min(steps) + 1)


def test_schedules_keep_their_very_times():
    settings = make_settings(**CHANNEL | ADAPTIVE, tstop=250.5, thisdmp=100.0, hdmpfmt=8)
    table = make_output_schedules(settings)
    ticks = sorted(table.history.steps(table.first, table.last))
    assert [settings.time.seconds_in(tick) for tick in ticks] == [0, 100, 200, 250.5]
    assert [table.history.after(tick) for tick in ticks[:-1]] == ticks[1:]
    assert (Schedule(10, 25).after(3), Schedule().after(3)) == (25, math.inf)


def test_small_steps_fill_any_step():
    settings = make_settings(**CHANNEL | ADAPTIVE)
    assert [settings.small_steps_in(step) for step in (0.6, 7.0, 8.571)] == [1, 7, 9]


def test_waves_and_damping_limit_the_step():
    keys = CHANNEL | ADAPTIVE | {"cmix2nd": 1, "cfcm2h": 0.01, "cfcm2v": 0.0}
    limits = step_limits(make_settings(**keys | {"target_courant": 0.5}), None)
    assert limits.longest(0.1, 0) == pytest.approx(5)
    assert limits.longest(0, 0) == pytest.approx(0.85 * 2 / 0.04)
    assert limits.longest(0, 0.06) == pytest.approx(0.85 * 2 / 0.1)
    assert 100 < step_limits(make_settings(**CHANNEL | ADAPTIVE), None).longest(0, 0) < 200


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tintegopt": 1}, "adaptive_step: leapfrog needs equal steps"),
        ({"shortest_step": 5.0, "longest_step": 4.0}, "shortest_step: 5 s is above"),
        ({"shortest_step": 1e-5}, "shortest_step: is below the 0.001 s"),
        ({"target_courant": 1.8}, "target_courant: 1.8 is unstable"),
    ],
)
def test_refusals(tiny, keys, message):
    with pytest.raises(InputError, match=message):
        arpspy.Simulation(tiny, **ADAPTIVE | keys)


@pytest.mark.long
def test_the_rate_counts_the_wind_across_the_levels():
    hill = {"ternopt": 1, "hmount": 1000.0, "mntwidx": 3000.0, "mntctrx": 16000.0}
    for keys, least, most in (({}, 0.00999, 0.01001), (hill, 0.013, 0.015)):
        model = make_model(CHANNEL | keys, ubar0=10.0, vbar0=30.0)
        rates = CflEstimator(model.context, model.faces).read(model.state)
        assert least < rates.advection < most


@pytest.mark.long
def test_it_lands_on_every_time(tiny):
    keys = ADAPTIVE | {"thisdmp": 33.3, "tmaxmin": 25.0, "trstout": 41.0, "tstop": 90.5}
    called = []
    with arpspy.Simulation(tiny, **keys) as simulation:
        simulation.add_callback(lambda s: called.append(s.time), every=37)
        simulation.run(until=13.7)
        assert simulation.time == 13.7
        simulation.run()
    assert called == [37, 74]
    assert sorted(p.suffix for p in tiny.parent.glob("*.rst*")) == [
        ".5",
        ".rst000041",
        ".rst000082",
    ]
    with netCDF4.Dataset("tiny.nc") as history, netCDF4.Dataset("tiny.stats.nc") as series:
        assert history["time"][:].tolist() == [0, 33.3, 66.6, 90.5]
        assert series["time"][:].tolist() == [0, 25, 50, 75, 90.5]
        assert series["time_step"][-1] == 8.5


@pytest.mark.long
@pytest.mark.parametrize("wind", [25.0, 50.0, 100.0])
def test_the_step_follows_the_wind(tiny, wind):
    keys = {"pt0opt": 0, "tmaxmin": 0.0, "tenergy": 0.0, "hdmpfmt": 0, "tstop": 300.0}
    steps = np.diff(times_of_steps(tiny, ubar0=wind, target_courant=0.5, **keys))
    courant = steps * wind / 500
    assert courant.max() <= 0.5
    assert np.median(courant) > 0.42


@pytest.mark.long
def test_it_lands_on_boundary_files(tiny):
    parent, keys = with_parent(tiny.parent, BOX | OPEN | {"tstop": 96.0}, 8, 16)
    assert {*range(16, 97, 8)} <= {*times_of_steps(tiny, raydmp=2, zbrdmp=3000.0, **keys)}
    assert relative_error(last("tiny.nc", "w"), last(parent, "w")) < 0.1


@pytest.mark.long
@pytest.mark.parametrize("name", ["Runge-Kutta, held", "following updrafts"])
def test_a_storm_resumes_exactly(tiny, name):
    assert_resumes_exactly(tiny, (20, 320, 580), **SMALL_STORM | STORMS[name] | ADAPTIVE)


@pytest.mark.long
def test_ranks_take_the_same_steps(tmp_path):
    keys = SMALL_STORM | ADAPTIVE | {"target_courant": 0.15, "tstop": 300.0}
    assert_resumes_on_ranks(tmp_path, [(2, 80), (4, 240)], keys)
    with netCDF4.Dataset(tmp_path / "parts" / "tiny.stats.nc") as series:
        assert len({*series["time_step"][1:].tolist()}) > 1


@pytest.mark.long
def test_what_adds_up_over_time_does_so_whatever_the_step(tiny):
    keys = SMALL_STORM | STORMS["Runge-Kutta, held"]
    totals = []
    for adaptive in ("off", "on"):
        with arpspy.Simulation(tiny, output=adaptive, adaptive_step=adaptive, **keys) as simulation:
            simulation.run()
            values = simulation.statistics()
            totals.append([values["heat_given"], values["vapour_given"]])
    assert values["time_step"] > 6
    (heat, vapour), (adapted_heat, adapted_vapour) = totals
    assert adapted_vapour == pytest.approx(vapour, rel=0.02)
    assert adapted_heat == pytest.approx(heat, rel=0.06)  # near zero: half the step moves it by 6%
