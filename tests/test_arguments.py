import math
from functools import partial

import numpy as np
import pytest
import xarray as xr

import arpspy
from arpspy.errors import InputError
from arpspy.plot import figures


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [
        (partial(arpspy.run, "a"), "output", 3),
        (partial(arpspy.run, "a"), "overwrite", "no"),
        (partial(arpspy.run, "a"), "plugins", [1]),
        (partial(arpspy.run, "a"), "threads", 1.5),
        (arpspy.diagnose, "path", None),
        (partial(arpspy.open_history, "a"), "derived", 3),
        (partial(arpspy.score, "a", "b"), "time", math.nan),
        (partial(arpspy.score, "a", "b"), "thresholds", {"rain": ["1"]}),
        (partial(arpspy.score, "a", "b"), "decimal", "dot"),
        (partial(arpspy.convert, "a"), "time", "noon"),
        (partial(arpspy.prepare, "a", "b"), "offset", (1.0,)),
        (partial(arpspy.factors, "a"), "walltime", "1:00:00"),
        (partial(arpspy.factors, "a"), "on", {"hill": 3}),
        (partial(figures.level, "a"), "height", math.inf),
        (partial(figures.profiles, "a"), "point", 3.0),
    ],
)
def test_a_bad_argument_is_named(function, name, value):
    with pytest.raises(InputError, match=f"^{name}: expected"):
        function(**{name: value})


def test_a_simulation_survives_bad_arguments_and_runs_past_tstop(tiny):
    with arpspy.Simulation(tiny, tstop=8.0, threads=np.int64(1), plugins=None) as simulation:
        for until in (math.nan, math.inf, "60", [60]):
            with pytest.raises(InputError, match="until: expected a finite number"):
                simulation.run(until)
        with pytest.raises(InputError, match="callback: expected a function"):
            simulation.add_callback(300)
        with pytest.raises(InputError, match="name: expected text"):
            simulation.field(["w"])
        simulation.run(xr.DataArray(np.float32(41)))
        assert simulation.time == 40
    with arpspy.open_history("tiny.nc") as history:
        assert history["time"].values.tolist() == [0, 8, 40]
