"""Notices, which may quote a file's own text."""

import click

from arpspy.config.text import sanitised


def notify(text: str) -> None:
    click.echo(f"notice: {sanitised(text)}", err=True)
