"""The forms in which people write namelists: each gives the right values or a clear error."""

import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from arpspy.case.loading import load_case, make_settings
from arpspy.cli import main
from arpspy.config.options.names import DROPPED
from arpspy.config.shipped import shipped_soundings
from arpspy.errors import InputError
from tests.tiny import INPUT

CLEAN = """\
! Température
&jobname runname = 'storm', /
&grid
  dx = 250., ctrlon = -97.5,
/
&initialization ptpert0 = 1., 2., pt0radx = 5., 5., pt0rady = 5., 5., pt0radz = 5., 5. /
"""
RADII = {key: [5, 5] for key in ("pt0radx", "pt0rady", "pt0radz")}
MEANING = make_settings(runname="storm", dx=250, ctrlon=-97.5, ptpert0=[1, 2], inibasopt=4, **RADII)

RESPELLINGS = [
    # What editors and word processors do
    ("\n", "\r\n"),
    ("\n", "\r"),
    (" ", "\t"),
    (" ", "\u00a0"),
    ("-", "−"),
    ("'storm'", "‘storm’"),
    ("'storm'", "“storm”"),
    ("'storm'", '"storm"'),
    ("'storm'", "„storm“"),
    ("dx", "\u200ed\u00adx"),
    (" /\n", " /"),
    # Groups
    ("/", "&END"),
    ("/", "$END"),
    (",\n/", "&END"),
    (",\n/", "$"),
    ("&jobname", "&debug /\n&grid_dims /\n&jobname"),
    ("/", "$end"),
    ("&", "$"),
    ("dx", "DX"),
    ("&grid", "&GRID"),
    # Values
    ("250.", "2.5d2"),
    ("250.", "250000.D-3"),
    ("1., 2.", "1., 2., 3*0."),
    ("250.", "+250"),
    ("250.,", "250. ! it's 1/4 km & fine\n"),
    ("dx =", "dx\n ="),
    ("dx =", "dx =\n"),
    ("5., 5.", "2*5."),
    ("ptpert0 = 1., 2.", "ptpert0(1) = 1., 2."),
    ("ptpert0 = 1., 2.", "ptpert0(2) = 2., ptpert0 = 1."),
    ("ptpert0 = 1., 2.", "ptpert0(1:2) = 1. 2."),
    ("ptpert0 = 1., 2.", "ptpert0 = , 2., ptpert0(1) = 1."),
    # Prose, and what belongs to other programs
    ("/\n&grid", "/ &grid"),
    ("/\n&grid", "/ 20 May, 1/2 size\n&grid"),
    ("/\n&grid", "&END 'tis done\n&grid"),
    ("&grid", "&grid follows.\n&grid"),
    ("&grid", "&grid - the mesh\n&grid"),
    ("&grid", "&grid, &timestep and so on\n&grid"),
    ("&grid", "&radiation is left out\n$output too\n&grid"),
    ("/\n&grid", "/ end of the name\n&grid"),
    ("&grid", "R&D costs $5, and/or it's \"free\n&grid"),
    ("&grid", "&grid is the next group\n$HOME/run\n&grid"),
    ("&grid", "! &radiation radopt = 2 /\n&grid"),
    ("&grid", "&adas_typ dx = 'x/y', weird = .true. /\n&grid"),
    (" dx =", " wavelen = 107., dx ="),
]


@pytest.mark.parametrize(("old", "new"), RESPELLINGS)
def test_a_respelled_file_means_the_same(load, old, new):
    case = load(CLEAN.replace(old, new))
    assert (case.settings, case.notices) == (MEANING, ())


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
def test_any_usual_encoding_means_the_same(load, encoding):
    assert load(CLEAN.rstrip().encode(encoding)).settings == MEANING


def test_a_file_may_be_partly_in_latin_1(load):
    comment, rest = CLEAN.replace("-", "−").split("\n", 1)
    assert load(f"{comment}\n".encode("latin-1") + rest.encode()).settings == MEANING


