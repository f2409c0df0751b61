"""A periodic storm under each scheme of ice microphysics, against Fortran ARPS's."""

import pytest

from tests.reference import storms

pytestmark = pytest.mark.long


@pytest.mark.parametrize("case", ["storm_lin", "storm_wsm6", "storm_my1", "storm_my2", "storm_my3"])
def test_the_storm_meets_every_mark(case, reference, tmp_path):
    ours = storms.simulate(reference / f"{case}.input", tmp_path)
    scores = storms.score(ours, storms.fortran_series(reference, case))
    print(storms.report(scores))
    assert not [name for name, own in scores.items() if not own.passes]
