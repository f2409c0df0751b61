"""`arpspy factors` from its arguments to its files."""

import csv
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.experiments.factors.design import declare, members_of, read_states
from arpspy.model.registry import option_table
from tests.tiny import write_tiny


@pytest.fixture(autouse=True)
def tiny(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_tiny(tmp_path)


def command(line):
    return CliRunner().invoke(main, ["factors", "tiny.input", *line.split()])


def test_each_member_has_the_values_of_each_state():
    on = read_states("--factor", ["a:ptpert0=(1, 2), sndfile='x,y'", "b:HMOUNT=5"])
    off = read_states("--off", ["b:hmount=0"])
    a = {"ptpert0": "1, 2", "sndfile": "'x,y'"}
    assert members_of(declare(on, off, option_table())) == [
        ("base", {"hmount": "0"}),
        ("a", {**a, "hmount": "0"}),
        ("b", {"hmount": "5"}),
        ("a+b", {**a, "hmount": "5"}),
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "at least one factor"),
        ("--factor ubar0=5", "expected NAME:KEY=VALUE"),
        ("--factor a:ptpert0=1,2", "an array as KEY=(V1,V2)"),
        ("--factor a:ubar0=5 --factor a:vbar0=5", "a is given twice"),
        ("--factor ../a:ubar0=5", "a factor's name"),
        ("--factor Base:ubar0=5", "a factor's name"),
        ("--factor a:ubar0=5 --factor A:vbar0=5", "two members are called"),
        ("--factor a:ptpert0=1 --off b:PTPERT0(1)=0", "a and b both set ptpert0"),
        ("--factor a:ptpert0=2", "switch it off to --off"),
        ("--off a:ubar0=5 --set ubar0=5", "switch it on to --factor"),
        ("--factor a:tkeout=1", "changes nothing"),
        ("--factor a:dx=400", "changes the grid (dx was 500.0 and is 400.0)"),
        ("--factor a:ubar0=5,thisdmp=20", "changes the times"),
        ("--factor a:tstop=200", "changes the times"),
        ("--factor a:ubar=5", "unknown key"),
        ("--factor a:ubar0=5 --set hdmpfmt=0", "nothing to separate"),
        ("--factor a:ubar0=5 --field sped", "did you mean speed"),
    ],
)
def test_a_study_that_makes_no_sense_is_refused_before_anything_is_written(line, message):
    result = command(line)
    assert result.exit_code == 2
    assert message in result.output
    assert not Path("tiny.factors").exists()


@pytest.mark.parametrize(
    "line",
    [
        "--factor a:ptpert0(1)=1 --factor b:ptpert0(2)=1,pt0radx(2)=900,pt0radz(2)=900",
        "--factor a:ternopt=1,hmount=100 --factor b:hill_exponent=2",  # b acts only with a
        "--factor a:dtbig=2 --off b:ptpert0=0",
    ],
)
def test_sound_studies_are_listed(line):
    result = command(f"{line} --list")
    assert result.exit_code == 0
    assert "a+b" in result.output


def test_a_file_of_the_users_is_not_overwritten():
    Path("base.nc").write_text("mine")
    result = command("--off bubble:ptpert0=0 -o .")
    assert result.exit_code == 2
    assert Path("base.nc").read_text() == "mine"


def test_a_study_is_carried_on_and_its_parts_add_up(tiny):
    first = command("--off bubble:ptpert0=0 --index 1")
    assert first.exit_code == 0
    assert not list(Path("tiny.factors").glob("*.nc"))

    started = []
    study = arpspy.factors(
        tiny, off={"bubble": {"ptpert0": 0}}, fields="speed", watch=started.append
    )
    assert {row.member.name for row in started} == {"base"}
    full = arpspy.open_history(study.members[-1].paths.history, "speed")
    base, bubble = map(arpspy.open_history, study.parts.values())
    assert bubble["w"].max() > 1
    for name in ("w", "pt", "speed"):
        np.testing.assert_allclose(base[name] + bubble[name], full[name], rtol=1e-6, atol=1e-6)
    assert [picture.name for picture in study.pictures] == ["parts_speed.png"]
    with study.table.open() as file:
        assert {row["time"] for row in csv.DictReader(file)} == {"0", "40", "80", "100"}

    drawn = CliRunner().invoke(main, ["plot", str(study.parts["bubble"]), "--field", "speed"])
    assert drawn.exit_code == 0
    refused = CliRunner().invoke(main, ["diagnose", str(study.parts["bubble"])])
    assert "differences between runs" in refused.output
