"""The manual's links lead somewhere, and its examples work."""

import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import chdir
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from arpspy.case.loading import MIN_SOUNDING_COVER, load_case
from arpspy.cli import main
from arpspy.cli.case import read_overrides
from arpspy.config.namelist import Scanner
from arpspy.config.namelist_values import NamelistValues
from arpspy.config.printing import format_namelist
from arpspy.config.report import Report
from arpspy.config.shipped import shipped_inputs, shipped_templates
from arpspy.config.soundings.rows import MAX_ROWS
from arpspy.config.text import MAX_FILE_BYTES
from arpspy.errors import InputError
from arpspy.experiments.factors.design import read_states
from arpspy.experiments.sweep.members import combine
from arpspy.model.registry import option_table
from arpspy.validation.case import shipped_cases
from tests.manual import PAGES, ROOT, Example, anchors, examples, formulas, links, spans

FIRST_STORM = "docs/first-storm.md"

# The commands that are only parsed, by what they need.
NOT_RUN = {
    "a cluster": r"\b(mpiexec|sbatch|qsub) ",
    "a peer, or a quiet machine": r"scripts/benchmark\.py|^make bench",
    "outside data": r"radar\.nc|\b(forecast|nest)\.(input|nc)",
    "a new environment": r"^(pip|make) ",
}
NOT_PROGRAMS = "docs/architecture.md"  # its Python is pieces of the package

# What the long test makes of each case that the manual copies. The examples name places and times
# in the storm, so that keeps its extent and its two hours, on a coarser grid.
SHORTER = {
    "may20": {"nx": 19, "ny": 19, "dx": 4000, "dy": 4000, "dtbig": 20, "dtsml": 4},
    "lee_waves": {"tstop": 80},
    "heated_ridge": {"nx": 43, "dx": 6000, "tstop": 600},
}
CHEAP_CASE = "sk01a"  # stands for whichever cases `validate` is given


def is_run(page, example):
    if example.language == "sh":
        return not any(re.search(pattern, example.text) for pattern in NOT_RUN.values())
    return bool(example.file) or (example.language == "python" and page != NOT_PROGRAMS)


def check_keys(*overrides):
    given = NamelistValues("manual", Report(), option_table())
    for keys in overrides:
        given.override(keys)
    given.report.raise_problems()


def check_arpspy(words, whole=True):
    """Parse as the program would. A command within a sentence need not be whole."""
    name, *arguments = words
    if name not in main.commands:
        raise click.UsageError(f"no command {name}")
    command = main.commands[name]
    if not whole:
        flags = {flag for parameter in command.params for flag in parameter.opts}
        assert {word for word in arguments if word.startswith("--")} <= flags, words
        return
    values = command.make_context(name, arguments).params
    check_keys(read_overrides(values.get("assignments", ())))
    if name == "sweep":
        check_keys(*(member.overrides for member in combine(values["variations"])))
    elif name == "factors":
        check_keys(*read_states("--off", values["off"]).values())
        check_keys(*read_states("--on", values["on"]).values())
    elif name == "validate":
        assert set(values["names"]) <= set(shipped_cases())
    elif name == "new" and values["name"]:
        assert values["name"] in shipped_inputs() | shipped_templates()


def check_command(words):
    while re.match(r"[A-Z_]+=", words[0]):
        words = words[1:]
    program = words[0]
    if program in ("arpspy", "mpiexec"):
        check_arpspy(words[words.index("arpspy") + 1 :])
    elif program in ("sbatch", "qsub"):
        script = next(word for word in words if word.endswith(".sh"))
        text = (ROOT / "scripts/jobs" / script).read_text()
        if arguments := words[words.index(script) + 1 :]:
            check_arpspy([re.search(r"arpspy (run|sweep)", text)[1], *arguments])
    elif program == "make":
        targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.M)
        assert {word for word in words[1:] if "=" not in word} <= set(targets)
    elif program == "pip":
        project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
        extras = ",".join(re.findall(r"\[(.*?)\]", " ".join(words))).split(",")
        assert set(extras) - {""} <= set(project["optional-dependencies"])
    else:
        assert program == "python", f"no rule for checking {program}"
        source = (ROOT / words[1]).read_text(encoding="utf-8")
        assert all(f'"{word}"' in source for word in words if word.startswith("--"))


def check_namelist(text):
    given = NamelistValues("manual", Report(), option_table())
    for assignment in Scanner(given.report, given.table).read(text, given.source):
        given.assign(assignment)
    given.report.raise_problems()
    assert not given.report.notices


