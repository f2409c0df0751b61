"""The layout of a titled figure of panels. Sizes are in inches, so no layout pass is needed."""

import math
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
    "text.parse_math": False,
    "text.usetex": False,
}
LEFT, ABOVE, BELOW = 0.85, 0.35, 0.5  # room for each panel's labels
COLOUR_BAR = 0.95
TITLE_LINE = 0.2
CHARACTERS_PER_INCH = 11


@contextmanager
def styled() -> Iterator[None]:
    """Draw in arpspy's style, in which text is never read as mathematics."""
    with matplotlib.rc_context(STYLE), np.errstate(all="ignore"):
        yield


def new_figure(
    history: xr.Dataset,
    subject: str,
    size: tuple[float, float],
    count: int = 1,
    columns: int = 1,
    *,
    colour_bars: bool = True,
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels of one size, in reading order, under the run's title."""
    columns = min(columns, count)
    cell = (LEFT + size[0] + (COLOUR_BAR if colour_bars else 0.2), ABOVE + size[1] + BELOW)
    width, rows = columns * cell[0], math.ceil(count / columns)
    room = int(CHARACTERS_PER_INCH * (width - LEFT))
    title = textwrap.wrap(str(history.attrs.get("title", "")), room, max_lines=2, placeholder=" …")
    lines = [*title, *textwrap.wrap(subject, room)]
    footer = 0.3 if colour_bars else 0.05  # for the key to contours and arrows
    height = footer + rows * cell[1] + TITLE_LINE * len(lines) + 0.12
    figure = Figure(figsize=(width, height), facecolor="white")
    for row, line in enumerate(lines):
        top = 1 - (0.25 + TITLE_LINE * row) / height
        weight = "bold" if row < len(title) else "normal"
        figure.text(LEFT / width, top, line, size=10, weight=weight, parse_math=False)
    panels = []
    for row, column in (divmod(index, columns) for index in range(count)):
        left, bottom = column * cell[0] + LEFT, footer + (rows - 1 - row) * cell[1] + BELOW
        box = (left / width, bottom / height, size[0] / width, size[1] / height)
        panels.append(figure.add_axes(box))
        panels[-1].locator_params(steps=[1, 2, 5, 10])
    return figure, panels


def title_panel(axes: Axes, title: str, panels: list[Axes]) -> None:
    """Title a panel, with a letter if it is one of several."""
    letter = f"({ascii_lowercase[panels.index(axes) % 26]}) " if len(panels) > 1 else ""
    axes.set_title(letter + title, loc="left", y=1.0, parse_math=False)
