import pytest

from arpspy.case.loading import make_settings
from arpspy.simulation.schedule import make_output_schedules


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
