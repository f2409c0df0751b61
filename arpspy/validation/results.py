"""Where the results of a validation go: a JSON file, and a folder with a page and its pictures."""

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path

from arpspy.errors import InputError, OutputError
from arpspy.io.paths import make_folder
from arpspy.io.pictures import clear_pictures, list_picture, picture_folder
from arpspy.validation.criteria import Criterion
from arpspy.validation.outcome import Failure, Outcome
from arpspy.validation.page import report_page

PAGE = "index.html"


def claim_results(json_file: Path | None, report: Path | None, overwrite: bool) -> None:
    """Check before any case runs that the results can be written, and make their folders."""
    page = report and report / PAGE
    targets = [path for path in (json_file, page) if path]
    if json_file and page and page.resolve().is_relative_to(json_file.resolve()):
        raise InputError(f"{json_file}: the report needs this name; give --json another")
    for path in targets:
        if os.path.isdir(path):  # noqa: PTH112, as pathlib fails on an overlong name
            raise InputError(f"{path}: this is a folder; expected the name of a file")
    pictures = sorted(picture_folder(page).glob("*.png")) if page else []
    taken = [path for path in [*targets, *pictures] if os.path.lexists(path)]
    if taken and not overwrite:
        advice = "replace the results with --overwrite, or choose another name"
        raise InputError(f"{taken[0]} is already there; {advice}")
    for path in targets:
        make_folder(path.parent)


def write_json(path: Path, outcomes: Sequence[Outcome]) -> None:
    """One row for each criterion. JSON has no NaN or infinity, so null stands for them."""
    rows = [
        _row(outcome.case.name, criterion) for outcome in outcomes for criterion in outcome.criteria
    ]
    _write(path, (json.dumps(rows, indent=2) + "\n").encode())


def write_report(folder: Path, outcomes: Sequence[Outcome], full: bool) -> Path:
    """Write the page and its pictures, in place of any that an earlier report had."""
    page = folder / PAGE
    clear_pictures(page)
    links: dict[str, list[str]] = {outcome.case.name: [] for outcome in outcomes}
    for outcome in outcomes:
        for number, image in enumerate(outcome.images, 1):
            path = picture_folder(page) / f"{outcome.case.name}_{number}.png"
            _write(path, image.png)
            list_picture(path)
            links[outcome.case.name].append(path.relative_to(folder).as_posix())
    _write(page, report_page(outcomes, links, full).encode())
    return page


def _row(name: str, criterion: Criterion) -> dict[str, object]:
    numbers = (criterion.value, criterion.least, criterion.most)
    value, least, most = (number if math.isfinite(number) else None for number in numbers)
    return {
        "case": name,
        "measure": criterion.measure,
        "value": value,
        "unit": criterion.unit,
        "limit": criterion.limit,
        "least": least,
        "most": most,
        "published": criterion.published,
        "passed": criterion.passed,
        "failure": criterion.cause if isinstance(criterion, Failure) else None,
    }


def _write(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror}") from error
