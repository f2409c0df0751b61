"""`arpspy plot`: pictures of a run."""

import re
from pathlib import Path

import click

from arpspy.errors import InputError
from arpspy.io.pictures import picture_folder

SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
METRES = {"m": 1.0, "km": 1000.0}


@click.command()
@click.argument("history", metavar="RUN.nc", type=click.Path(path_type=Path))
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="Folder for the pictures.  [default: RUN_plots, beside the history]",
)
@click.option(
    "--field",
    "fields",
    metavar="NAME",
    multiple=True,
    help="A stored or derived field, such as qr or vorticity. Repeat it, or use commas.",
)
@click.option("--time", metavar="TIME", help="As 3600, 60min or 1h.  [default: the last]")
@click.option("--height", metavar="Z", help="A horizontal section, as 4000 or 4km above sea level.")
@click.option("--section", metavar="x=X|y=Y", help="A vertical section, as y=24000 or x=30km.")
@click.option(
    "--against",
    metavar="OTHER.nc",
    type=click.Path(path_type=Path),
    help="Draw beside another history on the same grid, with the difference.",
)
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["png", "pdf", "svg"], case_sensitive=False),
    default="png",
    show_default=True,
    help="Kind of file.",
)
def plot(
    history: Path,
    output: Path | None,
    fields: tuple[str, ...],
    time: str | None,
    height: str | None,
    section: str | None,
    against: Path | None,
    file_format: str,
) -> None:
    """Draw a run. With no options, the figures that suit it."""
    from arpspy.plot.write import Request, write_pictures

    request = Request(
        fields=tuple(" ".join(fields).replace(",", " ").lower().split()),
        time=None if time is None else _measure("--time", time, SECONDS),
        height=None if height is None else _measure("--height", height, METRES),
        section=None if section is None else _section(section),
        file_format=file_format,
        against=against,
    )
    folder = output or picture_folder(history)
    for picture in write_pictures(
        history, folder, request, lambda text: click.echo(text, err=True)
    ):
        click.echo(f"  {picture.name}")
    click.echo(f"The pictures are in {folder}")


def _measure(option: str, text: str, units: dict[str, float]) -> float:
    """A number with an optional unit, in SI."""
    match = re.fullmatch(rf"(.*?)({'|'.join(units)})?", text.strip().lower(), re.DOTALL)
    assert match is not None  # the pattern fits any text
    try:
        return float(match[1]) * units.get(match[2], 1.0)
    except ValueError:
        expected = f"a number, bare or with a unit ({', '.join(units)})"
        raise InputError(f"{option}: expected {expected}, not {text!r}") from None


def _section(text: str) -> tuple[str, float]:
    axis, equals, position = (part.strip() for part in text.lower().partition("="))
    if axis not in ("x", "y") or not equals:
        raise InputError(f"--section: expected x=POSITION or y=POSITION, not {text!r}")
    return axis, _measure("--section", position, METRES)
