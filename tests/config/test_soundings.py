"""What is read from Wyoming, SPC and CM1 files, and what runs and `convert` make of it."""

import re
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import arpspy
from arpspy.cli import main
from arpspy.config.soundings.reading import read_sounding
from arpspy.constants import KAPPA
from arpspy.errors import InputError
from tests.config.soundings import CM1, SAMPLES, SPC, WEB_PAGE, WYOMING, profiles
from tests.tiny import write_tiny

REFUSED = {
    "july21_ice.snd": ":13: rows must run from the top down, but pressure 25000 follows 27500",
    "grand_junction_1972011112.txt": "is in no format of sounding that arpspy knows",
}


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_a_report_becomes_theta_mixing_ratio_and_components(read):
    air = read(SPC)
    assert list(air.height) == [420, 1480, 3110, 5810, 9520, 12190, 16490]
    assert air.pressure / 100 == pytest.approx([960, 850, 700, 500, 300, 200, 100], rel=0.005)
    assert air.theta[3] == pytest.approx(262.15 * 2 ** (2 / 7), abs=0.05)
    # Over water, e is 23.39 hPa at 20 °C and 0.807 hPa at −25 °C; over ice it would be 0.633.
    tabled = [0.622 * 23.39 / (960 - 23.39), 0.622 * 0.807 / (500 - 0.807)]
    assert air.vapour[[0, 3]] == pytest.approx(tabled, rel=0.006)
    assert list(air.vapour[-2:]) == [0, 0]
    assert (air.u[-1], air.v[-1]) == pytest.approx((30 * 1852 / 3600, 0), abs=1e-4)
    assert air.u[2] == pytest.approx(np.interp(3110, air.height[[1, 3]], air.u[[1, 3]]))
    assert air.account == (
        "is an SPC file, with 7 levels from 420 m to 16490 m; dropped 1 level below ground; "
        "dropped 1 level given twice; filled in wind at 1 level; no humidity above 9520 m, so dry"
    )
    for text in (WYOMING, WEB_PAGE, WEB_PAGE.replace("  ", " &nbsp;")):
        assert np.array_equal(profiles(read(text)), profiles(air))


def test_wyoming_may_give_metres_per_second(read):
    air = read(WYOMING.replace("SKNT", "SPED").replace("knot", " m/s"))
    assert air.u[-1] == pytest.approx(30)


@pytest.mark.parametrize(
    ("old", "name", "told", "error"),
    [("3110", "height", "height", 10), ("8.0,  -3.0, -9999, -9999", "theta", "temperature", 2),
     ("-3.0", "vapour", "humidity", 1e-3)],
)  # fmt: skip
def test_a_gap_is_filled_from_its_neighbours(read, old, name, told, error):
    whole = read(SPC)
    air = read(SPC.replace(old, "-9999, -9999, 220, 30" if "," in old else "-9999"))
    assert getattr(air, name) == pytest.approx(getattr(whole, name), abs=error)
    assert f"filled in {told} at 1 level" in air.account


def test_a_level_below_ground_may_follow_the_surface(read):
    rows = SPC.split("\n")
    rows[6:8] = rows[7], rows[6]
    assert np.array_equal(profiles(read("\n".join(rows))), profiles(read(SPC)))


def test_an_input_sounding_begins_with_its_surface(read):
    air = read(CM1)
    assert profiles(air)[:, 0] == pytest.approx([0, 96000, 303.5, 0.0155, -8, 0])
    first, second, *rest = CM1.splitlines(keepends=True)
    extra = ["-50 300 15 0 0\n", "0 303.5 15.5 1 2\n", second, second, "750 -999 13 1 9\n"]
    air = read("".join([first, *extra, *rest]))
    assert list(air.height[:4]) == [0, 500, 750, 1000]
    assert (air.u[0], air.v[0], air.theta[2]) == (1, 2, 305.25)
    assert air.account.endswith("ground; dropped 1 level given twice; filled in values at 1 level")


@pytest.mark.parametrize(
    ("ground", "told"), [(0, "lowest row holds"), (420, ""), (900, "air below is unused")]
)
def test_a_notice_relates_the_station_to_the_ground(read, load, ground, told):
    read(WYOMING)
    first, *others = load("&grid /", inibasopt=1, sndfile="a.snd", zrefsfc=ground, nz=33).notices
    assert "sndfile: a.snd is a Wyoming list" in first
    assert [told in line and "set zrefsfc = 420" in line for line in others] == [True] * bool(told)


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_converted_sounding_reads_back_the_same(read, tmp_path, sample):
    air = read(SAMPLES[sample], "été.txt")
    (path,) = arpspy.convert(air.path)
    assert path == tmp_path / "été.snd"
    assert path.read_bytes().isascii()
    back = read_sounding(path)
    assert not back.account
    assert np.array_equal(np.delete(profiles(back), 1, 0), np.delete(profiles(air), 1, 0))
    assert back.pressure[0] == air.pressure[0]
    for flags in ([], ["--to", "nc", "--overwrite"], ["--gzip"]):
        assert command("convert", air.path, *flags).exit_code == 2


