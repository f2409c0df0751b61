"""The time of a file's data."""

from datetime import datetime, timedelta

from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import CTIME_FORMAT, INITIAL_TIME_FORMAT


def history_date(initial_time: object, seconds: float) -> datetime:
    try:
        start = datetime.strptime(str(initial_time), INITIAL_TIME_FORMAT)
        return start + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        found = f"{seconds:g} s after {str(initial_time)[:40]!r}"
        raise InputError(f"is damaged: its time is {found}") from None


def date_stamp(date: datetime) -> str:
    """What ends the name of a boundary file."""
    return f"{date.year:04d}{date:%m%d.%H%M%S}"


def boundary_date(ctime: str) -> datetime:
    try:
        return datetime.strptime(ctime, CTIME_FORMAT)
    except ValueError:
        raise InputError(f"is damaged: its time is {ctime!r}; expected YYYYMMDD.HHMMSS") from None
