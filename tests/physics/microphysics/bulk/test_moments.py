"""The higher moments are held per kg, and are given and taken per m³."""

import numpy as np
import pytest

import arpspy
from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.model.registry import active_processes
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from tests.physics.microphysics.bulk.simple import shaft, simulation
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


def test_mass_that_is_set_alone_brings_its_number_and_takes_its_share_away(tmp_path):
    with simulation(tmp_path) as run:
        run.set(qr=shaft, qh=1e-3, nh=7.0)
        usual, sixth, size = (run.field(name) for name in ("nr", "zr", "dmh"))
        assert ((usual > 10) == (run.field("qr") > 0)).all()
        run.set(qr=shaft, nr=2 * usual, qh=5e-4)
        np.testing.assert_allclose(run.field("zr"), sixth / 2, rtol=1e-5)
        assert run.field("dmh") == pytest.approx(size)
        run.set(qr=0.0)
        assert not run.field("nr").any() and not run.field("zr").any()


@pytest.mark.long
def test_mass_that_a_forcing_adds_alone_survives_with_sizes_that_suit_it(tmp_path):
    forcing = {"qh": lambda x, y, z, t: 1e-5 * (z > 5e3)}
    with simulation(tmp_path, forcing=forcing, pt0opt=0, buoyopt=0, cmix4th=0) as run:
        run.run(until=16.0)
        assert run.field("qh")[7] == pytest.approx(1.6e-4, rel=0.02)
        assert 1e-3 < run.field("dmh")[7].min() < 5e-3


def test_mass_whose_number_transport_has_taken_gets_no_new_particles(tmp_path):
    with simulation(tmp_path, pt0opt=0, buoyopt=0, cmix4th=0) as run:
        run.set(qh=1e-3, nh=0.0)
        run.step()
        assert run.field("nh")[7].max() < 1  # the fewest that the scheme allows


@pytest.mark.parametrize("scheme", [9, 10, 11, 16])
def test_no_scheme_discards_mass_that_has_no_number(scheme):
    settings = make_settings(moist=1, mphyopt=scheme)
    (kind,) = (each for each in active_processes(settings) if issubclass(each, BulkScheme))
    physics = kind.physics_for(settings)
    for species in physics.moments:
        q, n, z = (
            {name: np.zeros(1) for name, count in physics.moments.items() if count > order}
            for order in range(3)
        )
        q[species] += 1e-4
        cell = Cell(np.array([6e4]), np.array([268.0]), np.array([0.78]), q, n, z, dt=0.1)
        q["vapour"] = physics.saturation(cell)
        physics.step(cell)
        assert sum(cell.q[name] for name in physics.moments) > 0.99e-4
        assert all((number > 0) == (cell.q[name] > 0) for name, number in cell.n.items())
