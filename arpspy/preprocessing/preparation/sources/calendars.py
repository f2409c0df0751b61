"""Puts the dates of a climate model's calendar on the Gregorian one, which a run keeps."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from arpspy.errors import InputError
from arpspy.preprocessing.preparation.sources.records import VariableRecord

GREGORIAN = ("standard", "gregorian", "proleptic_gregorian", "utc", "tai")
FIELDS = ("year", "month", "day", "hour", "minute", "second")


def nearest_gregorian(date: Any) -> datetime:
    """A cftime date, to the nearest second. A day that the month lacks becomes its last."""
    day = min(date.day, monthrange(date.year, date.month)[1])
    whole = datetime(date.year, date.month, day, date.hour, date.minute, date.second)
    return whole + timedelta(seconds=round(date.microsecond / 1e6))


def on_gregorian_calendar(
    records: Sequence[VariableRecord], origin: datetime | None
) -> tuple[list[VariableRecord], list[str]]:
    """Records whose times are as far apart as in their own calendar, and notices.

    The two calendars agree at `origin`, or else at the first time on pressure levels.
    """
    aloft = [record for record in records if record.pressures and record.time]
    calendars = {getattr(record.model_date, "calendar", "standard"): record for record in aloft}
    if len(calendars) > 1:
        listed = ", ".join(f"{name} in {record.path}" for name, record in calendars.items())
        raise InputError(f"the files are on different calendars: {listed}")
    if not aloft or aloft[0].model_date is None:
        return list(records), []
    first = min(record.model_date for record in aloft)
    start = origin or nearest_gregorian(first)
    try:
        if origin:
            first = first.replace(**{name: getattr(origin, name) for name in FIELDS}, microsecond=0)
        moved = [
            replace(each, time=start + _whole_seconds(each.model_date - first))
            if getattr(each.model_date, "calendar", "") == first.calendar
            else each
            for each in records
        ]
    except (ValueError, OverflowError) as error:
        raise InputError(
            f"{aloft[0].path}: its {first.calendar} calendar cannot be counted from {start}; "
            "set initime to one of its times"
        ) from error
    return moved, [
        f"the calendar is {first.calendar}; times are counted from {first}, and the run dates "
        f"them on the Gregorian calendar from {start}"
    ]


def _whole_seconds(interval: timedelta) -> timedelta:
    return timedelta(seconds=round(interval.total_seconds()))
