"""The parts of the comparison with CM1 that need no CM1."""

import numpy as np
import pytest

from arpspy.cli.case import read_case
from arpspy.config.shipped import find_input
from scripts.benchmarking import cm1
from scripts.benchmarking.cm1_output import read_history
from scripts.benchmarking.cm1_storms import SPECIES, STORMS, Row, measures, table

DESCRIPTION = """dset ^cm1out_s.dat
xdef 3 linear 0.5 1.0
ydef 2 linear 0.5 1.0
zdef 4 linear 0.25 0.5
vars 2
rain 0 99 accumulated rainfall (cm)
qc 4 99 qc (kg/kg)
endvars
"""


def test_planes_and_volumes_are_read_from_each_record(tmp_path):
    records = np.arange(60, dtype=np.float32).reshape(2, 5, 2, 3)
    (tmp_path / "cm1out_s.ctl").write_text(DESCRIPTION)
    records.tofile(tmp_path / "cm1out_s.dat")
    history = read_history(tmp_path, "s")
    np.testing.assert_array_equal(history["rain"], records[:, :1])
    np.testing.assert_array_equal(history["qc"], records[:, 1:])


@pytest.mark.parametrize(("storm", "iinit", "sides"), [(STORMS[0], 1, 2), (STORMS[1], 8, 1)])
def test_cm1_is_given_its_own_thermal_and_the_same_closure(storm, iinit, sides):
    for chosen, closure in (storm, 0), (storm.with_tke(), 1):
        case = read_case(find_input(storm.name), tuple(cm1.as_changes(chosen.keys)))
        keys = cm1.namelist(case.settings, storm.thermal)["param2"]
        assert (keys["iinit"], keys["sbc"], keys["sgsmodel"]) == (iinit, sides, closure)


def test_the_measures_of_uniform_fields():
    history = {name: np.full((4, 2, 1, 4), 1e-3) for name in SPECIES}
    theta = np.zeros((4, 2, 1, 4))
    theta[2:, 0, 0, 0] = -3, -5
    history |= {"ptprt": theta, "wmax": np.array([1.0, 30, 20]), "rain": np.arange(4.0)}
    found = measures(history, np.array([500.0, 400.0]))
    assert list(found.values()) == pytest.approx([3, 30, -4, 25, *[900] * 5])


@pytest.mark.parametrize(
    ("own", "other", "passes"), [(11.9, 10, True), (12.1, 10, False), (13, 6, True), (5, 14, False)]
)
def test_a_measure_may_differ_by_a_fifth_or_by_cm1s_own_change(own, other, passes):
    assert ("missed" not in [*table([Row("rain", own, 10, other)])][1]) == passes
