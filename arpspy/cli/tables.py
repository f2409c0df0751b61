"""A table of plain texts, folded to fit a terminal."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType

import click
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from arpspy.config.text import sanitised

LOG_WIDTH = 1000  # so that no row of a log is folded


def show_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    folded: Sequence[str],
    colours: Mapping[str, str] = MappingProxyType({}),
) -> None:
    columns = (
        Column(Text(sanitised(name)), no_wrap=name not in folded, overflow="fold")
        for name in headings
    )
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text(sanitised(text), colours.get(text, "")) for text in row))
    console = Console(width=None if sys.stdout.isatty() else LOG_WIDTH)
    with console.capture() as capture:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in capture.get().splitlines()))
