import numpy as np
import pytest

import arpspy
from arpspy.case.loading import load_case, make_settings
from arpspy.simulation.intervals import interval_notices
from arpspy.simulation.schedule import make_output_schedules
from tests.tiny import contents


@pytest.mark.parametrize(
    ("keys", "which", "steps"),
    [
        ({"thisdmp": 40}, "history", [0, 4, 8, 10]),
        ({"thisdmp": 30, "tstrtdmp": 50}, "history", [0, 5, 8, 10]),
        ({"thisdmp": 40, "tstart": 30}, "history", [3, 4, 8, 10]),
        ({"thisdmp": 0}, "history", [0, 10]),
        ({"hdmpopt": 2, "numhdmp": 3, "hdmptim": [24, 66, 900]}, "history", [0, 2, 7, 10]),
        ({"hdmpfmt": 0}, "history", []),
        ({"tmaxmin": 40}, "maxmin", [0, 4, 8]),
        ({"tmaxmin": 40}, "statistics", [0, 4, 8, 10]),
        ({"tmaxmin": 1}, "maxmin", list(range(11))),
        ({"tmaxmin": 0}, "statistics", []),
        ({"tenergy": 1}, "energy", []),
    ],
)
def test_steps_that_write(keys, which, steps):
    table = make_output_schedules(make_settings(dtbig=10.0, tstop=100.0, **keys))
    schedule = getattr(table, which)
    assert [n for n in range(table.first, table.last + 1) if n in schedule] == steps
    assert schedule.count(table.first, table.last) == len(steps)


@pytest.mark.parametrize(("step", "start"), [(6.0, 0.0), (6.0, 8.0), (0.7, 100.2), (64.0, 31.0)])
@pytest.mark.parametrize("which", ["history", "statistics", "maxmin", "energy", "checkpoints"])
def test_every_schedule_keeps_within_half_a_step_of_each_multiple(which, step, start):
    keys = dict.fromkeys(("thisdmp", "tmaxmin", "tenergy", "trstout"), 100.0)
    table = make_output_schedules(make_settings(dtbig=step, tstart=start, tstop=90_050.0, **keys))
    schedule, span = getattr(table, which), (table.first + 1, table.last - 1)
    ticks = sorted(schedule.steps(*span))
    times = start + step * (np.array(ticks) - table.first)
    asked = 100 * np.arange(start // 100 + 1, 901)
    assert np.abs(times - asked).max() <= 0.5001 * step
    assert schedule.count(*span) == len(asked)
    assert [schedule.after(tick) for tick in ticks[:-1]] == ticks[1:]
    assert [n for n in range(span[0], ticks[5] + 1) if n in schedule] == ticks[:6]


def times_of(path):
    with arpspy.open_history(path) as history:
        return history["time"].values.tolist()


def test_files_and_callbacks_do_not_drift_across_a_restart(tiny):
    keys, called = {"thisdmp": 13.0, "trstout": 13.0, "hdmpfmt": 7, "tstop": 68.0}, []
    for until in (30, None):
        with arpspy.Simulation(tiny, resume=True, checkpoints_kept=0, **keys) as simulation:
            simulation.add_callback(lambda each: called.append(each.time), every=13)
            simulation.run(until)
            simulation.checkpoint()
    nearest = [12, 28, 40, 52, 64]
    assert called == nearest
    assert times_of("tiny.nc") == [0, *nearest, 68]
    assert {f"tiny.{kind}{t:06}" for kind in ("net", "rst") for t in nearest} <= contents().keys()


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"thisdmp": 13.0}, []),
        ({"sfcphy": 4, "dtrad": 30.0}, ["dtrad: 30 s becomes 32 s"]),
        ({"sfcphy": 4, "dtrad": 32.0}, []),
        ({"sfcphy": 4, "dtrad": 30.0, "tintegopt": 2, "adaptive_step": "on"}, []),
        (
            {"moist": 1, "cnvctopt": 1, "mphyopt": 0, "confrq": 21.0, "qpfgfrq": 1.0},
            ["confrq: 21 s becomes 20 s", "qpfgfrq: 1 s becomes 4 s"],
        ),
        ({"grdtrns": 2, "tceltrk": 15.0}, ["tceltrk: 15 s becomes 16 s"]),
        ({"grdtrns": 3, "twindow": 15.0}, ["twindow: 15 s becomes 16 s"]),
        ({"thisdmp": 1.0, "tenergy": 1.0}, ["thisdmp: 1 s is under", "tenergy: 1 s is under"]),
        ({"thisdmp": 13.0, "exbcdmp": 7}, ["unevenly spaced"]),
    ],
)
def test_an_interval_that_is_not_kept_gets_a_notice(tiny, keys, expected):
    notices = interval_notices(load_case(tiny, keys))
    assert len(notices) == len(expected)
    assert all(text in " ".join(notices) for text in expected)


def test_the_rounded_interval_of_a_users_process_gets_a_notice(tiny, caplog):
    class Slow(arpspy.Process):
        interval = 10.0

        def update(self, levels):
            pass

    arpspy.Simulation(tiny, processes=[Slow]).close()
    assert "Slow.interval: 10 s becomes 12 s" in caplog.text


@pytest.mark.parametrize("keys", [{}, {"trstout": 0.0}, {"tintegopt": 2, "adaptive_step": "on"}])
@pytest.mark.parametrize("start", [0.0, 10.0])
def test_a_run_of_no_length_writes_its_initial_state_and_can_be_extended(tiny, keys, start):
    keys = keys | {"tstart": start}
    for _ in range(2):
        assert times_of(arpspy.run(tiny, resume=True, tstop=start, **keys)) == [start]
    assert arpspy.diagnose("tiny.nc")["time"] == [start]
    paths = arpspy.run(tiny, resume=True, **keys), arpspy.run(tiny, output="straight", **keys)
    with arpspy.open_history(paths[0]) as extended, arpspy.open_history(paths[1]) as straight:
        assert extended.equals(straight)
