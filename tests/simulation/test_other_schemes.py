"""Starts, branches, boundaries and nests whose water comes from another microphysics scheme."""

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.formats.arps_files.reading import open_arps
from arpspy.physics.microphysics.bulk.spectra import sphere
from tests.extensions.cases import EXAMPLES
from tests.physics.microphysics.bulk.simple import INTERCEPT, shaft, simulation

LIN, WSM6, MORRISON = ({"processes": [], "mphyopt": n} for n in (2, 5, 16))
WRITES = {"hdmpfmt": 7, "filcmprs": 0, "tstop": 0.0, "trstout": 4.0}
EXPORTS = {f"{name}exout": 1 for name in ("qr", "qg", "qh", "nq", "zq")}
WATER = {"qr": shaft, "nr": 2e9, "zr": 3e-14, "qh": 2e-4, "nh": 5.0}


def source(folder, keys, **water):
    """Write the files of a run's start, and return the keys that start from them."""
    with simulation(folder / "source", **WRITES | keys) as run:
        run.set(**water)
        run.run()
    prefix = f"{folder}/source/channel.{'bin' if keys.get('hdmpfmt') == 1 else 'net'}"
    return {"initopt": 3, "inifile": f"{prefix}000000", "inigbf": f"{prefix}grdbas"}


def exponential_number(run, name, density):
    content = run.field(name) * run.field("rhobar") / (1 + run.field("qvbar"))
    return INTERCEPT * (content / (6 * sphere(density) * INTERCEPT)) ** 0.25


@pytest.mark.parametrize("code", [1, 7])
def test_every_moment_returns_from_the_files_of_arps(tmp_path, code, caplog):
    start = source(tmp_path, {"hdmpfmt": code, "n0hail": 5e4}, **WATER)
    file = open_arps(tmp_path / start["inifile"])
    pointers = [
        file.attributes[f"P_{name}"] for name in ["QC", "QR", "QI", "QH", "NC", "NR", "NH", "ZR"]
    ]
    assert (file.attributes["nscalar"], pointers) == (6, [1, 2, -1, 3, -1, 4, 5, 6])
    assert file.attributes["N0HAIL"] == 5e4
    with simulation(tmp_path, **start) as run, arpspy.open_history(start["inifile"]) as history:
        for name in ("nr", "zr", "nh"):
            np.testing.assert_allclose(run.field(name), WATER[name], rtol=1e-6)
            np.testing.assert_allclose(history[name], WATER[name], rtol=1e-6)
        assert history.zr.units == "m6 m-3"
    assert "diagnosed" not in caplog.text


def test_a_start_diagnoses_numbers_turns_graupel_into_hail_and_drops_snow(tmp_path, caplog):
    start = source(tmp_path, WSM6, qr=shaft, qg=2e-3, qs=1e-4)
    with simulation(tmp_path, **start) as run:
        assert run.field("qh") == pytest.approx(2e-3)
        assert run.field("nh") == pytest.approx(exponential_number(run, "qh", 900), rel=1e-5)
        assert run.field("nr") == pytest.approx(exponential_number(run, "qr", 1000), rel=1e-5)
        assert ((run.field("zr") > 0) == (run.field("qr") > 0)).all()
    assert "no graupel, so that becomes hail" in caplog.text
    assert "no snow, so that water is dropped" in caplog.text  # the cloud ice is zero
    assert "lacks the number of rain water and hail" in caplog.text
    keys = [f"--set={key}='{value}'".replace("'3'", "3") for key, value in start.items()]
    keys += ["--set=moist=1", "--set=mphyopt=2", "--set=dz=1000"]
    result = CliRunner().invoke(main, ["check", str(EXAMPLES / "channel.input"), *keys])
    assert result.exit_code == 0 and "no graupel, so that becomes hail" in result.output