def carry_out(example):
    """In the working folder. Returns what a command of arpspy printed."""
    if example.file:
        Path(example.file).write_text(example.text)
    elif example.language == "python":
        exec(example.text, {"__name__": "manual"})
    elif example.words[0] == "python":
        subprocess.run([sys.executable, ROOT / example.words[1], *example.words[2:]], check=True)
    else:
        result = CliRunner().invoke(main, example.words[1:], catch_exceptions=False)
        assert result.exit_code == 0, f"{example.text}\n{result.output}"
        if target := example.text.partition(" > ")[2]:
            Path(target).write_text(result.stdout)
        return result.stdout
    return ""


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for link in links(page):
        if "://" not in link:
            name, _, anchor = link.partition("#")
            target = ((ROOT / page).parent / name if name else ROOT / page).resolve()
            assert target.exists(), link
            assert not anchor or anchor in anchors(target.relative_to(ROOT.resolve())), link


def test_every_page_is_in_the_index_and_every_picture_is_shown():
    assert {f"docs/{link}" for link in links("docs/README.md")} == set(PAGES) - {
        "README.md",
        "docs/README.md",
    }
    shown = {Path(link).name for page in PAGES for link in links(page)}
    assert {path.name for path in ROOT.glob("docs/images/*")} <= shown


@pytest.mark.parametrize("page", PAGES)
def test_examples_parse(page):
    for example in examples(page):
        assert example.language in ("sh", "python", "fortran", "text"), example.text
        if example.language == "sh":
            check_command(example.words)
        elif example.language == "python":
            compile(example.text, page, "exec")
        elif example.language == "fortran":
            check_namelist(example.text)
    for span in spans(page):
        if re.match(r"arpspy [a-z]", span):
            check_arpspy(span.split()[1:], whole=False)
        elif path := re.search(r"\b(arpspy|inputs|scripts|tests)/[a-z_/]+(\.py|/)", span):
            assert (ROOT / path[0]).exists(), span
    assert not [text for text in formulas(page) if re.search(r"^(arpspy|pip|make) ", text, re.M)]


@pytest.mark.parametrize(
    "line",
    [
        "arpspy draw may20.nc",
        "arpspy run may20.input --restart",
        "arpspy run may20.input --set tstp=60",
        "arpspy sweep may20.input --vary dxx=1,2",
        "arpspy factors may20.input --off hill:hmnt=0",
        "arpspy new may21",
        "arpspy validate may21",
        "sbatch slurm-run.sh may20.input --vary dx=1,2",
        "make storm",
        "pip install '.[plots]'",
        "python scripts/tank.py --depth 2",
    ],
)
def test_a_wrong_command_is_seen(line):
    with pytest.raises((AssertionError, InputError, click.UsageError)):
        check_command(Example("sh", line).words)


def test_the_limits_are_those_of_the_readers():
    text = (ROOT / "docs/own-case.md").read_text(encoding="utf-8")
    for limit in (
        f"| {MAX_FILE_BYTES // 2**20} MiB |",
        f"| {MAX_ROWS:,} |",
        f" {MIN_SOUNDING_COVER:.0%} ",
    ):
        assert limit in text


def test_the_examples_that_compile_nothing_work(tmp_path):
    pattern = r"^arpspy (new|check|validate --list) |^from arpspy\.theory"
    printed = []
    for page in PAGES:
        (folder := tmp_path / page).mkdir(parents=True)
        with chdir(folder):
            for example in examples(page):
                if is_run(page, example) and re.search(pattern, example.text, re.M):
                    printed += carry_out(example).splitlines()
    (quoted,) = (example for example in examples(FIRST_STORM) if example.language == "text")
    assert set(quoted.text.splitlines()) <= set(printed)


def follow(page):
    """Do all that a page says, in order, with its runs cut short."""
    for example in examples(page):
        if not is_run(page, example):
            continue
        words = example.words if example.language == "sh" else []
        if words[1:2] == ["validate"] and "--list" not in words:
            kept = (word for word in words if word not in shipped_cases())
            example = Example("sh", " ".join([*kept, CHEAP_CASE]))
        carry_out(example)
        if words[1:2] == ["new"] and words[-1] in SHORTER:
            path = Path(f"{words[-1]}.input")
            path.write_text(format_namelist(load_case(path, SHORTER[words[-1]]).settings))


@pytest.fixture(scope="module")
def first_storm(tmp_path_factory):
    """The folder that the page of that name leaves, which the other pages work in."""
    with chdir(folder := tmp_path_factory.mktemp("first_storm")):
        follow(FIRST_STORM)
    return folder


@pytest.mark.long
@pytest.mark.parametrize("page", [p for p in PAGES if any(is_run(p, e) for e in examples(p))])
def test_a_reader_can_follow_the_page(page, first_storm, tmp_path):
    if page == FIRST_STORM:
        drawn = {path.name.split("_t")[0] for path in first_storm.glob("may20_plots/*.png")}
        assert {"evolution", "low_level"} <= {name.removesuffix(".png") for name in drawn}
        return
    if page != "README.md":
        shutil.copytree(first_storm, tmp_path, dirs_exist_ok=True)
    with chdir(tmp_path):
        follow(page)
