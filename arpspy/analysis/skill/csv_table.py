"""A table as a spreadsheet saves it: its separator, its heading row and its numbers."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from arpspy.config.text import NUMBER, excerpt, plain_minus, read_text, refuse_foreign_text
from arpspy.errors import InputError

MAX_TABLE_BYTES = 256 * 2**20  # bytes
MAX_PREAMBLE_ROWS = 200  # rows
MISSING_WORDS = {"", "m", ".", "?", "na", "n/a", "n.a.", "nan", "nd", "null", "none", "missing"}
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as ASCII
DECIMAL_MARKS = {"point": ".", "comma": ","}


class Cell(NamedTuple):
    text: str
    line: int


class CsvTable(NamedTuple):
    path: Path
    separator: str
    headings: list[str]
    rows: list[list[Cell]]

    def refuse(self, cell: Cell, cause: str) -> InputError:
        return InputError(f"{self.path}:{cell.line}: '{excerpt(cell.text)}' {cause}")


def read_csv_table(path: Path, recognised: Callable[[list[str]], int]) -> CsvTable:
    """The heading is the row, under any separator, in which most names are `recognised`."""
    text = unicodedata.normalize("NFC", read_text(path, MAX_TABLE_BYTES))
    best, separator, start = 0, ",", 0
    for candidate in ",;\t| ":
        if candidate == " " and best > 1:
            break  # a title has blanks too
        try:
            for _, row in zip(range(MAX_PREAMBLE_ROWS), _rows(text, candidate), strict=False):
                if (count := recognised([cell.text for cell in row])) > best:
                    best, separator, start = count, candidate, row[0].line
        except csv.Error:
            continue
    if not best:
        refuse_foreign_text(path, text, "a table")
        example = "station, x (km), y (km), time (s), temperature (degC)"
        raise InputError(f"{path}: no row of headings was found; expected one such as: {example}")
    try:
        heading, *rows = (row for row in _rows(text, separator) if row[0].line >= start)
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}") from None
    csv_table = CsvTable(path, separator, [cell.text for cell in heading], [])
    width = len(heading)
    for row in rows:
        texts = [cell.text for cell in row]
        if texts == csv_table.headings or (
            texts[0].startswith(("#", "```")) and not any(texts[1:])
        ):
            continue
        if any(texts[width:]) or (separator == " " and len(row) < width):
            raise InputError(
                f"{path}:{row[0].line}: the row has {len(row)} cells under {width} headings; "
                f"put a cell in quotes if it is empty or holds the separator '{separator}'"
            )
        if any("\n" in text and separator in text for text in texts):
            raise InputError(f"{path}:{row[0].line}: a quotation mark is not closed on its line")
        csv_table.rows.append((row + [Cell("", row[0].line)] * width)[:width])
    return csv_table


def _rows(text: str, separator: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for row in reader:
        cells = [Cell(text.translate(FULL_WIDTH).strip(), line) for text in row]
        if any(cell.text for cell in cells):
            yield cells
        line = reader.line_num + 1


def is_missing(text: str, codes: Iterable[str]) -> bool:
    """Empty, a usual word, a row of dashes or stars, a spreadsheet's error, or the user's code."""
    text = plain_minus(text).lower()
    marks = re.fullmatch(r"[-—*/]+|#[a-z/0]+[!?]?", text)
    return text in MISSING_WORDS or text in codes or marks is not None


def number(text: str, mark: str) -> float | None:
    """The value of a text with this decimal mark, and perhaps with its thousands set apart."""
    text = plain_minus(text).removeprefix("'")
    apart = r"[\s'’" + ("," if mark == "." else ".") + "]"
    if grouped := re.match(rf"[+-]?[1-9]\d{{0,2}}({apart}\d{{3}})+(?!\d)", text):
        text = re.sub(apart, "", grouped[0]) + text[grouped.end() :]
    if mark == "," and "." in text:
        return None
    text = text.replace(mark, ".")
    return float(text.lower().replace("d", "e")) if NUMBER.fullmatch(text) else None


def decimal_mark(csv_table: CsvTable, cells: Iterable[Cell], choice: str | None) -> str:
    """The mark that the file's numbers show. Some, such as 1,234, can be read either way."""
    if choice:
        return DECIMAL_MARKS[choice]
    doubtful, shown = None, dict[str, Cell]()
    for cell in {cell.text: cell for cell in reversed(list(cells))}.values():
        point, comma = number(cell.text, "."), number(cell.text, ",")
        if (point is None) != (comma is None):
            shown["." if comma is None else ","] = cell
        elif point != comma and ("," in cell.text or csv_table.separator == ";"):
            doubtful = cell
    if len(shown) == 2:
        other = f"'{shown['.'].text}' on line {shown['.'].line} has a point"
        raise csv_table.refuse(shown[","], f"has a decimal comma, but {other}; use one of the two")
    if doubtful and not shown:
        cause = "is ambiguous: the mark may set off decimals or thousands"
        raise csv_table.refuse(doubtful, f"{cause}; say --decimal comma or --decimal point")
    return next(iter(shown), ".")


def cell_value(csv_table: CsvTable, cell: Cell, mark: str, codes: Iterable[str]) -> float:
    if is_missing(cell.text, codes):
        return math.nan
    if (value := number(cell.text, mark)) is None:
        advice = "units go in the heading, and a code for no value is named with --missing"
        raise csv_table.refuse(cell, f"is not a number with the decimal mark '{mark}'; {advice}")
    return value
