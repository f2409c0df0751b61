"""The forms in which people write namelists: each gives the right values or a clear error."""

import contextlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from arpspy.config.case import make_settings
from arpspy.errors import InputError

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
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)

RESPELLINGS = [
    ("\n", "\r\n"),
    ("\n", "\r"),
    (" ", "\t"),
    (" ", "\u00a0"),
    ("-", "−"),
    ("'storm'", "‘storm’"),
    ("'storm'", "“storm”"),
    ("'storm'", '"storm"'),
    ("/", "&END"),
    ("/", "$end"),
    ("&", "$"),
    ("dx", "DX"),
    ("&grid", "&GRID"),
    ("250.", "2.5d2"),
    ("250.", "+250"),
    ("250.,", "250. ! it's 1/4 km & fine\n"),
    ("dx =", "dx\n ="),
    ("dx =", "dx =\n"),
    ("5., 5.", "2*5."),
    ("ptpert0 = 1., 2.", "ptpert0(1) = 1., 2."),
    ("ptpert0 = 1., 2.", "ptpert0(2) = 2., ptpert0 = 1."),
    ("ptpert0 = 1., 2.", "ptpert0(1:2) = 1. 2."),
    ("ptpert0 = 1., 2.", "ptpert0 = , 2., ptpert0(1) = 1."),
    ("/\n&grid", "/ &grid"),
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


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("dx = 100/5.,", "dx: a slash ends the group"),
        ("dx = 100 / 5.,", "dx: a slash ends the group"),
        ("dx = 0,5", "dx: expected one value, found 0, 5; a number has a decimal point"),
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
        ("runname = 'storm,", "runname: the quotes do not pair up"),
        ("runname = storm", "runname: expected text in quotes"),
        ("dirname = ./out", "dirname: a slash ends the group"),
        ("ptpert0(0) = 1.", "ptpert0: expected a subscript from 1 to 100"),
        ("ptpert0 = 999999999*1.", "ptpert0: has room for 100 values"),
        ("500.", "expected key = value"),
    ],
)
def test_a_fault_is_told_once_with_its_line(load, body, message):
    with pytest.raises(InputError) as caught:
        load(f"&grid\n{body}\n/\n")
    (problem,) = caught.value.problems
    assert problem.startswith(f"case.input:2: {message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("&grid dx = 5.\n&timestep dtbig = 1. /", ":1: &grid is not closed"),
        ("&debug /\n&grid dx = 5.", ":2: &grid is not closed"),
        ("&debug /\n&grd\n dx = 5. /", ":3: dx is in &grd, an unknown group; did you mean grid"),
        ("&debug /\nx &grid dx = 5. /", ":2: &grid must begin its line"),
        ("nothing", ": holds none of ARPS's groups"),
        (b"\x89PNG\0\0\0\1", ": is not a text file"),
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
        ("&soil_ebm tsprt = 2. /", ":1: tsprt is an old spelling, read as ttprt", 1000),
        ("&rayleigh_damping ztrdmp = 2. /", ":1: ztrdmp is an old key", 1000),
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


@SEEDED
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 3), st.text("&$/!'\"=,*():-.e09 \n\t’é", max_size=5)
)
def test_damage_gives_settings_or_an_input_error(load, start, length, junk):
    with contextlib.suppress(InputError):
        assert load(CLEAN[:start] + junk + CLEAN[start + length :]).settings.domain.dx > 0
