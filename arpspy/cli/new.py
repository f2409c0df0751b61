"""`arpspy new`: a shipped case, copied to the working folder."""

import os
import shutil
from pathlib import Path

import click

from arpspy.errors import InputError, OutputError


@click.command()
@click.argument("name", required=False)
def new(name: str | None) -> None:
    """Copy a shipped case here; without a name, list them."""
    from arpspy.config.shipped import (
        description,
        find_input,
        shipped_inputs,
        shipped_soundings,
        shipped_templates,
    )
    from arpspy.config.text import read_text

    if name is None:
        inputs = shipped_inputs() | shipped_templates()
        width = max(map(len, inputs))
        for stem, path in inputs.items():
            click.echo(f"{stem:{width}}  {description(path)}")
        return

    template = shipped_templates().get(name.removesuffix(".input"))
    source = template or find_input(name)
    if os.path.lexists(source.name):
        raise InputError(f"{source.name} is already here; move it, or work in another folder")
    soundings = [
        path for path in shipped_soundings().values() if f"'{path.name}'" in read_text(source)
    ]
    _copy(source)
    for sounding in soundings:
        if os.path.lexists(sounding.name):
            click.echo(f"Kept the {sounding.name} that is already here; the case will read it")
        else:
            _copy(sounding)
    if template:
        click.echo(f"Set its place and date, and then: arpspy prepare {source.name} SOURCE...")
    else:
        click.echo(f"Run it with: arpspy run {source.name}")


def _copy(source: Path) -> None:
    try:
        shutil.copyfile(source, source.name)
    except OSError as error:
        if os.path.lexists(source.name):
            Path(source.name).unlink()
        raise OutputError(f"{source.name}: cannot write it here: {error.strerror}") from error
    click.echo(f"Wrote {source.name}")