def test_a_sixth_moment_is_diagnosed_from_the_number_that_the_source_has(tmp_path, caplog):
    start = source(tmp_path, MORRISON, qr=1e-3, nr=300.0, qh=1e-3, nh=40.0)
    with simulation(tmp_path, **start) as run:
        volume = 1e-3 * run.field("rhobar") / (1 + run.field("qvbar")) / sphere(1000)
        np.testing.assert_allclose(run.field("zr"), 20 * volume**2 / 300, rtol=1e-5)
        assert run.field("nr") == pytest.approx(300) and run.field("nh") == pytest.approx(40)
    assert "lacks the sixth moment of rain water" in caplog.text


@pytest.mark.parametrize("steps", [0, pytest.param(2, marks=pytest.mark.long)])
def test_a_branch_adapts_every_time_level(tmp_path, caplog, steps):
    with simulation(tmp_path / "trunk", **LIN) as trunk:
        trunk.set(qr=shaft, qh=shaft, qs=1e-4)
        trunk.run(until=4.0 * steps)
        branch = {"initopt": 2, "rstinf": str(trunk.checkpoint())}
        hail = trunk.field("qh")
    with simulation(tmp_path / "warm", **WSM6 | branch) as run:
        np.testing.assert_array_equal(run.field("qg"), hail)
    with simulation(tmp_path, **branch) as run:
        assert run.field("nh") == pytest.approx(exponential_number(run, "qh", 900), rel=1e-5)
        for level in run._model.scheme.levels if steps else ():
            assert level.hail_number.max() > 1
            assert (level.hail_number > 0)[level.hail > 1e-8].all()
    assert "no hail, so that becomes graupel" in caplog.text and "water is dropped" in caplog.text


@pytest.mark.parametrize("parent", [{}, WSM6], ids=["with moments", "without"])
def test_boundary_files_bring_all_the_moments(tmp_path, parent):
    water = {"qr": 1e-3, "qg": 2e-4} if parent else WATER
    start = source(tmp_path, parent | EXPORTS | {"exbcdmp": 7}, **water)
    path = tmp_path / "source" / "channel.19770520.210000"
    with netCDF4.Dataset(path.rename(path.with_suffix(".210100")), "a") as file:
        file["CTIME"][0, 12] = b"1"
        assert ("ZR" in file.variables) != bool(parent)
    sides = {"lbcopt": 2, "exbcname": str(tmp_path / "source" / "channel"), "tintvebd": 60}
    sides |= {"tinitebd": "1977-05-20.21:00:00", "tstop": 60.0, "wbc": 5, "ebc": 5}
    with simulation(tmp_path, **start | sides) as run:
        data, inside = run._model._boundary_data, run._model.context.grid.tile.physical()
        data.move_to(0.0)
        for name in ("rain_number", "rain_reflectivity", "hail", "hail_number"):
            expected = run._model.state[name][inside]
            assert expected.max() > 0
            np.testing.assert_array_equal(data.earlier[name][inside], expected)
            np.testing.assert_array_equal(data.later[name][inside], expected)


def test_a_nest_takes_its_parents_numbers_under_its_own_species(tmp_path):
    source(tmp_path, {}, **WATER)
    keys = {"moist": 1, "mphyopt": 16, "dz": 1000.0, "nx": 19, "dx": 500.0, "tstop": 8.0}
    keys |= {"rimed_ice": "graupel"}
    prepared = arpspy.prepare(
        EXAMPLES / "channel.input", tmp_path / "source" / "channel.nc", offset=(12e3, 0.0),
        output=tmp_path / "nest", **keys,
    )  # fmt: skip
    assert any("no hail, so that becomes graupel" in notice for notice in prepared.notices)
    with arpspy.Simulation(prepared.input, output=tmp_path / "nest") as nest:
        for name, value in (("qg", 2e-4), ("ng", 5.0), ("nr", 2e9)):
            np.testing.assert_allclose(nest.field(name), value, rtol=1e-5)
        assert "graupel_number" in nest._model._boundary_data.later
