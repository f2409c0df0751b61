"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable

from arpspy.config.text import NUMBER


def csv_text(table: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, cells) for cells in table)
    return text.getvalue()


def _inert(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a text for a formula."""
    return f"'{cell}" if re.match(r"\s*[-+=@]", cell) and not NUMBER.fullmatch(cell) else cell
