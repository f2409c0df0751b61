"""The benchmark's arithmetic, and the work that it hands to the other models."""

import sys

import f90nml
import numpy as np
import pytest

from arpspy.config.table import values_of
from arpspy.errors import InputError
from scripts.benchmarking import arps, cm1
from scripts.benchmarking.definitions import TimedProgram
from scripts.benchmarking.process import Timing, measure
from scripts.benchmarking.suite import named_benchmarks
from scripts.benchmarking.summary import report

BENCHMARKS = named_benchmarks()
STORMS = BENCHMARKS["cm1"].runs["CM1"].job


def lines(benchmark, *samples):
    return list(report(benchmark, dict(zip(benchmark.runs.values(), samples, strict=True))))


def test_the_summary_has_medians_spread_and_the_peers_ratio():
    own = [Timing(seconds, 262_144_000, 7_000_000) for seconds in (30.0, 10.0, 11.0)]
    _, row, _, ratio = lines(BENCHMARKS["may20"], own, [Timing(60.0, 1), Timing(72.0, 1)])
    # 11 s over 131,072 cells and 1,200 steps is 69.9 ns.
    assert row.split() == ["arpspy", "11.00", "10.00", "30.00", "262", "7.0", "69.9", "2000"]
    assert ratio.endswith("Fortran ARPS to arpspy: 6.00")


def test_start_up_drops_out_of_the_time_per_cell():
    samples = Timing(2.0, 1), Timing(4.0, 1), Timing(9.0, 500), Timing(39.0, 505)
    *_, pace, memory = lines(BENCHMARKS["tenfold"], *([sample] for sample in samples))
    assert pace.endswith("a ratio of 1.50")
    assert memory.endswith("1.010")


def test_one_run_of_arps_serves_both_thread_counts():
    one, two = BENCHMARKS["may20"].runs, BENCHMARKS["threads"].runs
    assert len({*one.values(), *two.values()}) == 3


@pytest.mark.parametrize("name", ["may20", "ice", "my2", "my3", "mwavl1a", "terrain", "large"])
def test_arps_is_given_the_same_work_and_no_more_output(name):
    own, reference = BENCHMARKS[name].runs.values()
    assert (own.job, reference.program) == (reference.job, TimedProgram.ARPS)
    namelist = f90nml.reads(arps.files(reference.job.case)[arps.INPUT].decode())
    assert namelist["output"]["trstout"] == namelist["output"]["tfmtprt"] == 0
    # ARPS skips this group, so nothing in it may change the physics.
    unchanged = {"precision": "single", "advection": "centred", "wind_ramp": 0, "hill_exponent": 1}
    assert {key: namelist["arpspy"][key] for key in unchanged} == unchanged


def test_cm1_is_given_the_same_grid_steps_and_schemes():
    namelist = f90nml.reads(cm1.files(STORMS.case)["namelist.input"].decode())
    keys = {key: value for group in namelist.values() for key, value in group.items()}
    expected = {"nx": 64, "ny": 60, "nz": 32, "dx": 1000, "dz": 500, "dtl": 6, "timax": 3600}
    expected |= {"tapfrq": 1800, "statfrq": 60, "hadvordrs": 5, "ptype": 1, "zd": 12000}
    expected |= {"wbc": 2, "ebc": 2, "sbc": 1, "nbc": 1}
    assert {key: keys[key] for key in expected} == expected
    assert keys["rstfrq"] < 0
    assert not any(keys.get(key) for key in ("advwenos", "advwenov", "idiff", "adapt_dt"))
    order = list(namelist)
    assert order.index("param0") < order.index("param2") < order.index("param8")
    assert cm1.small_step_count(STORMS.case.settings) == 4


def test_cm1_is_given_the_same_sounding_in_its_own_units():
    ground, *levels = cm1.sounding(STORMS.case).splitlines()
    z, theta, vapour, u, v = np.loadtxt(levels).T
    given = STORMS.case.sounding
    assert float(ground.split()[0]) == pytest.approx(965.0)
    assert z[-1] > 16000
    pairs = (theta, given.theta), (vapour / 1000, given.vapour), (u, given.u), (v, given.v)
    for written, profile in pairs:
        np.testing.assert_allclose(written, np.interp(z, given.height, profile), atol=1e-6)


@pytest.mark.parametrize(
    "change", ["dtsml=1", "mphyopt=2", "ptpert0=4", "cmix4th=1", "rlxlbc=0.5", "ny=67"]
)
def test_work_that_cm1_would_not_share_is_refused(change):
    with pytest.raises(InputError, match=change.partition("=")[0]):
        cm1.files(STORMS.changed(change).case)


def test_peak_memory_is_the_childs_own():
    ballast = np.ones(100_000_000, np.uint8)
    small, large = (
        measure("python", [sys.executable, "-S", "-c", f"b'x' * {size}"]).peak_bytes
        for size in (1, 60_000_000)
    )
    assert small < 40e6 < 60e6 < large < ballast.nbytes


@pytest.mark.parametrize("code", ["print('done'); raise SystemExit(1)", "print('stopped')"])
def test_a_run_that_fails_or_stops_early_is_not_timed(code):
    with pytest.raises(SystemExit, match="did not finish"):
        measure("python", [sys.executable, "-S", "-c", code], success_message="done")


def test_cm1_is_given_morrisons_scheme_as_arpspy_has_it():
    job = BENCHMARKS["morrison"].runs["CM1"].job
    for change, hail in ("rimed_ice=hail", 1), ("rimed_ice=graupel", 0):
        namelist = cm1.namelist(job.changed(change).case.settings, cm1.Thermal.THREE_BUBBLES)
        expected = {"ptype": 5, "eqtset": 2, "ihail": hail, "sgsmodel": 1}
        assert {key: namelist["param2"][key] for key in expected} == expected
        assert namelist["param3"]["ndcnst"] == pytest.approx(250)


def test_the_clear_runs_differ_in_their_scheme_alone():
    three, kessler = (values_of(run.job.case.settings) for run in BENCHMARKS["clear"].runs.values())
    assert {key for key in three if three[key] != kessler[key]} == {"mphyopt"}
    assert (three["mphyopt"], three["pt0opt"]) == (11, 0)
