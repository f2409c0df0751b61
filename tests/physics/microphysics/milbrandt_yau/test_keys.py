"""The keys of Milbrandt and Yau's scheme, and the values of `mphyopt` near to it."""

import pytest

import arpspy
from arpspy.case.loading import load_case, make_settings
from arpspy.errors import InputError


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rhoice": 2000.0}, "rhoice.*from 1 to 1000"),
        ({"rhogrpl": 80.0}, "rhogrpl.*above rhosnow = 100"),
        ({"alphahail": -1.0}, "alphahail.*from 0 to 40"),
        ({"ntcloud": 100.0}, r"ntcloud.*from 1e\+06"),
        ({"n0grpl": 1e13}, r"n0grpl.*from 1 to 1e\+12"),
        ({"n0rain": 1e13, "mphyopt": 2}, r"n0rain.*from 1 to 1e\+12"),
        ({"n0rain": 1e23, "alpharain": 2.0}, r"n0rain.*from 1 to 1e\+22"),
        *(({"mphyopt": n}, "Lin's.*--set mphyopt=2") for n in (3, 4)),
        *(({"mphyopt": n}, "Milbrandt and Yau's.*--set mphyopt=9") for n in (13, 14, 15)),
    ],
)
def test_a_value_out_of_range_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        make_settings(**{"moist": 1, "mphyopt": 8} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [("mphyopt = 12", "12 runs as 9"), ("mphyopt = 8, alpharain = 2, n0rain = 1e14", "in 1/m^6")],
)
def test_a_notice_says_what_is_run(load, keys, message):
    notices = load(f"&microphysics moist = 1, {keys} /").notices
    assert any(message in notice for notice in notices)


@pytest.mark.long
def test_dsdpref_takes_the_sizes_from_the_initial_file(tmp_path):
    path = tmp_path / "first.input"
    path.write_text(
        "&grid_dims nx = 11, ny = 4, nz = 11 / &jobname runname = 'first' /"
        "&model_configuration runmod = 2 / &initialization inibasopt = 5 /"
        "&microphysics moist = 1, mphyopt = 8 /"
    )
    arpspy.run(path, output=tmp_path, tstop=0.0, hdmpfmt=1, n0rain=4e5, rhogrpl=500.0)
    start = {"initopt": 3, "inifile": "first.bin000000", "inigbf": "first.bingrdbas"}
    for keys, expected in (
        ({}, (8e6, 400)), ({"dsdpref": 1}, (4e5, 500)), ({"dsdpref": 1, "n0rain": 1e6}, (1e6, 500)),
    ):  # fmt: skip
        options = load_case(path, start | keys).settings.milbrandt_yau
        assert (options.rain_intercept, options.graupel_density) == expected
