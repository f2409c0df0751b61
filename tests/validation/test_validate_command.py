import json
import multiprocessing
import os
import re
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.validation import case as catalogue
from arpspy.validation.outcome import Outcome, evaluate
from arpspy.validation.pool import run_cases
from arpspy.validation.results import write_report
from arpspy.validation.runner import CaseRunner
from tests.validation import samples


@pytest.fixture(autouse=True)
def sample_cases(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases = {
        name: item
        for name, item in vars(samples).items()
        if isinstance(item, catalogue.ValidationCase)
    }
    monkeypatch.setattr(catalogue, "shipped_cases", lambda: cases)


def validate(line):
    return CliRunner().invoke(main, ["validate", *line.split()], catch_exceptions=False)


def test_a_sound_case_exits_0_with_its_table_rows_and_page():
    result = validate("sound sound.input --full --json out/criteria.json --report out")
    assert result.exit_code == 0
    assert re.search(r"sound +error <i> +0.5 m +at most 1 +0.4 \[bold\] +passed", result.stdout)
    assert "2 of 2 criteria met, in 1 case." in result.stdout

    first, second = json.loads(Path("out/criteria.json").read_text())
    expected = {"case": "sound", "value": 0.5, "limit": "at most 1", "most": 1, "passed": True}
    assert expected.items() <= first.items()
    assert second["measure"] == "costly"

    page = Path("out/index.html").read_text(encoding="utf-8")
    for text in (
        "A &lt;sound&gt; case",
        "<code>x &lt; 1</code> &amp;",
        'alt="A &quot;graph&quot;"',
    ):
        assert text in page
    assert not re.search("<i>|<sound>|<script|http", page)
    (link,) = re.findall(r'src="(.*?)"', page)
    assert Path("out", link).read_bytes().startswith(b"\x89PNG")


def test_each_failure_is_a_missed_mark_and_stops_no_other_case():
    result = validate("wrong unstable killed --jobs 1 --json criteria.json")
    assert result.exit_code == 1
    assert re.findall(r"\d/3  MISSED  \S+  (\w+)", result.stdout) == ["killed", "unstable", "wrong"]
    assert re.search(r"^unstable: warning: .*dtsml", result.stdout, re.MULTILINE)
    rows = json.loads(Path("criteria.json").read_text(), parse_constant=pytest.fail)
    assert [(row["case"], row["value"], row["passed"]) for row in rows] == [
        ("wrong", 2, False), ("wrong", None, False),
        ("unstable", 0, True), ("unstable", None, False),
        ("killed", 0, True), ("killed", None, False),
    ]  # fmt: skip
    assert "unstable" in rows[3]["failure"]
    assert ".nc" not in rows[3]["failure"]
    assert ("Killed" if os.name == "posix" else "exit code 15") in rows[5]["failure"]


@pytest.mark.parametrize(
    ("case", "cause"),
    [(samples.faulty, "ZeroDivisionError at samples.py"), (samples.idle, "no criterion")],
)
def test_a_faulty_case_cannot_pass(case, cause):
    outcome = Outcome(case, list(evaluate(case, CaseRunner(case.name))))
    assert not outcome.passed
    assert cause in outcome.failures[0]


def test_an_interruption_leaves_no_process_and_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    outcomes = run_cases([samples.endless, samples.wrong], jobs=2)
    assert next(outcomes).case is samples.wrong
    with pytest.raises(KeyboardInterrupt):
        outcomes.throw(KeyboardInterrupt)
    assert not multiprocessing.active_children()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("wrong sund", "did you mean sound"),
        ("xyz", "--list"),
        ("sound --jobs 0", "--jobs"),
        ("--list --json new.json", "runs nothing"),
        ("sound --json old/index.html", "--overwrite"),
        ("sound --report old --json new/criteria.json", "--overwrite"),
        ("sound --json old --overwrite", "is a folder"),
        ("sound --report old/index.html --overwrite", "not a folder"),
        ("sound --json new --report new", "needs this name"),
    ],
)
def test_bad_input_exits_2_before_anything_is_run_or_written(line, cause):
    Path("old").mkdir()
    Path("old/index.html").write_text("mine")
    result = validate(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert sorted(map(str, Path().rglob("*"))) == ["old", "old/index.html"]
    assert Path("old/index.html").read_text() == "mine"


def test_a_new_report_removes_the_old_one_s_pictures_and_no_others():
    *measurements, image = evaluate(samples.sound, CaseRunner("sound"), draw=True)
    write_report(Path("out"), [Outcome(samples.sound, measurements, [image])], full=False)
    Path("out/index_plots/mine.png").write_text("mine")
    assert validate("wrong --report out --overwrite").exit_code == 1
    assert [path.name for path in Path("out").rglob("*.png")] == ["mine.png"]
    assert "Missed in wrong" in Path("out/index.html").read_text(encoding="utf-8")


def test_the_list_gives_costs_and_titles():
    assert re.search(r"sound +0:00:01 +0:01:15 +A <sound> case", validate("--list").stdout)
