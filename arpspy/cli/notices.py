"""Notices, which may quote a file's own text."""

import click

from arpspy.config.text import harmless


def notify(text: str) -> None:
    click.echo(f"notice: {harmless(text)}", err=True)
