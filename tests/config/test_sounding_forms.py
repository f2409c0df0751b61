"""Soundings as people have them: each form gives the clean result, or its file, line and cause."""

import random
import re

import numpy as np
import pytest
from click.testing import CliRunner

from arpspy.cli import main
from arpspy.config.soundings.rows import MAX_ROWS
from arpspy.errors import InputError
from tests.config.soundings import CM1, SAMPLES, SND, SPC, WYOMING, profiles


def tab_stops(text):
    """As an editor does that saves blanks as tabs."""
    lines = (re.findall(".{1,8}", line) for line in text.split("\n"))
    tabbed = ([re.sub(" +$", "\t", c) if len(c) == 8 else c for c in line] for line in lines)
    return "\n".join(map("".join, tabbed))


def remarked(text):
    return text + "! mesuré à 20 °C\n"


SPELLINGS = {
    "tabs for runs of blanks": lambda text: re.sub(" +", "\t", text),
    "tabs at their stops": tab_stops,
    "single blanks": lambda text: re.sub(" +", " ", text),
    "indented": lambda text: text.replace("\n", "\n   "),
    "trailing blanks": lambda text: text.replace("\n", "  \n"),
    "no final newline": str.rstrip,
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0"),
    "Unicode minus": lambda text: text.replace("-", "−"),
    "curly quotes": lambda text: re.sub("'(.*?)'", r"‘\1’", text),
    "1.d-3": lambda text: re.sub(r"\b(\d+)\.(\d)\b(?!\.)", r"\1\g<2>00.d-3", text),
    "lower case": str.lower,
    "upper case": str.upper,
}
ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
}
FORMS = SPELLINGS | ENCODINGS | {"Latin-1": lambda text: remarked(text).encode("latin-1")}

# The sample, a change to it, and the line and cause that must be told.
FAULTS = [
    ("snd", "96000.0", "960.0", "7: expected surface pressure .*not hPa"),
    ("snd", "300.0", "27.0", "14: expected temperature .*not °C"),
    ("snd", "0.70", "70", "13: expected relative humidity .*not per cent"),
    ("snd", "5810.0", "9810.0", "12: rows must run from the top down"),
    ("snd", "\n5\nZ", "\n4\nZ", "8: says 4 rows, but 5 follow"),
    ("snd", "0.40", "0,40", "12: .*decimal point and no comma"),
    ("snd", "0.40", "NaN", "12: .*expected a number, found NaN"),
    ("wyoming", "knot", "km/h", "5: expected SKNT in knot or knots or m/s, found km/h"),
    ("wyoming", "DRCT", "WDIR", "4: expected one column of DRCT"),
    ("wyoming", "   1.01 ", " ", "12: found 10 numbers for 11 columns"),
    ("wyoming", "    245", "", "12: found 10 numbers for 11 columns"),
    ("wyoming", "-11.0", "-11,0", "12: .*decimal point and no comma"),
    ("wyoming", "  300.0", "page 2\n  300.0", "13: expected a number, found page"),
    ("web", "</BODY>", WYOMING, "30: a second sounding begins here"),
    ("spc", "   245,", "", "12: expected 6 numbers .*found 5"),
    ("spc", "-11.0", "-11,0", "12: .*decimal point and no comma"),
    ("spc", "%END%", "", "6: %RAW% has no %END%"),
    ("cm1", "960.0", "96000.0", r"1: expected surface pressure .*\(hPa\)"),
    ("cm1", "304.5", "31.5", "2: expected potential temperature .*not °C"),
    ("cm1", "319.5", "262.0", "4: .*is the column temperature"),
    ("cm1", "14.0", "70.0", "2: expected mixing ratio .*not per cent"),
    ("cm1", "  1.0", " 30.0", "4: at 5400 m the mixing ratio is 30 g/kg, .* per cent"),
    ("cm1", "5400.0", "540.0", "4: rows must run from the ground up, but height 540 follows 1000"),
    ("cm1", "  21.0", "", "4: expected 5 numbers .*found 4"),
    ("cm1", "319.5", "319,5", "4: .*decimal point and no comma"),
    ("cm1", ".", ",", "1: .*decimal point and no comma"),
    ("cm1", "303.5", "NaN", "1: expected a number for potential temperature, found NaN"),
    ("csv", "speed_m/s", "speed_km/h", "1: expected wind speed in knot or knots or m/s"),
    ("csv", "wind direction", "bearing", "1: expected one column of wind direction"),
    ("csv", " 5810,", "", "6: expected 8 fields, found 7"),
    ("igra", "2000 06 01", "2000 06 31", "1: the date is wrong"),
    ("igra", "  5810B", "", "7: expected 9 numbers"),
    ("bufkit", "DRCT SKNT\n", "WDIR SKNT\n", "4: expected a column of DRCT"),
    ("bufkit", "-11.0 ", "", "16: expected 7 numbers for a level"),
]


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def check(text, name="air.txt", levels=35):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        keys = f"&grid_dims nz = {levels} /\n&initialization sndfile = '{name}' /"
        (tmp_path / "a.input").write_text(keys, encoding="utf-8")
        return CliRunner().invoke(main, ["check", "a.input"])

    return check


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_exactly_the_clean_result(read, form):
    for sample, text in SAMPLES.items():
        clean, found = read(text, "clean"), read(FORMS[form](text), "formed")
        assert np.array_equal(profiles(found), profiles(clean)), sample
        assert found.account == clean.account


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_path_may_have_blanks_and_accents(tmp_path, read, load, sample):
    (tmp_path / "mes données").mkdir()
    clean = read(SAMPLES[sample], "mes données/été 1")
    case = load("&initialization sndfile = 'mes données/été 1' /", inibasopt=1)
    assert np.array_equal(profiles(case.sounding), profiles(clean))


