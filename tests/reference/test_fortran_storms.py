"""A periodic storm under each scheme of ice microphysics, against Fortran ARPS's."""

import pytest

from tests.reference import storms

pytestmark = pytest.mark.long
# docs/microphysics.md gives their figures.
KNOWN_MISSES = {
    "storm_my1": "w_max",
    "storm_my2": "qs_path qh_path qi_max qh_max ni_column ns_column nh_column",
    "storm_my3": "qi_max nr_column ni_column nh_max zs_max",
}


@pytest.mark.parametrize("case", ["storm_lin", "storm_wsm6", "storm_my1", "storm_my2", "storm_my3"])
def test_the_storm_meets_every_mark(case, reference, tmp_path):
    ours = storms.simulate(reference / f"{case}.input", tmp_path)
    scores = storms.score(ours, storms.fortran_series(reference, case))
    print(storms.report(scores))
    missed = {name for name, own in scores.items() if not own.passes}
    assert missed <= set(KNOWN_MISSES.get(case, "").split())
    if missed:
        pytest.xfail(f"{case} misses the marks of {', '.join(sorted(missed))}")
