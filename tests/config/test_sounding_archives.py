"""Wyoming's CSV, and the formats that hold many soundings: IGRA2 and BUFKIT."""

import re

import numpy as np
import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.config.soundings import reading
from arpspy.config.soundings.reading import read_sounding
from arpspy.errors import InputError
from tests.config.soundings import BUFKIT, CSV, IGRA, SPC, profiles

# Each is followed by a sounding 12 hours later, with another wind at 500 hPa.
SERIES = {
    "igra": IGRA + IGRA.replace("01 00 2305", "01 12 1105").replace("245", "180"),
    "bufkit": BUFKIT
    + BUFKIT.split("\n", 2)[2].replace("/0000", "/1200").replace("245", "180")
    + "STN YYMMDD/HHMM PMSL PRES\n0 000601/0000 1008.0 960.0\n",
}


@pytest.mark.parametrize("text", [CSV, IGRA, BUFKIT], ids=["csv", "igra", "bufkit"])
def test_each_format_gives_the_same_air(read, text):
    found, expected = profiles(read(text)), profiles(read(SPC))
    assert found[:4] == pytest.approx(expected[:4])
    assert found[4:] == pytest.approx(expected[4:], abs=0.06)  # knots, rounded to 0.1 m/s


@pytest.mark.parametrize(
    "form",
    [lambda text: text.replace(",", ";").replace(".", ","),
     lambda text: text.replace(",", "\t"),
     lambda text: re.sub(r"_([^,\n]+)", r" (\1)", text).title(),
     lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
     lambda text: f"Station XYZ,,\n,,\n{text},,,\nSource: Wyoming\n",
     lambda text: f"<html><pre>\n{text}</pre></html>\n"],
)  # fmt: skip
def test_a_csv_may_have_been_through_a_spreadsheet(read, form):
    assert np.array_equal(profiles(read(form(CSV))), profiles(read(CSV)))


def test_relative_humidity_stands_in_for_the_dew_point(read):
    air = read(IGRA.replace("270B-9999    70", "270B  656 -9999"))  # 23.39 hPa of 35.67
    assert air.vapour[0] == pytest.approx(read(IGRA).vapour[0], rel=0.002)


def test_igra_has_winds_at_heights_and_levels_without_one(read):
    air = read(IGRA.replace("  420", "-9999") + "30 -9999  -9999  4000 -9999 -9999 -9999 270 200\n")
    assert air.height[0] == pytest.approx(420, abs=10)
    assert (air.height[3], air.u[3]) == pytest.approx((4000, 20))
    assert "header says 8 levels, but 9 follow" in air.account


def test_a_pilot_balloon_is_passed_over(read):
    winds = "#ZZM00000000 1950 01 01 99 0399 1\n30 -9999 -9999 900 -9999 -9999 -9999 270 20\n"
    air = read(winds + IGRA)
    assert "at 2000-06-01T00:00, the first that can be read of 2 from 1950-01-01T03" in air.account


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("sample", SERIES)
def test_the_time_chooses_a_sounding(read, monkeypatch, sample, large):
    if large:
        monkeypatch.setattr(reading, "MAX_FILE_BYTES", 100)
    first = read(SERIES[sample])
    assert re.search("at 2000-06-01T00:00, the first of 2 .* sounding_time", first.account)
    for time in ("2000-06-01T12", "2000060112", "2000-06-01 12:00Z"):
        second = read_sounding(first.path, time)
        assert (first.u[3], second.u[3]) == pytest.approx((21, 0), abs=0.1)
    assert np.array_equal(profiles(read(second.text, "kept in a history")), profiles(second))
    with pytest.raises(InputError, match=r"no sounding at 2000-06-01T11:00.* nearest is at .*T12"):
        read_sounding(first.path, "2000-06-01T11")
    with pytest.raises(InputError, match="such as 2011-05-22T12, found 2000-13-01"):
        read_sounding(first.path, "2000-13-01")


def test_a_time_is_not_ignored(read):
    with pytest.raises(InputError, match="holds one sounding"):
        read_sounding(read(SPC).path, "2000-06-01T12")


def test_every_command_can_choose(read, load, tmp_path):
    path, time = read(SERIES["igra"], "a.txt").path, "2000-06-01T12"
    case = load("&grid /", inibasopt=1, sndfile="a.txt", sounding_time=time, nz=33)
    assert case.sounding.u[3] == pytest.approx(0, abs=1e-9)
    for name in ("convert", "plot"):
        words = [name, str(path), "--sounding-time", time, "-o", str(tmp_path)]
        result = CliRunner().invoke(main, words)
        assert result.exit_code == 0, result.output
    assert f"at {time}" in result.output
    assert np.array_equal(read_sounding(tmp_path / "a.snd").u, case.sounding.u)
