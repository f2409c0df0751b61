import pytest

from arpspy.formats import units


@pytest.mark.parametrize(
    ("unit", "target", "value", "expected"),
    [
        ("m s**-1", "m s-1", 3, 3),
        ("km h⁻¹", "m s-1", 36, 10),
        ("km per h", "m s-1", 36, 10),
        ("degrees_Celsius", "K", 0, 273.15),
        ("°F", "K", 212, 373.15),
        ("g kg^-1", "kg kg-1", 14, 0.014),
        ("mm/h", "kg m-2 s-1", 3600, 1),
        ("fraction", "%", 0.5, 50),
        ("", "Pa", 5, 5),
        ("DBZ", "dBZ", 40, 40),
    ],
)
def test_a_value_is_converted(unit, target, value, expected):
    scale, offset = units.conversion_to(unit, target)
    assert scale * value + offset == pytest.approx(expected)


def test_geopotential_is_a_height_but_not_a_length():
    assert units.conversion("m**2 s**-2", units.HEIGHT).scale == 1 / 9.80665
    assert units.conversion("m**2 s**-2", units.LENGTH) is None


def test_only_a_pure_number_may_have_no_unit():
    assert units.conversion("", units.FRACTION) == (1, 0)
    assert units.conversion("", units.TEMPERATURE) is None


def test_no_two_spellings_in_a_table_clash():
    for table in (*units.BY_TARGET.values(), units.HEIGHT, units.FRACTION):
        assert {word: units.conversion(word, table) for word in table} == table
