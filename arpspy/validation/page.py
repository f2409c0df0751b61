"""The validation report: one page of HTML that needs no script and no network."""

import platform
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from html import escape
from pathlib import Path
from urllib.parse import quote

from arpspy.config.shipped import shipped_inputs
from arpspy.config.text import read_text
from arpspy.validation.outcome import COLUMNS, Outcome, cells, summary, verdict
from arpspy.version import __version__

STYLE_SHEET = Path(__file__).with_name("page.css")
INTRODUCTION = (
    "Each case runs the ordinary model, or its microphysics alone, and is measured against an "
    "exact solution or a published result. A row without a limit is shown, but not judged."
)


class Html(str):
    """Finished markup. Any other string is escaped on its way into an element."""


def report_page(outcomes: Sequence[Outcome], links: Mapping[str, list[str]], full: bool) -> str:
    """The page, given the relative paths of each case's pictures."""
    title = "arpspy validation"
    head = _element(
        "head",
        Html('<meta charset="utf-8">'),
        Html('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        _element("title", title),
        _element("style", Html(STYLE_SHEET.read_text(encoding="utf-8"))),
    )
    origin = (
        f"arpspy {__version__}, {'full' if full else 'quick'} cases. "
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, "
        f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC."
    )
    body = _element(
        "body",
        _element("h1", title),
        _element("p", origin, kind="aside"),
        _element(
            "p", summary(outcomes), kind=f"summary {verdict(all(o.passed for o in outcomes))}"
        ),
        _element("p", INTRODUCTION),
        _table(("case", "flow", "criteria met", "result"), map(_contents_row, outcomes)),
        *(_section(outcome, links[outcome.case.name]) for outcome in outcomes),
    )
    return f"<!DOCTYPE html>\n{_element('html', head, body, lang='en')}\n"


def _contents_row(outcome: Outcome) -> list[str]:
    name, criteria = outcome.case.name, outcome.criteria
    met = f"{sum(criterion.passed for criterion in criteria)} of {len(criteria)}"
    return [_element("a", name, href=f"#{name}"), outcome.case.title, met, verdict(outcome.passed)]


def _section(outcome: Outcome, links: list[str]) -> Html:
    case = outcome.case
    return _element(
        "section",
        _element("h2", _element("code", case.name), " ", case.title.removesuffix(".")),
        *(_element("p", *_prose(paragraph)) for paragraph in case.method.split("\n\n")),
        _table(COLUMNS, map(cells, outcome.measurements), kind="criteria"),
        *(_element("p", cause, kind="failure") for cause in outcome.failures),
        *(_element("p", notice, kind="aside") for notice in outcome.notices),
        *(_figure(link, image.caption) for link, image in zip(links, outcome.images, strict=True)),
        *_input(case.name),
        _element("p", f"It took {outcome.seconds:.0f} s, with any compiling.", kind="aside"),
        id=case.name,
    )


def _figure(link: str, caption: str) -> Html:
    image = Html(f'<img src="{quote(link)}" alt="{escape(caption)}">')
    return _element("figure", image, _element("figcaption", *_prose(caption)))


def _input(name: str) -> Iterator[Html]:
    if path := shipped_inputs().get(name):
        summary = _element("summary", *_prose(f"The input, which `arpspy new {name}` copies"))
        yield _element("details", summary, _element("pre", read_text(path)))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str = "") -> Html:
    """The last cell of a row is its verdict."""
    lines = [_element("tr", *(_element("th", heading) for heading in headings))]
    for *texts, result in rows:
        last = _element("td", _element("b", result, kind=result) if result else "")
        lines.append(_element("tr", *(_element("td", text) for text in texts), last))
    return _element("div", _element("table", *lines, kind=kind), kind="scroll")


def _prose(text: str) -> list[str]:
    """Words between backticks are set as code."""
    parts = re.split(r"`([^`]+)`", text)
    return [_element("code", part) if index % 2 else part for index, part in enumerate(parts)]


def _element(tag: str, *children: str, kind: str = "", **attributes: str) -> Html:
    given = {"class": kind} | attributes
    opening = "".join(f' {name}="{escape(value)}"' for name, value in given.items() if value)
    content = "".join(child if isinstance(child, Html) else escape(child) for child in children)
    ending = "" if tag in ("a", "b", "code", "td", "th") else "\n"
    return Html(f"<{tag}{opening}>{content}</{tag}>{ending}")
