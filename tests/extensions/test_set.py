"""`Simulation.set`."""

import numpy as np
import pytest
import xarray as xr

import arpspy
from arpspy.errors import InputError
from tests.extensions.cases import CALM, SCHEMES, STORM, YZ, assert_same, blob, fields

X, Z = np.arange(500, 32e3, 1000), np.arange(250, 5000, 500)
BLOB = blob(X, 500, Z[:, None, None])


@pytest.mark.parametrize(
    "values",
    [
        BLOB,
        blob,
        lambda x, y, z: float(blob(x, y, z)) if z > 0 else 0.0,
        xr.DataArray(BLOB[:, 0].T, {"x": X, "z": Z}, ("x", "z")),
    ],
)
def test_every_form_gives_the_same_field(channel, values):
    simulation = channel()
    simulation.set(ptprt=values)
    assert np.array_equal(simulation.field("ptprt"), BLOB.astype("f4"))


def test_whole_values_set_their_perturbations(channel):
    simulation = channel()
    simulation.set(pt=simulation.field("pt") + 2, p=simulation.field("p") + 100)
    assert simulation.field("ptprt") == pytest.approx(2, abs=1e-4)
    assert simulation.field("pprt") == pytest.approx(100, abs=0.02)


def test_a_bubble_that_is_set_runs_as_that_of_the_namelist_and_is_in_the_first_record(channel):
    given, quiet = channel(**STORM, output="given"), channel(**STORM | {"pt0opt": 0})
    bubble = given.field("ptprt")
    quiet.set(ptprt=bubble)
    for simulation in given, quiet:
        simulation.run(until=300)
    assert_same(fields(given, "qv"), fields(quiet, "qv"))
    with arpspy.open_history("channel.nc") as history:
        assert np.array_equal(history["ptprt"][0], bubble)


def test_setting_fields_to_themselves_changes_no_bit(channel):
    plain, touched = channel(**STORM, output="plain"), channel(**STORM)
    touched.add_callback(lambda s: s.set(**fields(s, "qv", "qc")), every=40)
    for simulation in plain, touched:
        simulation.run(until=300)
    assert_same(fields(plain, "qv"), fields(touched, "qv"))


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("wind", [20.5, -10.0])
def test_a_new_wind_stays_and_leaves_no_computational_mode(channel, scheme, wind):
    simulation = channel(**SCHEMES[scheme])
    simulation.set(u=30.0)
    simulation.run(until=20)
    simulation.set(u=wind + 10)
    for _ in range(3):
        simulation.step()
        assert simulation.field("u") == pytest.approx(wind + 10, abs=1e-5)


def test_a_y_z_run_is_set_and_forced_in_the_users_own_directions(channel):
    push = {"u": lambda x, y, z, t: 1e-2, "v": arpspy.Forcing(lambda x, y, z, t, u: 1e-3 * u, "u")}
    simulation = channel(**YZ, forcing=push)
    simulation.set(u=3.0, v=-4.0, ptprt=blob)
    assert np.array_equal(simulation.field("ptprt"), BLOB.astype("f4").transpose(0, 2, 1))
    simulation.set(ptprt=0)
    simulation.run(until=200)
    assert simulation.field("u") == pytest.approx(5, rel=1e-4)
    assert simulation.field("v") == pytest.approx(-4 + 0.2 * 4, rel=0.01)


def test_rebalancing_keeps_a_warm_layer_at_rest(channel):
    def peak_w(rebalance):
        simulation = channel(**CALM)
        simulation.set(ptprt=lambda x, y, z: 3.0 * (z < 2000), rebalance=rebalance)
        simulation.step()
        return np.abs(simulation.field("w")).max()

    assert peak_w(True) < 1e-3 * peak_w(False)


def test_the_budgets_count_what_is_set(channel):
    simulation = channel(**STORM)
    simulation.run(until=40)
    before = simulation.statistics()
    simulation.set(qv=0.9 * simulation.field("qv"))
    after = simulation.statistics()
    lost = after["water_mass"] - before["water_mass"]
    assert lost < -0.09 * before["water_mass"]
    assert after["budget_water_imposed"] == pytest.approx(lost, rel=1e-4)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"u": BLOB}, r"expected the shape \(10, 1, 33\), \(z, y, x_stag\); found \(10, 1, 32\)"),
        ({"ptptr": 1.0}, "no field 'ptptr'; did you mean ptprt"),
        ({"qv": 0.01}, "no field 'qv'"),
        ({"w": np.nan}, "NaN"),
        ({"w": lambda x, y, z: np.log(z - 1000)}, "NaN"),
        ({"w": lambda x, z: 0}, "fails at .*test_set.py"),
        ({"w": "fast"}, "expected real numbers"),
        ({"u": 1e4}, "expected speeds up to"),
        ({"pt": 2.0}, "expected the whole value"),
        ({"pt": 300.0, "ptprt": 1.0}, "also set under another name"),
        ({"ptbar": 300.0}, "base state"),
        ({"pprt": 1.0, "rebalance": True}, "sets the pressure"),
        ({"ptprt": xr.DataArray(X, {"x": X / 1000})}, "is not the grid's"),
    ],
)
def test_bad_values_name_the_users_line_and_change_nothing(channel, values, message):
    simulation = channel()
    before = fields(simulation)
    with pytest.raises(InputError, match=rf"test_set.py:\d+: .*{message}"):
        simulation.set(**{"v": 5.0} | values)
    assert_same(before, fields(simulation))
