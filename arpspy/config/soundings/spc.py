"""The Storm Prediction Center's format, which SHARPpy also writes.

Between %RAW% and %END%, rows of hPa, m, °C, °C, degrees and knots, with −9999 where one is missing.
"""

from arpspy.config.report import Location
from arpspy.config.soundings.columns import KNOTS, Table
from arpspy.config.soundings.observed import observed_table, with_gaps
from arpspy.config.soundings.rows import data_lines, read_row
from arpspy.config.soundings.screening import Ascent
from arpspy.errors import InputError

TITLES = ("pressure", "height", "temperature", "dew point", "direction", "speed")


def recognises(lines: list[str]) -> bool:
    return bool(_marker_lines(lines, "%RAW%"))


def read(lines: list[str], source: str) -> Table:
    first, *others = _marker_lines(lines, "%RAW%")
    if others:
        raise InputError(f"{source}:{others[0]}: a second sounding begins here; keep only one")
    start = Location(source, first)
    end = next((count for count in _marker_lines(lines, "%END%") if count > first), None)
    if end is None:
        raise InputError(f"{start}: %RAW% has no %END%; is the file cut short?")
    table = data_lines(lines[first : end - 1], source, first + 1)
    rows = with_gaps([read_row(line, TITLES, gaps=True) for line in table], len(TITLES))
    places = [place for place, _ in table]
    return observed_table(Ascent(rows, places, KNOTS), start)


def _marker_lines(lines: list[str], marker: str) -> list[int]:
    return [count for count, line in enumerate(lines, start=1) if line.strip().upper() == marker]
