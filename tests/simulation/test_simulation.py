import signal

import netCDF4
import numpy as np
import pytest

import arpspy
from arpspy.case.loading import load_case
from arpspy.errors import InputError
from arpspy.model.model import Model
from arpspy.simulation.preflight import preflight


def test_the_files_of_a_run(tiny):
    path = arpspy.run(tiny)
    with arpspy.open_history(path) as history, netCDF4.Dataset("tiny.stats.nc") as statistics:
        assert list(history.time) == [0, 40, 80, 100]
        assert history.time.units == "seconds since 1977-05-20 21:00:00"
        assert history.u.dims == ("time", "z", "y", "x_stag")
        assert history.w.shape == (4, 11, 1, 16)
        assert history.w.dtype == np.float32
        assert list(history.x[:2]) == [250, 750]
        np.testing.assert_allclose(history.p, history.pprt + history.pbar)
        assert list(statistics["time"][:]) == [0, 20, 40, 60, 80, 100]
        assert statistics["wmax"][-1] == history.w[-1].max() > 0.1
        np.testing.assert_allclose(statistics["dry_mass"][:], statistics["dry_mass"][0], rtol=1e-5)
        for name, column, series in (("tiny.maxmin", 6, "wmax"), ("tiny.eng", 1, "kemean")):
            table = np.loadtxt(name, skiprows=2)
            expected = np.interp(table[:, 0], statistics["time"][:], statistics[series][:])
            np.testing.assert_allclose(table[:, column], expected, atol=1e-5)
    predicted = preflight(load_case(tiny), tiny.parent).history_size
    assert predicted < path.stat().st_size < predicted + 15_000  # the header


def test_a_history_reproduces_its_run(tiny):
    first = arpspy.run(tiny, ptpert0=3.0)
    with netCDF4.Dataset(first) as history:
        tiny.write_text(history.namelist)
    assert arpspy.run(tiny, output="again").read_bytes() == first.read_bytes()


def test_a_yz_run_is_the_xz_run_turned(tiny):
    xz = arpspy.Simulation(tiny, output="xz")
    yz = arpspy.Simulation(tiny, output="yz", runmod=3, nx=4, ny=19)
    with xz, yz:
        xz.run()
        yz.run()
    assert xz.field("u").max() > 0.1
    np.testing.assert_array_equal(yz.field("v"), xz.field("u").swapaxes(1, 2))


def test_stepping_callbacks_and_fields(tiny):
    times = []
    with arpspy.Simulation(tiny, totout=0) as simulation:
        simulation.add_callback(lambda s: times.append(s.time), every=32)
        simulation.step()
        simulation.run(until=70)
        assert (simulation.time, simulation.finished, times) == (72, False, [32, 64])
        simulation.run()
    assert simulation.finished
    with arpspy.open_history("tiny.nc") as history:
        np.testing.assert_array_equal(simulation.field("w"), history.w[-1])
        assert "pt" not in history
    assert simulation.field("pt").min() > 300
    with pytest.raises(InputError, match="did you mean ptprt"):
        simulation.field("ptpert")
    with pytest.raises(InputError, match="closed"):
        simulation.step()


def test_ctrl_c_lets_the_step_and_its_record_finish(tiny, monkeypatch):
    step, handler = Model.step, signal.getsignal(signal.SIGINT)

    def interrupted(model):
        if model.time == 36:
            signal.raise_signal(signal.SIGINT)
        step(model)

    monkeypatch.setattr(Model, "step", interrupted)
    with pytest.raises(KeyboardInterrupt):
        arpspy.run(tiny)
    assert signal.getsignal(signal.SIGINT) is handler
    with arpspy.open_history("tiny.nc") as history:
        assert list(history.time) == [0, 40]