@pytest.mark.parametrize(("sample", "old", "new", "told"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_exits_2_with_file_line_and_cause(check, sample, old, new, told):
    result = check(SAMPLES[sample].replace(old, new))
    assert result.exit_code == 2
    assert re.search(f"air.txt:{told}", result.output), result.output


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sounding_that_stops_far_below_the_lid_exits_2(check, sample):
    result = check(SAMPLES[sample], levels=83)
    assert result.exit_code == 2
    assert re.search(r"a.input:2: sndfile: air.txt ends at 16\d+ m, far below", result.output)


def test_a_mixing_ratio_in_kilograms_is_refused(read):
    with pytest.raises(InputError, match=r":1: expected mixing ratio in g/kg, not kg/kg"):
        read("1000 300 0.014\n9000 330 0.0001 0 0\n")


def test_an_unknown_format_is_told_the_known_ones(read):
    with pytest.raises(InputError, match=r"a\.csv: is in no format .* Wyoming"):
        read("p,T\n1000,20\n900,15\n", "a.csv")
    with pytest.raises(InputError, match="is empty"):
        read("\n")


@pytest.mark.parametrize("text", [WYOMING, SPC, CM1], ids=["wyoming", "spc", "cm1"])
def test_rows_are_limited(read, text):
    rows = text.split("\n")
    with pytest.raises(InputError, match=f"at most {MAX_ROWS} rows"):
        read("\n".join([*rows[:-2], *MAX_ROWS * ["1 2"], *rows[-2:]]))


def test_a_count_of_rows_is_limited(read):
    with pytest.raises(InputError, match=f":8: expected from 2 to {MAX_ROWS} rows"):
        read(SND.replace("\n5\nZ", "\n2000000000\nZ"))


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_file_respelt_at_random_reads_the_same(read, sample):
    chance, clean = random.Random(1), profiles(read(SAMPLES[sample]))
    for _ in range(30):
        text, names = SAMPLES[sample], chance.sample(list(SPELLINGS), 4)
        for name in names:
            text = SPELLINGS[name](text)
        found = read(chance.choice(list(ENCODINGS.values()))(text), "respelt")
        assert np.array_equal(profiles(found), clean), names


JUNK = [
    *("", " ", "\n", ",", "-", "'", "<", "&#1;", "\0", "٣", "#", "0", "-0", "5*1", "nan", "1e999"),
    *("-1e999", "1e-320", "-9999", "-999", "0.01", "44", "1200", "199999", "%RAW%", "%END%"),
]


def damaged(text, chance):
    pieces = re.split(chance.choice([r"(\n)", r"([\s,]+)", r"([\s,]+)", ""]), text)
    for _ in range(chance.randint(1, 4)):
        n = chance.randrange(len(pieces))
        pieces[n] = chance.choice(chance.choice([JUNK, pieces]))
    return "".join(pieces[: chance.choice([None, None, None, n])])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", SAMPLES)
def test_a_damaged_file_is_refused_or_gives_possible_air(read, sample):
    chance, refusals = random.Random(2), []
    for _ in range(150):
        try:
            air = read(damaged(SAMPLES[sample], chance), "damaged")
        except InputError as error:
            refusals.append(str(error))
            continue
        assert np.isfinite(profiles(air)).all()
        assert (np.diff(air.height) > 0).all()
        assert (air.vapour >= 0).all()
    assert 0 < len(refusals) < 150
    assert all("damaged:" in refusal for refusal in refusals)
