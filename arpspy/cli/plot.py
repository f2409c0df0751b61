"""`arpspy plot`: pictures of a run."""

from pathlib import Path
from typing import Any

import click

from arpspy.cli.folders import pictures_option
from arpspy.cli.plot_values import height, names, place, point, points, seconds, section
from arpspy.config.text import sanitised
from arpspy.io.pictures import picture_folder


@click.command()
@click.argument(
    "files",
    metavar="RUN.nc... | SOUNDING",
    nargs=-1,
    required=True,
    type=click.Path(path_type=Path),
)
@pictures_option
@click.option(
    "--field",
    "fields",
    metavar="NAME",
    multiple=True,
    callback=names,
    help="A stored or derived field, such as qr or vorticity. Repeat it, or use commas.",
)
@click.option(
    "--time", metavar="TIME", callback=seconds, help="As 3600, 60min or 1h.  [default: the last]"
)
@click.option(
    "--height", metavar="Z", callback=height, help="A map, as 4000 or 4km above sea level."
)
@click.option("--section", metavar="x=X|y=Y", callback=section, help="A section, as y=24km.")
@click.option("--line", metavar="X1,Y1,X2,Y2", callback=point, help="A section between two points.")
@click.option("--theta", metavar="K", type=float, help="Draw on this isentropic surface.")
@click.option("--isentropes", metavar="K", type=float, help="Their interval in sections, or 0.")
@click.option("--streamlines", is_flag=True, help="Draw the wind as streamlines.")
@click.option("--animate", is_flag=True, help="A GIF of all records up to --time.")
@click.option("--fps", metavar="N", type=float, help="Its frames each second.  [default: 5]")
@click.option(
    "--trajectory",
    metavar="X,Y,Z",
    multiple=True,
    callback=points,
    help="Follow the air from this point at --time, or the first record. Repeat it for more.",
)
@click.option("--backward", is_flag=True, help="Follow it back, by default from the last record.")
@click.option("--until", metavar="TIME", callback=seconds, help="Follow it to this time.")
@click.option(
    "--hovmoller",
    type=click.Choice(["x", "y", "z"], case_sensitive=False),
    help="A field against time and this direction.",
)
@click.option(
    "--reduce",
    type=click.Choice(["mean", "max", "min"], case_sensitive=False),
    help="What it shows of the other directions.  [default: mean]",
)
@click.option("--profile", metavar="X,Y|mean", callback=place("mean"), help="Vertical profiles.")
@click.option("--skewt", metavar="X,Y|base", callback=place("base"), help="A skew-T and hodograph.")
@click.option("--sounding-time", metavar="DATE", help="Which of a file's, as 2011-05-22T12.")
@click.option(
    "--series",
    metavar="NAME",
    multiple=True,
    callback=names,
    help="A time series, such as wmax, of every run given.",
)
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
def plot(files: tuple[Path, ...], output: Path | None, **choices: Any) -> None:
    """Draw a run or a sounding. With no options, the default figures."""
    from arpspy.plot.write import Request, write_pictures

    history, request = files[0], Request(others=files[1:], **choices)
    folder = output or picture_folder(history)
    for picture in write_pictures(
        history, folder, request, lambda text: click.echo(sanitised(text), err=True)
    ):
        click.echo(f"  {picture.name}")
    click.echo(f"The pictures are in {folder}")
