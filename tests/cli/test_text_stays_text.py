"""Text from an input names no file outside the output folder, and steers no terminal."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.cli.tables import show_table
from tests.analysis.histories import write_history
from tests.tiny import write_tiny

RETITLE = "\x1b]0;title\x07"  # a terminal's command to rename its window
STEERING = [RETITLE, "\x9b2J", "\x7f", "\u202e"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    write_tiny(Path())


def invoke(*words):
    return CliRunner().invoke(main, words, color=True, catch_exceptions=False)


@pytest.mark.parametrize(
    "name", ["../x", "{}/x", "a/../../x", "x/", "..\\x", "C:\\x", "''", ", x", ".", "..", "é" * 101]
)
@pytest.mark.parametrize("command", ["run --set", "linear --set", "sweep --vary"])
def test_runname_cannot_leave_the_folder(tmp_path, command, name):
    verb, flag = command.split()
    value = name.format(tmp_path).strip("'")
    result = invoke(verb, "tiny.input", "-o", "out", flag, f"runname='{value}'")
    assert result.exit_code == 2
    assert "runname: " in result.stderr
    assert {path.name for path in tmp_path.rglob("*")} == {"work", "tiny.input"}


@pytest.mark.parametrize("text", STEERING)
@pytest.mark.parametrize("body", ["runname = 'a{}'", "dx = {}", "a{} = 1", "sndfile = '{}"])
def test_an_input_steers_no_terminal(body, text):
    Path("case.input").write_text(f"&jobname {body.format(text)} /", encoding="utf-8")
    result = invoke("check", "case.input")
    assert result.exit_code == 2
    assert text not in result.output


def test_the_name_of_a_file_steers_no_terminal():
    Path(name := f"a{RETITLE}.input").write_text(Path("tiny.input").read_text() + "dx = 1.")
    for result in (invoke("check", name), invoke("check", name, "--set", "dx=0", "--set", name)):
        assert "a?]0;title?.input" in result.output
        assert RETITLE not in result.output


def test_observations_steer_no_terminal():
    write_history("run.nc")
    Path("obs.csv").write_text(f"station,x,y,time,pt,a{RETITLE}\nb{RETITLE},2500,3000,60,300,1\n")
    result = invoke("score", "run.nc", "obs.csv", "--format", "none")
    assert result.exit_code == 0
    assert "\x1b" not in result.output


def test_a_table_shows_markup_as_it_is(capsys):
    show_table(["[bold]a", RETITLE], [["[/red]:smile:", f"b{RETITLE}"]], [])
    shown = ["[bold]a", "?]0;title?", "[/red]:smile:", "b?]0;title?"]
    assert capsys.readouterr().out.split() == shown