def test_a_long_sounding_is_thinned_to_what_arps_takes_and_keeps_its_inversion(read, caplog):
    rows = (
        f"{z} {300 + z / 250 + 5 * (z > 1234)} 0 {np.sin(z / 900)} 0" for z in range(5, 9999, 5)
    )
    air = read("1000 300 0\n" + "\n".join(rows), "input_sounding")
    back = read_sounding(*arpspy.convert(air.path))
    assert len(back.height) == 601
    assert np.interp(air.height, back.height, back.theta) == pytest.approx(air.theta, abs=1e-6)
    assert "kept the 601 levels" in caplog.text


def test_the_printed_namelist_comes_with_the_advice_to_convert(read, tmp_path):
    path = read(SPC, "a.OAX").path
    keys = ["--set", "inibasopt=1", "--set", f"sndfile='{path}'"]
    result = command("check", write_tiny(tmp_path), *keys, "--print")
    assert result.stdout.startswith("&")
    assert "notice" not in result.stdout
    assert re.search(r"for Fortran ARPS, .*`arpspy convert .*a\.OAX", result.stderr)


@pytest.mark.long
@pytest.mark.parametrize("sample", ["web", "spc", "cm1"])
def test_a_run_is_the_same_resumed_repeated_swept_or_converted(read, tmp_path, monkeypatch, sample):
    monkeypatch.chdir(tmp_path)
    case, text = write_tiny(tmp_path), SAMPLES[sample]
    keys = {"inibasopt": 1, "sndfile": "air.txt", "zrefsfc": read(text, "air.txt").height[0]}

    def last_w(path):
        with arpspy.open_history(path) as history:
            return history["w"].values[-1]

    arpspy.run(case, output="whole", **keys)
    arpspy.run(case, output="resumed", **keys, tstop=40, trstout=40)
    read(text.replace("30.0   8.0", "31.0   8.0").replace("245", "250"), "air.txt")
    with pytest.raises(InputError, match="another sounding"):
        arpspy.run(case, output="resumed", resume=True, **keys)
    with arpspy.open_history("whole/tiny.nc") as history:
        Path("air.txt").write_text(history.attrs["sounding"])
        Path("again.input").write_text(history.attrs["namelist"])
    arpspy.run(case, output="resumed", resume=True, **keys)
    arpspy.run("again.input", output="repeated")
    arpspy.convert("air.txt")
    result = command("sweep", "again.input", "--vary", "sndfile=air.txt,air.snd", "-o", "swept")
    assert result.exit_code == 0, result.output
    others = [*Path().glob("re*/tiny.nc"), *Path().glob("swept/*/*[!s].nc")]
    assert len(others) == 4
    for path in others:
        assert np.array_equal(last_w(path), last_w("whole/tiny.nc")), path


@pytest.mark.parametrize("name", ["20110522_OUN_12Z.txt", "dec9_sounding.txt"])
def test_a_real_list_agrees_with_its_own_columns(reference, name):
    path = reference.parent / "real/soundings" / name
    rows = [line.ljust(77) for line in path.read_text().split("\n") if re.match(r" +\d+\.", line)]
    table, air = np.genfromtxt(rows, delimiter=7), read_sounding(path)
    table = table[np.isin(table[:, 1], air.height)]
    assert air.pressure / 100 == pytest.approx(table[:, 0], rel=0.01)
    # The list rounds to 0.1 hPa and 0.1 K, and 0.05 K of dew point is up to 0.5% of the vapour.
    # Its θ has κ = 2/7, which differs from R/cp in the fourth decimal.
    theta = air.theta * (1000 / table[:, 0]) ** (2 / 7 - KAPPA)
    assert (abs(theta / table[:, 8] - 1) < 4e-4 + KAPPA * 0.05 / table[:, 0]).all()
    assert 1000 * air.vapour == pytest.approx(np.nan_to_num(table[:, 5]), rel=0.005, abs=0.015)
    windy = np.isfinite(table[:, 7])
    assert np.hypot(air.u, air.v)[windy] == pytest.approx(table[windy, 7] * 1852 / 3600, abs=1e-3)


def test_a_real_spc_file_agrees_with_its_own_pressures(reference):
    path = reference.parent / "real/soundings/14061619.OAX"
    table = np.genfromtxt(path, delimiter=",", skip_header=7, skip_footer=1)
    assert read_sounding(path).pressure / 100 == pytest.approx(table[:, 0], rel=0.01)


@pytest.mark.long
def test_every_real_sounding_starts_a_run_or_is_refused_for_its_reason(reference, tmp_path):
    paths = [*reference.glob("*.snd"), *(reference.parent / "real/soundings").iterdir()]
    assert REFUSED.keys() < {path.name for path in paths}
    for path in paths:
        keys = {"inibasopt": 1, "sndfile": path, "moist": 1, "mphyopt": 1, "nz": 33, "tstop": 20}
        case, folder = write_tiny(tmp_path), tmp_path / path.name
        if path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[path.name]):
                arpspy.run(case, output=folder, **keys)
            continue
        arpspy.run(case, output=folder, zrefsfc=read_sounding(path).height[0], **keys)
        with arpspy.open_history(folder / "tiny.nc") as history:
            assert history["time"].values[-1] == 20
            assert 0 < abs(history["w"].values[-1]).max() < 2, path.name
