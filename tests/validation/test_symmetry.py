"""The symmetry suite sees a lopsided run, and the cumulus scheme is not one."""

import pytest

from arpspy.validation.cases.symmetry import rsym3, rsym4
from arpspy.validation.criteria import Criterion
from arpspy.validation.runner import CaseRunner

pytestmark = pytest.mark.long


def symmetries(case, **changes):
    """The criteria of symmetry with some keys changed in every run, and each run's last series."""
    ends = []

    class Changed(CaseRunner):
        def run(self, name="", /, **overrides):
            run = super().run(name, **overrides | changes)
            ends.append(run.series.isel(time=-1))
            return run

    with Changed(case.name) as runner:
        criteria = [found for found in case.check(runner) if isinstance(found, Criterion)]
    return [criterion for criterion in criteria if "greatest" not in criterion.measure], ends


def test_sunshine_on_the_slopes_misses_every_mark():
    criteria, _ = symmetries(rsym4, sunshine="sloping", tstop=60.0)
    assert len(criteria) == 6
    assert not any(criterion.passed for criterion in criteria)


@pytest.mark.parametrize("case", [rsym3, rsym4])
def test_cumulus_keeps_the_symmetry(case):
    criteria, ends = symmetries(case, cnvctopt=2, confrq=120.0, tstop=600.0)
    assert all(end["rainc_total"] > 0 for end in ends)
    assert all(criterion.passed for criterion in criteria)
