"""Soundings, against an isothermal atmosphere whose balance is known exactly."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

from arpspy.case.loading import load_case
from arpspy.constants import GRAVITY, KAPPA, R_DRY
from arpspy.errors import InputError
from arpspy.thermodynamics.moist_air import saturation_humidity, virtual_factor

HEIGHT = np.linspace(300, 12300, 121)
VAPOUR = 0.002
PRESSURE = 97000 * np.exp(-GRAVITY * (HEIGHT - 300) / (R_DRY * 280 * virtual_factor(VAPOUR)))
THETA = 280 * (1e5 / PRESSURE) ** KAPPA
FROST = np.linspace(220, 273, 2000)
LEVELS = {"height": HEIGHT, "Pressure": PRESSURE}
HEATS = {"temperature": 280, "potential temperature": THETA}
HUMIDITIES = {
    "specific humidity": VAPOUR,
    "RH": VAPOUR / saturation_humidity(PRESSURE, 280.0),
    "dew point": [np.interp(VAPOUR, saturation_humidity(p, FROST), FROST) for p in PRESSURE],
}
WINDS = {"uv": (10, 0), "ddff": (270, 10), "kts": (270, 10 / 0.514444)}

SMALL = """\
1
2
3
4
5
'height' 'potential temperature' 'relative humidity'
0. 1.e5
3
Z THETA RH U V
16000. 400. 0.1 20. -5.
8000. 330. 0.4 10. 0.
0. 300. 0.8 0. 0.
"""


@pytest.mark.parametrize(
    ("level", "heat", "wet", "wind"), list(product(LEVELS, HEATS, HUMIDITIES, WINDS))
)
def test_every_combination_of_keywords_gives_the_same_air(read, level, heat, wet, wind):
    columns = np.broadcast_arrays(LEVELS[level], HEATS[heat], HUMIDITIES[wet], *WINDS[wind])
    rows = "\n".join(" ".join(map(str, row)) for row in np.transpose(columns)[::-1])
    found = read("\n" * 5 + f"'{level}' '{heat}' '{wet}' '{wind}'\n300 97000\n121\n\n{rows}")
    actual = (found.height, found.pressure, found.theta, found.vapour)
    for profile, exact in zip(actual, (HEIGHT, PRESSURE, THETA, VAPOUR), strict=True):
        np.testing.assert_allclose(profile, exact, rtol=1e-4)
    np.testing.assert_allclose(found.u + 1j * found.v, 10, rtol=1e-12)


@pytest.mark.parametrize(
    ("old", "new"),
    [("330. ", "330.\n\n"), (". ", "., "), ("-5.", "−5. top 7"), ("0.8 0. 0.", ".8 2*0."),
     ("1.e5", "1d5"), ("'height'", "‘height’"), ("0.8 0. 0.\n", "0.8 0. 0.\nnotes\n")],
)  # fmt: skip
def test_free_format(read, old, new):
    clean, found = read(SMALL), read(SMALL.replace(old, new))
    for name in ("height", "pressure", "theta", "vapour", "u", "v"):
        np.testing.assert_array_equal(getattr(found, name), getattr(clean, name))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.e5", "1000.", ":7: expected surface pressure .*not hPa"),
        ("0. 300.", "0. 27.", ":12: expected potential temperature .*not °C"),
        ("0.4", "40.", ":11: expected relative humidity .*not per cent"),
        ("relative", "specific", ":10: expected specific humidity .*not g/kg"),
        ("'potential ", "'", ":10: expected temperature"),
        ("330.", "240.", ":11: .*is the column temperature"),
        ("8000.", "17000.", ":11: rows must run from the top down"),
        ("\n3\nZ", "\n2\nZ", ":8: says 2 rows, but 3 follow"),
        ("\n3\nZ", "\n4\nZ", ":8: says 4 rows, but 3 follow"),
        ("0.4 10.", "0.4", ":11: row 2 of 3: expected 5 numbers, found 4"),
        ("0.4", "0,4", ":11: row 2 of 3: a number has a decimal point"),
        ("0.4", "NaN", ":11: row 2 of 3: expected a number, found NaN"),
        ("10. 0.", "-999. 0.", ":11: expected u"),
        ("16000.", "90000.", ":10: the rows up to here leave no air"),
        ("1\n2\n", "", ":6: expected, after five lines .* on line 4"),
    ],
)
def test_a_fault_is_told_with_its_line(read, old, new, message):
    with pytest.raises(InputError, match=f"a.snd{message}"):
        read(SMALL.replace(old, new))


def test_a_sounding_must_come_near_the_lid(read, load):
    read(SMALL)
    text = "&initialization sndfile = 'a.snd' /"
    assert load(text, inibasopt=1).notices == ()
    assert "its top row holds" in load(text, inibasopt=1, nz=43).notices[0]
    with pytest.raises(InputError, match=r":1: sndfile: a\.snd ends at 16000 m, far below the lid"):
        load(text, inibasopt=1, nz=83)


def test_files_are_sought_here_then_beside_the_input_then_among_the_shipped(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case = Path("cases é/a.input")
    case.parent.mkdir()
    case.write_text("&initialization sndfile = 'may20.snd' /")
    assert load_case(case).sounding.path.parent.name == "soundings"
    for path in (case.parent / "may20.snd", Path("may20.snd")):
        path.write_text(SMALL)
        assert load_case(case).sounding.path == path
    with pytest.raises(InputError, match=r"sndfile: there is no file 'other\.snd'"):
        load_case(case, {"sndfile": "other.snd"})


@pytest.mark.parametrize("name", ["fife", "may20", "may20_calm", "neutral", "stable", "wangara"])
def test_the_soundings_of_arps_serve_its_default_grid(reference, load, name):
    found = load("&grid /", inibasopt=1, sndfile=reference / f"{name}.snd").sounding
    assert (np.diff(found.height) > 0).all()
    assert (np.diff(found.pressure) < 0).all()