@pytest.mark.parametrize(
    ("group", "old", "new", "notice"),
    [
        ("turbulence", "vimplopt = 1", {"trbvimp": 1}, "read as trbvimp"),
        ("soil_ebm", "tsoil0 = 280.", {"tsoilint(2)": 280}, "read as tsoilint"),
        ("soil_ebm", "wetsfc0 = .3", {"qsoilint(1)": 0.3}, "read as qsoilint"),
        ("soil_ebm", "wetdp0 = .3", {"qsoilint(2)": 0.3}, "read as qsoilint"),
        ("soil_ebm", "tsprt = 2.", {"ttprt": 2}, "read as ttprt"),
        ("soil_ebm", "t2prt = 2.", {"tbprt": 2}, "read as tbprt"),
        ("message_passing", "inisplit = 1", {"inisplited": 1}, "read as inisplited"),
        ("grid", "umove = 3.", {"umove": 3}, "belongs in &grdtrans"),
        ("grid", "vmove = 3.", {"vmove": 3}, "belongs in &grdtrans"),
        ("output", "cltkopt = 1", {"cltkopt": 1}, "belongs in &grdtrans"),
        ("output", "tceltrk = 9.", {"tceltrk": 9}, "belongs in &grdtrans"),
        ("initialization", "buoyopt = 0", {"buoyopt": 0}, "belongs in &equation_formulation"),
        ("initialization", "buoy2nd = 0", {"buoy2nd": 0}, "belongs in &equation_formulation"),
        ("initialization", "bsnesq = 1", {"bsnesq": 1}, "belongs in &equation_formulation"),
        ("acoustic_wave", "rhofctopt = 0", {"rhofctopt": 0}, "belongs in &equation_formulation"),
        ("acoustic_wave", "peqopt = 2", {"peqopt": 2}, "belongs in &equation_formulation"),
        *(("debug", f"{key} = 1", {}, "is an old key and is not read") for key in DROPPED),
    ],
)
def test_an_older_spelling_gets_one_line_of_notice(load, group, old, new, notice):
    case = load(f"&{group} {old} &END")
    assert case.settings == make_settings(inibasopt=4, **new)
    (line,) = case.notices
    assert line.startswith(f"case.input:1: {old.split()[0]} ")
    assert notice in line


@pytest.mark.parametrize("group", ["arpsagri", "arpsagr"])
def test_an_old_group_for_nests_gets_one_line_of_notice(load, group):
    case = load(f"&{group} dx = 1. &END\n{CLEAN}")
    assert case.settings == MEANING
    assert case.notices == (f"case.input:1: &{group} is an old group, for nests, and is not read",)


def refusal(text, *options):
    """What `arpspy check` says of a file that it must refuse."""
    Path("case.input").write_text(text, encoding="utf-8")
    result = CliRunner().invoke(main, ["check", "case.input", "--set", "inibasopt=4", *options])
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    return line.removeprefix("error: ")


# As the ARPS user's guide has them, and last as the log of an ARPS run does.
MISSPELT = {
    "tacoeff": "tacoef", "dtsmall": "dtsml", "kmlimt": "kmlimit", "rlxabc": "rlxlbc",
    "cfc4h": "cfcm4h", "ptsmallstp": "ptsmlstp", "rbc_plcb": "rbc_plbc",
}  # fmt: skip


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("dx = 100/5.,", "dx: a slash ends the group"),
        ("dx = 100 / 5.,", "dx: a slash ends the group"),
        ("dx = 100 / sqrt(2.),", "dx: a slash ends the group"),
        ("tmixcst = 100/5.,", "tmixcst: a slash ends the group"),
        ("dtbig = 0,5", "dtbig: expected one value, found 0, 5; a number has a decimal point"),
        ("dx = ,5", "dx: expected one value, found , 5; a number has a decimal point"),
        ("dxx 500.", "dxx: expected = after it"),
        ("dy = 1., tsprt 2.", "tsprt: expected = after it"),
        ("dx 500.", "dx: expected = after it"),
        ("dy = 1., dx 500.", "dx: expected = after it"),
        ("dx = 1000-200", "dx: expected a finite number"),
        ("dx = 1_000", "dx: expected a finite number"),
        ("dx = 2*500.", "dx: expected one value"),
        ("dx = 5 km", "dx: expected one value"),
        ("dx = NaN", "dx: expected a finite number"),
        ("dx = 1e999", "dx: expected a finite number"),
        ("dx = '5'", "dx: expected a finite number"),
        ("dx = -5.", "dx: expected a value above 0, found -5.0"),
        ("dx(2) = 5.", "dx: is not an array"),
        ("strhopt = 1.5", "strhopt: expected an integer"),
        ("strhopt = 7", "strhopt: expected 0 (uniform), 1 (cubic), 2 (tanh); found 7"),
        ("dzmn = 5.", "dzmn: unknown key; did you mean dzmin"),
        *((f"{k} = 1", f"{k}: unknown key; did you mean {v}") for k, v in MISSPELT.items()),
        ("nx = 35.", "nx: expected an integer"),
        ("runname = 'storm,", "runname: the quotes do not pair up"),
        ("runname = storm", "runname: expected text in quotes"),
        ("dirname = ./out", "dirname: a slash ends the group"),
        ("ptpert0(0) = 1.", "ptpert0: expected a subscript from 1 to 100"),
        ("ptpert0(100) = 1., 2.", "ptpert0: has room for 1 values"),
        ("500.", "expected key = value"),
    ],
)
def test_a_fault_is_told_once_with_its_line(load, body, message):
    assert refusal(f"&grid\n{body}\n/\n").startswith(f"case.input:2: {message}")


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("tmixcst=100/5.", "tmixcst: expected a finite number"),
        ("dtbig=0,5", "dtbig: expected one value"),
        ("dtbig=NaN", "dtbig: expected a finite number"),
        ("nx=35.", "nx: expected an integer"),
        ("dtsmall=1", "dtsmall: unknown key; did you mean dtsml"),
        ("dtbig 5", "expected KEY=VALUE"),
        ("ptpert0(999999999)=1", "ptpert0: expected a subscript from 1 to 100"),
    ],
)
def test_a_fault_in_an_override_is_told_once(load, assignment, message):
    assert message in refusal("&grid /", "--set", assignment)


