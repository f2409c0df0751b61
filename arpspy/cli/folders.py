"""The option `-o DIR`, which most commands have."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def folder_option(meaning: str, file_okay: bool = True) -> Callable[[Command], Command]:
    """With `file_okay`, it is left to the command to say why a file will not do."""
    kind = click.Path(file_okay=file_okay, path_type=Path)
    return click.option("-o", "--output", metavar="DIR", type=kind, help=meaning)


def pictures_option(command: Command) -> Command:
    meaning = "Folder for the pictures.  [default: RUN_plots, beside the history]"
    return folder_option(meaning, file_okay=False)(command)
