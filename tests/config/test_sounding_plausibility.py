"""Air that cannot exist is refused, and unlikely air gets a notice."""

import pytest

from arpspy.config.shipped import shipped_soundings
from arpspy.config.soundings.reading import read_sounding
from arpspy.errors import InputError
from arpspy.simulation.base_state_check import check_base_state

ROWS = [(0, 300, 0.012), (3000, 310, 0.003), (6000, 320, 0.0005), (10000, 335, 0.00002)]


def snd(rows=ROWS, heat="potential temperature", humidity="specific humidity", wind=10):
    table = "".join(f"{z} {t} {q} {wind} 0\n" for z, t, q in reversed(rows))
    return f"1\n2\n3\n4\n5\n'height' '{heat}' '{humidity}' 'uv'\n0 100000\n{len(rows)}\n\n{table}"


@pytest.mark.parametrize(
    ("text", "told"),
    [(snd([*ROWS[:3], (10000, 335, 0.01)]), "10: at 10000 m the mixing ratio is 10 g/kg"),
     (snd([(0, 300, 1.9), (900, 305, 0.5)], humidity="relative"), "11: at 0 m the mixing ratio"),
     (snd([(0, 280, 295), (900, 275, 260)], "temp", "dew point"), "11: at 0 m the mixing ratio"),
     (snd(heat="temperature"), "10: at 10000 m .* is the column potential temperature"),
     (snd([(0, 300, 0), (16, 400, 0)]), "10: at 16 m .* heights in km"),
     ("1000 300 12\n9000 330 2.5 0 0\n", "2: at 9000 m the mixing ratio is 2.5 g/kg")],
)  # fmt: skip
def test_impossible_air_is_refused(read, text, told):
    with pytest.raises(InputError, match=f"a.snd:{told}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "told"),
    [(snd([(0, 300, 0.026), *ROWS[1:]]), "at 0 m (line 13) the mixing ratio is 26 g/kg"),
     (snd(humidity="relative humidity"), "is the column in kg/kg?"),
     (snd([(0, 320, 0.012), *ROWS[1:]]), "at 3000 m (line 12) potential temperature is 10 K"),
     (snd(wind=150), "the wind is 150 m/s")],
)  # fmt: skip
def test_unlikely_air_gets_a_notice(read, load, text, told):
    read(text)
    case = load("&grid /", inibasopt=1, sndfile="a.snd", moist=1, nz=20)
    assert any(told in line for line in case.notices), case.notices


def test_a_dry_run_has_no_use_for_the_humidity(load, tmp_path):
    (tmp_path / "a.snd").write_text(snd([(z, theta, 0.01) for z, theta, _ in ROWS]))
    case = load("&grid /", inibasopt=1, sndfile="a.snd", moist=0, nz=20)
    assert any("only a dry run" in line for line in case.notices)
    assert not check_base_state(case.settings, case.sounding)
    with pytest.raises(InputError, match="saturates the air"):
        load("&grid /", inibasopt=1, sndfile="a.snd", moist=1, nz=20)


def test_the_shipped_soundings_raise_no_doubt():
    assert {read_sounding(path).notice for path in shipped_soundings().values()} == {""}


@pytest.mark.parametrize(
    ("rows", "told"),
    [([(0, 300, 0.02), (16000, 380, 0)], "add rows near"),
     ([(0, 300, 0.012), (5500, 325, 0.003)], "top row holds")],
)  # fmt: skip
def test_sound_rows_may_give_a_supersaturated_base_state(read, load, rows, told):
    read(snd(rows))
    case = load("&grid /", inibasopt=1, sndfile="a.snd", moist=1, nz=21, dz=500)
    with pytest.raises(InputError, match=f"saturates the air .*{told}"):
        check_base_state(case.settings, case.sounding)


@pytest.mark.parametrize(
    ("keys", "told"), [({}, ""), ({"htrop": 12}, "htrop is in m"), ({"pttrop": 213}, "unstable")]
)
def test_an_analytic_base_state_in_the_wrong_units_gets_a_warning(load, keys, told):
    warnings = check_base_state(load("&grid /", inibasopt=5, nz=23, **keys).settings, None)
    assert [told in line for line in warnings] == [True] * bool(told)