def test_overrides_take_the_forms_of_a_file(load):
    forms = {"RunName": "“storm”", "DX": "2.5d2", "ctrlon": "−97.5", "ptpert0(1)": "1.,\u00a02."}
    assert load("&grid /", **forms, **dict.fromkeys(RADII, "2*5.")).settings == MEANING


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("&grid dx = 5.\n&timestep dtbig = 1. /", ":1: &grid is not closed"),
        ("&debug /\n&grid dx = 5.", ":2: &grid is not closed"),
        ("&debug /\n&grd\n dx = 5. /", ":3: dx is in &grd, an unknown group; did you mean grid"),
        ("&debug /\nx &grid dx = 5. /", ":2: &grid must begin its line"),
        ("&debug /\n&grd dxx = 1. dx = 5. /", ":2: dx is in &grd, an unknown group"),
        ("&debug /\n&grd\n tsprt = 5. /", ":3: tsprt is in &grd, an unknown group"),
        ("&debug /\n&grid-dims nx = 5 /", ":2: nx is in no group"),
        ("&debug /\n& grid dx = 5. /", ":2: dx is in no group"),
        ("&debug /\n&grid of the storm\n dx = 5. /", ":2: &grid must begin its line"),
        ("&grid dx = 100 / dy\n dz = 5. /", ":1: dx: a slash ends the group"),
        ("&grid dx = 1.\n dyy 5. /", ":2: dyy: expected = after it"),
        ("nothing", ": holds none of ARPS's groups"),
        (b"\x89PNG\0\0\0\1", ": seems to be a picture, not a text file"),
    ],
)
def test_no_group_is_lost_in_silence(load, text, message):
    with pytest.raises(InputError, match=f"case.input{message}"):
        load(text)


def test_all_errors_come_together_in_order(load):
    with pytest.raises(InputError) as caught:
        load("&numerics sadvopt = 9 /\n&grid dxx = 1. /\n&timestep tstart = 9999. /\n&debug")
    assert [problem.split(":")[1] for problem in caught.value.problems] == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("text", "notice", "dx"),
    [
        ("&grid dx = 1.,\n dx = 2. /", ":2: dx was also set on line 1", 2),
        ("&timestep dx = 2. /", ":1: dx is read, but belongs in &grid", 2),
        ("&grid /\n dx = 2.", ":2: dx stands outside any group", 1000),
        ("&grid dx = , /", ":1: dx has no value", 1000),
        ("&initialization pt0ctrz = 1500,5 /", ":1: pt0ctrz: 1500,5 is read as two values", 1000),
    ],
)
def test_a_doubtful_form_gets_one_notice(load, text, notice, dx):
    case = load(text)
    (given_notice,) = case.notices
    assert notice in given_notice
    assert case.settings.domain.dx == dx


def test_quotes_keep_what_they_hold(load):
    case = load("&jobname runname = 'a, it''s ’77 – 1/2 & more!' /")
    assert case.settings.job.title == "a, it's ’77 – 1/2 & more!"
    assert load("&jobname runname = ‘it’s’ /").settings.job.title == "it’s"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_paths_may_have_blanks_and_accents(tmp_path, monkeypatch, encoding):
    monkeypatch.chdir(tmp_path)
    path = Path("mes expériences/orage d'été.input")
    path.parent.mkdir()
    sounding = shutil.copy(shipped_soundings()["may20.snd"], path.with_name("sondage à midi.snd"))
    text = INPUT.replace("inibasopt = 4", "sndfile = 'sondage à midi.snd'").replace("tiny", "été")
    path.write_text(text.replace("&output", "&output dirname = 'où ça', "), encoding=encoding)
    assert load_case(path).sounding.path == sounding
    result = CliRunner().invoke(main, ["check", str(path)])
    assert result.exit_code == 0
    assert str(Path("où ça/été.nc")) in result.stdout
