"""`arpspy prepare`: the initial and boundary files of a forecast or a nest."""

from pathlib import Path

import click

from arpspy.cli.case import case_argument, read_overrides, row, set_option
from arpspy.cli.folders import folder_option
from arpspy.cli.notices import notify
from arpspy.config.text import command_line

FILE = click.Path(path_type=Path)


def _offset(ctx: click.Context, _: click.Parameter, text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise click.BadParameter(f"expected X,Y in metres, found '{text}'") from None
    return x, y


def _names(ctx: click.Context, _: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs = [[part.strip() for part in text.partition("=")] for text in texts]
    if wrong := [text for text, pair in zip(texts, pairs, strict=True) if not all(pair)]:
        raise click.BadParameter(f"expected KEY=VARIABLE, found '{wrong[0]}'")
    return {key: variable for key, _, variable in pairs}


@click.command()
@case_argument
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=FILE)
@click.option(
    "--terrain", metavar="FILE", type=FILE, multiple=True,
    help="Heights finer than the source's. For several tiles, repeat it or give their folder.",
)  # fmt: skip
@click.option(
    "--name", "names", metavar="KEY=VARIABLE", multiple=True, callback=_names,
    help="Name a variable by hand, as --name temperature=TMP or terrain=z. May be repeated.",
)  # fmt: skip
@click.option(
    "--offset", metavar="X,Y", callback=_offset,
    help="In a parent with no map: where the nest's south-west corner lies, in metres.",
)  # fmt: skip
@click.option(
    "--smooth", metavar="N", type=int, default=2, show_default=True,
    help="Passes of the terrain's 1-2-1 filter.",
)  # fmt: skip
@folder_option("Folder for the files.  [default: that of the input]")
@set_option
@click.option("--overwrite", is_flag=True, help="Replace files that were prepared earlier.")
def prepare(
    path: Path,
    sources: tuple[Path, ...],
    terrain: tuple[Path, ...],
    names: dict[str, str],
    offset: tuple[float, float] | None,
    smooth: int,
    output: Path | None,
    assignments: tuple[str, ...],
    overwrite: bool,
) -> None:
    """Make initial and boundary files from analyses or a parent run."""
    from arpspy.config.printing import literal
    from arpspy.preprocessing.preparation.preparing import prepare_case

    prepared = prepare_case(
        path, sources, read_overrides(assignments), terrain=terrain, names=names, offset=offset,
        smooth=smooth, output=output, overwrite=overwrite,
        on_date=lambda date: click.echo(row("Time", date)),
    )  # fmt: skip
    for notice in prepared.notices:
        notify(notice)
    (lowest, highest), slope = prepared.ground, prepared.steepest_slope
    click.echo(row("Source", prepared.source))
    click.echo(row("Ground", f"{lowest:.0f} to {highest:.0f} m; the steepest slope is {slope:.2g}"))
    click.echo(row("Files", f"{len(prepared.files)} in {prepared.files[0].parent.absolute()}"))
    if prepared.changes:
        keys = ", ".join(f"{key} = {literal(value)}" for key, value in prepared.changes.items())
        click.echo(f"To use them, {path.name} needs {keys}. {prepared.input.name} has these.")
    click.echo(f"Run it with: arpspy run {command_line(prepared.input)}")
