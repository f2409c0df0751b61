"""The higher moments are held per kg, and are given and taken per m³."""

import numpy as np
import pytest

import arpspy
from arpspy.errors import InputError
from tests.physics.microphysics.bulk.simple import simulation
from tests.support import physical


def test_history_set_and_statistics_have_the_units_of_arps(tmp_path):
    with simulation(tmp_path, tstop=4.0) as run:
        run.set(qr=1e-3, nr=500.0, zr=2e-14)
        density = (run.field("rhobar") / (1 + run.field("qvbar")))[:, 0, 0]
        assert physical(run._model, "rain_number")[:, 0, 0] == pytest.approx(500 / density)
        assert physical(run._model, "rain_reflectivity")[:, 0, 0] == pytest.approx(2e4 / density)
        found = run.statistics()
        assert (found["nrmax"], 1e18 * found["zrmax"]) == pytest.approx((500, 2e4))
        run.run()
        before = run._model.state.rain_number.copy()
        run.set(nr=run.field("nr"))
        assert before.tobytes() == run._model.state.rain_number.tobytes()
        with pytest.raises(InputError, match=r"nr: .* negative"):
            run.set(nr=-1.0)
    with arpspy.open_history(tmp_path / "channel.nc") as history:
        assert (history.nr.units, history.zr.units) == ("m-3", "m6 m-3")
        np.testing.assert_allclose(history.zr[0], 2e-14, rtol=1e-6)
        assert "zh" not in history and "nc" not in history


def test_a_forcing_gives_and_takes_numbers_per_cubic_metre(tmp_path):
    forcing = {"nh": arpspy.Forcing(lambda x, y, z, t, nr: 0.01 * nr, needs="nr")}
    with simulation(tmp_path, forcing=forcing, pt0opt=0, buoyopt=0, cmix4th=0) as run:
        run.set(qr=1e-3, nr=500.0, qh=1e-3, nh=100.0)
        with simulation(tmp_path / "free", pt0opt=0, buoyopt=0, cmix4th=0) as free:
            free.set(qr=1e-3, nr=500.0, qh=1e-3, nh=100.0)
            free.step(), run.step()
            gain = run.field("nh") - free.field("nh")
    assert gain[:8] == pytest.approx(0.01 * 500 * 4.0, rel=0.01)
