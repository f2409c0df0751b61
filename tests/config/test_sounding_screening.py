"""One bad value costs a report that value or its level; a report wrong throughout is refused."""

import numpy as np
import pytest

import arpspy
from arpspy.errors import InputError
from tests.config.soundings import CM1, SPC, WYOMING, profiles

PRESSURE, HEIGHT, TEMPERATURE, DEW_POINT, DIRECTION, SPEED = range(6)


def standard_rows():
    """The standard atmosphere every 500 m, isothermal above 11 km."""
    z = np.arange(500.0, 25000, 500)
    kelvin = 288.15 - 0.0065 * np.minimum(z, 11000)
    p = 1013.25 * (kelvin / 288.15) ** 5.2559 * np.exp(-np.maximum(z - 11000, 0) / 6341.6)
    return np.transpose([p, z, kelvin - 273.15, kelvin - 283.15, 250 + 0 * z, 10 + z / 500])


def spc(rows):
    return "%RAW%\n" + "".join(",".join(map(str, row)) + "\n" for row in rows) + "%END%\n"


@pytest.mark.parametrize("row", [0, 1, 12, 40, 47, 48])
@pytest.mark.parametrize(
    ("column", "value"),
    [(PRESSURE, 50000), (PRESSURE, 1190), (PRESSURE, 2), (HEIGHT, -800), (HEIGHT, 40000),
     (HEIGHT, 999999), (TEMPERATURE, 250), (TEMPERATURE, 60), (TEMPERATURE, -120),
     (DEW_POINT, 30), (DEW_POINT, 88), (DIRECTION, 999), (SPEED, -5), (SPEED, 999.9),
     *((column, "nan") for column in range(6))],
)  # fmt: skip
def test_one_bad_value_leaves_the_other_levels_as_they_were(read, row, column, value):
    rows = standard_rows().astype(object)
    clean = read(spc(rows))
    rows[row, column] = value
    air = read(spc(rows))
    assert "dropped" in air.account or "filled" in air.account or "no humidity" in air.account
    assert len(air.height) >= len(clean.height) - 1
    for name, error in (("theta", 0.3), ("vapour", 2e-4), ("u", 0.6)):
        expected = np.interp(air.height, clean.height, getattr(clean, name))
        assert getattr(air, name) == pytest.approx(expected, abs=error), name


@pytest.mark.parametrize("gap", ["NaN", "-nan", "inf", "NA", "M", "*****", "////", "--", " "])
def test_a_gap_has_many_spellings(read, gap):
    for text in (SPC, WYOMING):
        gapped = read(text.replace("-25.0", gap.rjust(5)))
        assert np.array_equal(profiles(gapped), profiles(read(text.replace("-25.0", "-9999"))))


def test_nan_is_a_gap_in_an_input_sounding(read):
    air = read(CM1.replace("306.0", "nan"))
    assert air.theta[2] == pytest.approx(304.5 + 15 * 500 / 4900)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [("  8.0", " 46.4", "temperature at 1 level (line 11: THTA is 311.3"),
     (" -3.0", "  3.0", "dew point at 1 level (line 11: MIXR is 4.41")],
)  # fmt: skip
def test_a_value_that_wyomings_own_columns_contradict_is_dropped(read, old, new, told):
    assert f"dropped the {told}" in read(WYOMING.replace(old, new)).account


def test_a_cold_spike_is_not_blamed_on_the_dew_point(read):
    rows = standard_rows()
    clean = read(spc(rows))
    rows[5, TEMPERATURE] -= 13
    assert read(spc(rows)).theta == pytest.approx(clean.theta, abs=0.05)


def test_a_hygrometer_may_stick_throughout_the_stratosphere(read):
    rows = standard_rows()
    rows[22:, DEW_POINT] = -50
    assert "dropped the dew point at 27 levels" in read(spc(rows)).account


def test_heights_that_are_wrong_from_far_aloft_end_the_sounding(read):
    rows = standard_rows()
    rows[35:, HEIGHT] -= 10000
    assert list(read(spc(rows)).height) == list(rows[:35, HEIGHT])


@pytest.mark.parametrize(
    ("column", "change", "told"),
    [(PRESSURE, lambda x: 100 * x, "hPa, not Pa"),
     (PRESSURE, lambda x: x / 10, "expected surface pressure"),
     (PRESSURE, lambda x: x[::-1], "from the ground up"),
     (HEIGHT, lambda x: x / 0.3048, "the height is .* too many levels"),
     (HEIGHT, lambda x: x / 1000, "the height is .* too many levels"),
     (HEIGHT, lambda x: np.nan * x, "needs its height"),
     (TEMPERATURE, lambda x: x + 273.15, "°C, not K"),
     (TEMPERATURE, lambda x: 1.8 * x + 32, "too many levels|above the temperature"),
     (DEW_POINT, lambda x: 0 * x + 60, "per cent"),
     (DEW_POINT, lambda x: 0 * x + 10, "above the temperature"),
     (DIRECTION, lambda x: 10 * x, "expected wind direction")],
)  # fmt: skip
def test_a_column_that_is_wrong_throughout_is_refused(read, column, change, told):
    rows = standard_rows()
    rows[:, column] = change(rows[:, column].copy())
    with pytest.raises(InputError, match=rf"a\.snd:\d+: .*({told})"):
        read(spc(rows))


def test_heights_above_a_high_station_are_doubted(read):
    rows = standard_rows()[3:]
    assert "sea level" not in read(spc(rows)).account
    rows[:, HEIGHT] -= 2000
    assert "are the heights above sea level?" in read(spc(rows)).account


def test_convert_tells_what_it_dropped(read, caplog):
    arpspy.convert(read(SPC.replace("5810", "2810"), "a.txt").path)
    assert "dropped 1 level in error, from line 12" in caplog.text
