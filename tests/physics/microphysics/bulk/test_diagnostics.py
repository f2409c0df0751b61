"""Reflectivity, sizes, what reaches the ground, and the rates of the processes."""

import numpy as np
import pytest
from scipy.special import gammainccinv

import arpspy
from arpspy.constants import CP, LATENT_HEAT_OF_FUSION
from arpspy.physics.microphysics.bulk.at_ground import largest_size
from arpspy.physics.microphysics.bulk.spectra import Spectrum, sphere
from arpspy.simulation.preflight import preflight
from tests.extensions.cases import assert_same, fields
from tests.physics.microphysics.bulk.simple import FREEZING_RATE, shaft, simulation

RATES = {"mpthermdiag": 1}
STILL = {"pt0opt": 0, "buoyopt": 0, "cmix4th": 0}


def dry_density(run):
    return run.field("rhobar") / (1 + run.field("qvbar"))


@pytest.mark.parametrize("real", [np.float64, np.float32])
def test_the_largest_size_is_exceeded_by_one_stone_in_ten_thousand_cubic_metres(real):
    shape, number = np.meshgrid([0, 0.5, 1, 3.3, 12, 40, 80], np.geomspace(2e-4, 1e7, 30))
    found = largest_size(Spectrum(number.astype(real), real(2e-3), shape.astype(real)))
    assert found == pytest.approx(2e-3 * gammainccinv(shape + 1, 1e-4 / number), rel=5e-4)
    assert not largest_size(Spectrum(np.array([0.0, 9e-5]), 2e-3)).any()


def test_reflectivity_and_diameters_are_those_of_the_spectra(tmp_path):
    with simulation(tmp_path, **RATES) as run:
        run.set(qr=shaft, nr=1e3, zr=1e-14, qh=lambda x, y, z: 2e-3 * (x < 15e3), nh=2.0)
        rain, hail = (dry_density(run) * run.field(name) for name in ("qr", "qh"))
        factor = 20e18 * (rain**2 / 1e3 + 0.224 * hail**2 / 2) / sphere(1e3) ** 2
        expected = 10 * np.log10(np.maximum(factor, 1))
        assert run.field("reflectivity") == pytest.approx(expected, abs=1e-3)
        assert run.field("composite_reflectivity") == pytest.approx(expected.max(0), abs=1e-3)
        assert run.statistics()["refmax"] == pytest.approx(expected.max(), abs=1e-3)
        assert run.field("dmr") == pytest.approx(np.cbrt(rain / 1e3 / sphere(1e3)), rel=1e-5)
        assert run.field("dmh") == pytest.approx(np.cbrt(hail / 2 / sphere(900)), rel=1e-5)


@pytest.mark.parametrize("keys", [{}, pytest.param({"tintegopt": 2}, marks=pytest.mark.long)])
def test_hail_that_falls_between_records_leaves_its_mass_and_size_on_the_ground(tmp_path, keys):
    with simulation(tmp_path, **RATES | STILL | keys, tstop=2400.0, thisdmp=2400.0) as run:
        run.set(qh=shaft, nh=lambda x, y, z: 1e3 * shaft(x, y, z))
        content, before = dry_density(run) * run.field("qh"), run.statistics()
        run.run()
        after = run.statistics()
        assert run.field("qh").max() < 1e-8
        # Leapfrog's second update repeats half of its first.
        assert run.field("hail") == pytest.approx(1000 * content.sum(0), rel=0.01)
        assert run.field("hail") == pytest.approx(run.field("rain"), rel=1e-5)
        scale = np.cbrt(content[0] / (6 * sphere(900)))
        assert run.field("hail_size") == pytest.approx(scale * np.log(1e4), rel=0.01)
        assert after["hail_total"] == pytest.approx(after["rain_total"], rel=1e-5)
        assert after["hail_size_max"] == run.field("hail_size").max() > before["hail_size_max"]


def test_the_rates_are_those_of_the_last_step_and_their_heating_adds_up(tmp_path):
    with simulation(tmp_path, **RATES) as run:
        run.run()
        names = [name for name in run.case.fields.in_history if name.startswith("heating_")]
        assert "rate_switched_off" not in run.case.fields and "heating_autoconversion" not in names
        total, freezing = run.field("latent_heating"), run.field("rate_freezing")
        assert total.max() > 0.01
        assert sum(map(run.field, names)) == pytest.approx(total, abs=1e-7)
        exner = (run.field("p") / 1e5) ** (287 / CP)
        heating = LATENT_HEAT_OF_FUSION / CP / exner * freezing
        assert run.field("heating_freezing") == pytest.approx(heating, rel=1e-3)
        peak = np.unravel_index(freezing.argmax(), freezing.shape)
        assert freezing[peak] == pytest.approx(FREEZING_RATE * run.field("qr")[peak], rel=0.1)
        summed = 1e9 * (dry_density(run) * freezing).sum()
        assert run.statistics()["rate_freezing"] == pytest.approx(summed, rel=0.03)
        run.set(qv=0.0, qc=0.0, qr=0.0, nr=0.0, zr=0.0, qh=0.0, nh=0.0)
        run.step()
        assert not run.field("rate_freezing").any() and not run.field("latent_heating").any()


def test_a_resumed_run_writes_the_same_history(tmp_path):
    with simulation(tmp_path / "whole", **RATES) as whole:
        whole.run()
    with simulation(tmp_path / "parts", **RATES) as first:
        first.run(until=800.0)
        first.checkpoint()
    with simulation(tmp_path / "parts", **RATES, resume=True) as second:
        second.run()
    with (
        arpspy.open_history(whole.history_path) as a,
        arpspy.open_history(second.history_path) as b,
    ):
        assert a.hail_size.max() > 0 and a.hail.max() > 0 and a.dmr.max() > 0
        assert_same(*({name: each[name].values for name in each.data_vars} for each in (a, b)))


@pytest.mark.long
def test_asking_for_the_rates_changes_no_bit(tmp_path):
    with simulation(tmp_path / "a") as plain, simulation(tmp_path / "b", **RATES) as asked:
        plain.run(), asked.run()
        assert_same(*(fields(run, "qr", "nh", "hail_size") for run in (plain, asked)))
        assert "latent_heating" not in plain.case.fields


@pytest.mark.parametrize(("asked", "count"), [("none", 0), ("main", 2)])
def test_the_diameters_are_written_as_asked(tmp_path, asked, count):
    with simulation(tmp_path, mean_diameters=asked) as run:
        specs = run.case.fields.in_history
        assert sum(specs[name].written(run.case.settings) for name in ("dmr", "dmh")) == count


def test_the_sizes_of_the_files_are_foreseen(tmp_path):
    keys = RATES | {"hdmpfmt": 7, "filcmprs": 0, "nx": 203, "tstop": 4.0, "trstout": 4.0}
    with simulation(tmp_path, **keys) as run:
        run.run()
        found = preflight(run.case, tmp_path)
    sizes = {each.label: each.size for each in found.others} | {"History": found.history_size}
    for label, pattern in (("History", "channel.nc"), ("ARPS", "*.net*"), ("Restart", "*.rst*")):
        written = sum(path.stat().st_size for path in tmp_path.glob(pattern))
        assert sizes[label] == pytest.approx(written, rel=0.1)
