"""What the README and docs/ print: their links, headings and examples.

A fence is `sh`, `python`, `fortran` or `text`. With `file=NAME` after that, it is a file for the
reader to save.
"""

import re
import shlex
from functools import cache
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt

ROOT = Path(__file__).parent.parent
PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]


class Example(NamedTuple):
    """A line of shell, or a whole block of anything else."""

    language: str
    text: str
    file: str = ""

    @property
    def words(self):
        """Those of a command, up to any redirection."""
        return shlex.split(self.text.partition(" > ")[0], comments=True)


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse((ROOT / page).read_text(encoding="utf-8"))


def inline(page, *kinds):
    return [part for token in tokens(page) for part in token.children or () if part.type in kinds]


def section(page, heading):
    text = (ROOT / page).read_text(encoding="utf-8")
    return text.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def links(page):
    return [
        part.attrs.get("href") or part.attrs["src"] for part in inline(page, "link_open", "image")
    ]


def spans(page):
    """The code within sentences and tables."""
    return [part.content for part in inline(page, "code_inline")]


def anchors(page):
    """Those that GitHub makes of the headings."""
    found = tokens(page)
    titles = [found[n + 1].content for n, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def examples(page):
    for token in tokens(page):
        if token.type == "fence":
            language, _, file = token.info.partition(" file=")
            if language == "sh":
                lines = token.content.replace("\\\n", "").splitlines()
                commands = (Example(language, line) for line in lines)
                yield from (command for command in commands if command.words)
            else:
                yield Example(language, token.content, file)


def formulas(page):
    """The blocks that are indented rather than fenced."""
    return [token.content for token in tokens(page) if token.type == "code_block"]
