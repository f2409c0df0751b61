"""What an override does to an array, and the forms of a date."""

from datetime import datetime

import numpy as np
import pytest

from arpspy.case.loading import make_settings
from arpspy.errors import InputError
from arpspy.experiments.sweep.members import combine

HODOGRAPH = "&arpspy wind_heights = 0., 1e3, 2e3, wind_u = 1., 2., 3. /"


@pytest.mark.parametrize(
    ("overrides", "expected", "notice"),
    [
        ({"wind_u": "7,8,9"}, (7, 8, 9), ""),
        ({"wind_u": "7,8,0"}, (7, 8), ""),
        ({"wind_u": "7,8", "wind_heights": "0,500"}, (7, 8), ""),
        ({"wind_u": np.array([7, 8]), "wind_heights": (0, 500)}, (7, 8), ""),
        ({"wind_u": "2*7"}, (7, 7), "2 values and wind_heights calls for 3"),
        ({"wind_u": [7]}, (7,), "1 value and"),
        ({"wind_u": "7,"}, (7,), "1 value and"),
        (combine(["wind_u=(7),(8,9)"])[0].overrides, (7,), "1 value and"),
        ({"wind_u": 7}, (7, 2, 3), "keeps the other 2 values"),
        ({"wind_u": "7", "wind_u(2)": "8,9"}, (7, 8, 9), ""),
        ({"wind_u(2)": 7}, (1, 7, 3), ""),
        ({"wind_u(1)": "7,8"}, (7, 8, 3), ""),
    ],
)
def test_a_list_replaces_an_array_and_one_value_sets_an_element(load, overrides, expected, notice):
    case = load(HODOGRAPH, **overrides)
    assert case.settings.profiles.wind_u == expected
    assert [notice in line for line in case.notices] == [True] * bool(notice)


def test_a_list_replaces_an_array_of_texts(load):
    case = load("&comment_lines cmnt = 'a', 'b', 'c' /", cmnt=["d"])
    assert case.settings.job.comments == ("d",)


def test_in_a_file_a_list_keeps_the_rest_as_in_fortran(load):
    case = load(HODOGRAPH.replace("/", "wind_u = 7., 8. /"))
    assert case.settings.profiles.wind_u == (7, 8, 3)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2011-04-27.18:30", (4, 27, 18, 30)),
        ("2011-04-27.18:30:", (4, 27, 18, 30)),
        ("2011-04-27T18Z", (4, 27, 18)),
        ("2011-04-27", (4, 27)),
        ("2011/ 4/ 7  6:5 : 9", (4, 7, 6, 5, 9)),
        ("2011-04-27 18:30:15.000 UTC", (4, 27, 18, 30, 15)),
        ("2011-04-30.24:00:00", (5, 1)),
    ],
)
def test_a_date_is_read_by_column(text, expected):
    settings = make_settings(initime=text, tinitebd=text)
    assert settings.start.date == settings.forcing.first_date == datetime(2011, *expected)


@pytest.mark.parametrize("text", ["2011-04", "2011-4-27.18:00", "2011-04-27T18:00:00+02:00", ""])
def test_a_date_that_would_be_misread_is_refused(text):
    with pytest.raises(InputError, match=r"initime: .* not a date"):
        make_settings(initime=text)
