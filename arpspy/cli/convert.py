"""`arpspy convert`: between RUN.nc and ARPS's own files, and from any sounding to `.snd`."""

from pathlib import Path
from typing import Any

import click

from arpspy.cli.folders import folder_option
from arpspy.cli.plot_values import seconds

PATH = click.Path(path_type=Path)


@click.command()
@click.argument("source", type=PATH)
@click.argument("target", type=PATH, required=False)
@click.option(
    "--to",
    type=click.Choice(["nc", "netcdf", "binary"], case_sensitive=False),
    help="arpspy's RUN.nc, or one of ARPS's formats.  [default: nc for ARPS's history, netcdf "
    "for RUN.nc, and otherwise the other format]",
)
@folder_option("Folder for them.  [default: the source's]")
@click.option("--time", metavar="TIME", callback=seconds, help="Only this time, as 3600 or 1h.")
@click.option(
    "--input",
    "input_file",
    metavar="CASE.input",
    type=PATH,
    help="Supplies the map and levels that a binary file leaves out.",
)
@click.option("--sounding-time", metavar="DATE", help="Which of a file's, as 2011-05-22T12.")
@click.option("--gzip", "compressed", is_flag=True, help="Compress ARPS's files.")
@click.option("--overwrite", is_flag=True, help="Replace files of the same names.")
def convert(source: Path, target: Path | None, **choices: Any) -> None:
    """Convert to and from ARPS's own files.

    A grid-base file, such as RUN.netgrdbas, stands for all the times of its run. A TARGET such as
    RUN.nc or RUN.bin003600 gives the new name, the format and the time. A sounding in any format
    becomes a .snd file.
    """
    from arpspy.preprocessing.conversion import convert as conversion

    paths = conversion.convert(source, target, **choices)
    click.echo("".join(f"  {path.name}\n" for path in paths), nl=False)
    click.echo(f"Written to {paths[0].parent.absolute()}")
