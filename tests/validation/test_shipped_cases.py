"""The cheapest cases run here, and `arpspy validate` runs them all."""

from itertools import accumulate
from pathlib import Path

import pytest
from click.testing import CliRunner

from arpspy.case.loading import load_case
from arpspy.cli import main
from arpspy.config.shipped import find_input
from arpspy.dynamics import coriolis
from arpspy.model.model import Model
from arpspy.validation.case import shipped_cases
from arpspy.validation.criteria import Criterion
from arpspy.validation.outcome import Failure, Image, evaluate
from arpspy.validation.runner import CaseRunner

BUDGET = 15  # seconds of the cases' own estimates; drawing and compiling come on top
CASES = shipped_cases()
BY_COST = sorted(CASES, key=lambda name: CASES[name].seconds)
SPENT = accumulate(CASES[name].seconds for name in BY_COST)
CHEAP = {name for name, spent in zip(BY_COST, SPENT, strict=True) if spent <= BUDGET}
CHEAP -= {"convective_layer", "mwavl1a_radiating", "mwavl1a_stretched"}  # slow to compile
SPOILED = ["coriolis", "potential_flow"]  # below, so they must first be seen to pass


def findings(name, draw=False):
    return list(evaluate(CASES[name], CaseRunner(name), draw))


def missed(found):
    return [
        criterion
        for criterion in found
        if isinstance(criterion, Criterion) and not criterion.passed
    ]


def misses_a_measured_mark(name):
    """A failure to run does not count: a fault in the test itself would cause one too."""
    return any(not isinstance(criterion, Failure) for criterion in missed(findings(name)))


@pytest.mark.parametrize("name", sorted({*CHEAP, *SPOILED}))
def test_a_cheap_case_meets_its_criteria_and_draws(name):
    found = findings(name, draw=True)
    assert missed(found) == []
    assert any(isinstance(finding, Image) for finding in found)


def test_a_flipped_coriolis_force_misses_a_mark(monkeypatch):
    monkeypatch.setattr(coriolis, "EARTH_ROTATION_RATE", -coriolis.EARTH_ROTATION_RATE)
    assert misses_a_measured_mark("coriolis")


def test_a_pressure_gradient_without_its_slope_term_misses_a_mark(monkeypatch):
    build = Model.__init__

    def build_spoiled(model, *arguments):
        build(model, *arguments)
        for cells in model.context.grid.cells.values():
            cells.relief.slope_x[...] = 0

    monkeypatch.setattr(Model, "__init__", build_spoiled)
    assert misses_a_measured_mark("potential_flow")


def test_every_case_is_described_and_offered_by_new():
    lines = CliRunner().invoke(main, ["new"]).stdout.splitlines()
    offered = dict(line.split(maxsplit=1) for line in lines)
    for name, case in CASES.items():
        assert case.title and case.method
        assert case.has_input == (name in offered)
        if case.has_input:
            assert offered[name].endswith("."), f"{name}: the input's first line is not a sentence"
            assert load_case(find_input(name)).settings.job.prefix == name


def test_a_sounding_in_the_working_folder_is_not_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("may20.snd").write_text("not a sounding")
    with CaseRunner("may20") as runner:
        run = runner.run(nx=11, ny=11, tstop=6.0)
        assert run.last.time == 6
        with pytest.raises(LookupError, match="no record at 60 s"):
            run.at(60)
    assert not runner.folder.exists()
    assert [path.name for path in tmp_path.iterdir()] == ["may20.snd"]
