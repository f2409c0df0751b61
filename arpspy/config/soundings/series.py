"""Choose one sounding from a file that holds many."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

from arpspy.config.report import Location
from arpspy.config.soundings.columns import Table
from arpspy.config.text import excerpt
from arpspy.errors import InputError

HOW_TO_CHOOSE = "choose with sounding_time in &arpspy, or --sounding-time in plot and convert"

_TIME = re.compile(r"(\d{4})-?(\d\d)-?(\d\d)(?:[T _.-]?(\d\d)(?::?(\d\d)(?::00)?)?)? ?Z?", re.I)


class Entry(NamedTuple):
    """One sounding of a file, unread."""

    station: str
    time: datetime
    start: Location  # of lines[0]
    lines: list[str]
    preamble: str = ""  # what must come before the lines for them to be a file of their own


def choose(
    entries: Iterable[Entry], read: Callable[[Entry], Table], time: str, source: str
) -> tuple[Table, str]:
    """The sounding of that time, or with none the first that can be read, and its text."""
    wanted = _parse_time(time) if time else None
    times, errors = [], list[InputError]()
    chosen: tuple[Entry, Table] | None = None
    for entry in entries:
        times.append(entry.time)
        if chosen is None and wanted in (None, entry.time):
            try:
                chosen = entry, read(entry)
            except InputError as error:
                errors = errors or [error]
    if not times:
        raise InputError(f"{source}: holds no sounding after its heading; is it cut short?")
    held = f"{len(times)} from {_shown(min(times))} to {_shown(max(times))}"
    if chosen is None:
        if errors or wanted is None:
            raise errors[0]
        nearest = min(times, key=lambda each: abs(each - wanted))
        raise InputError(
            f"{source}: has no sounding at {_shown(wanted)}; it holds {held}, and the nearest is "
            f"at {_shown(nearest)}"
        )
    entry, table = chosen
    taken = f"took {excerpt(entry.station)} at {_shown(entry.time)}"
    if len(times) > 1 and wanted is None:
        first = "the first that can be read" if errors else "the first"
        taken += f", {first} of {held} ({HOW_TO_CHOOSE})"
    text = entry.preamble + "".join(f"{line}\n" for line in entry.lines)
    return table._replace(remarks=(taken, *table.remarks)), text


def _parse_time(text: str) -> datetime:
    try:
        if found := _TIME.fullmatch(text.strip()):
            year, month, day, hour, minute = map(int, found.groups("0"))
            return datetime(year, month, day, hour, minute)
    except ValueError:
        pass
    raise InputError(f"expected a sounding's time such as 2011-05-22T12, found {excerpt(text)}")


def _shown(time: datetime) -> str:
    return time.isoformat(timespec="minutes")
