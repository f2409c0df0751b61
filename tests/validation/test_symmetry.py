"""The symmetry suite sees a lopsided run, and the cumulus scheme is not one."""

import pytest

from arpspy.validation.cases.symmetry import rsym3, rsym4
from arpspy.validation.criteria import Mark
from arpspy.validation.trial import Trial

pytestmark = pytest.mark.long


def symmetries(case, **changes):
    """The marks of symmetry with some keys changed in every run, and each run's last series."""
    ends = []

    class Changed(Trial):
        def run(self, name="", /, **overrides):
            run = super().run(name, **overrides | changes)
            ends.append(run.series.isel(time=-1))
            return run

    with Changed(case.name) as trial:
        marks = [found for found in case.check(trial) if isinstance(found, Mark)]
    return [mark for mark in marks if "greatest" not in mark.measure], ends


def test_sunshine_on_the_slopes_misses_every_mark():
    marks, _ = symmetries(rsym4, sunshine="sloping", tstop=60.0)
    assert len(marks) == 6
    assert not any(mark.passed for mark in marks)


@pytest.mark.parametrize("case", [rsym3, rsym4])
def test_cumulus_keeps_the_symmetry(case):
    marks, ends = symmetries(case, cnvctopt=2, confrq=120.0, tstop=600.0)
    assert all(end["rainc_total"] > 0 for end in ends)
    assert all(mark.passed for mark in marks)
