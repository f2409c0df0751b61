from datetime import datetime, timedelta

import pytest

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources import open_source
from tests.preprocessing.preparation.weather import analysis


def write(path, calendar, since, hours=range(0, 96, 6)):
    attributes = {"units": f"hours since {since}", "calendar": calendar}
    analysis(hours).assign_coords(time=("time", list(hours), attributes)).to_netcdf(path)
    return path


@pytest.mark.parametrize(
    ("calendar", "since"),
    [
        ("noleap", "2040-02-28"), ("365_day", "2040-02-28"), ("all_leap", "2041-02-28"),
        ("366_day", "2041-02-28"), ("360_day", "2041-02-28"), ("360_day", "2041-01-30"),
        ("julian", "2100-02-28"), ("NOLEAP", "0004-02-28"), ("Gregorian", "2040-02-28"),
        ("proleptic_gregorian", "2100-02-28"), ("utc", "2020-02-28"),
    ],
)  # fmt: skip
def test_six_hours_stay_six_hours(tmp_path, calendar, since):
    source = open_source(write(tmp_path / "a.nc", calendar, since))
    start = datetime.fromisoformat(since)
    assert source.times == [start + timedelta(hours=hours) for hours in range(0, 96, 6)]


@pytest.mark.parametrize(("calendar", "hours"), [("noleap", 24), ("360_day", 72)])
def test_the_run_starts_from_the_sources_own_date(tmp_path, calendar, hours):
    start = datetime(2040, 3, 1)
    source = open_source(write(tmp_path / "a.nc", calendar, "2040-02-28"), origin=start)
    assert source.columns(start, 45.0, 10.0).east[0] == pytest.approx(10 + hours)
    assert f"calendar is {calendar}" in source.notices[0]


def test_what_cannot_be_counted_is_refused(tmp_path):
    noleap = write(tmp_path / "a.nc", "noleap", "2040-02-28")
    with pytest.raises(InputError, match="noleap calendar cannot be counted from 2040-02-29"):
        open_source(noleap, origin=datetime(2040, 2, 29))
    with pytest.raises(InputError, match="different calendars"):
        open_source([noleap, write(tmp_path / "b.nc", "standard", "2040-03-04")])
    with pytest.raises(InputError, match="calendar 'none'"):
        open_source(write(tmp_path / "c.nc", "none", "2040-02-28"))
