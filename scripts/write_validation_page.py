"""Rewrite the cases of docs/validation.md from the JSON file of `arpspy validate --json`."""

import argparse
import json
from pathlib import Path
from typing import Any

from arpspy.validation.case import Case, shipped_cases

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
DIVIDER = "<!-- scripts/write_validation_page.py writes what follows. -->"


def section(case: Case, marks: list[dict[str, Any]]) -> str:
    rows = ["| Measure | arpspy | Limit | Published |", "|---|---|---|---|"]
    for mark in marks:
        value = "none" if mark["value"] is None else f"{mark['value']:.4g} {mark['unit']}".strip()
        verdict = "" if mark["passed"] else " **missed**"
        cells = mark["measure"], value + verdict, mark["limit"], mark["published"]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n\n".join([f"### `{case.name}`", case.title, "\n".join(rows), case.method])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("marks", type=Path, help="the JSON file of a run of every case")
    marks = json.loads(parser.parse_args().marks.read_text(encoding="utf-8"))
    cases = shipped_cases()
    if lacking := cases.keys() - {mark["case"] for mark in marks}:
        parser.error(f"the file has no marks of {', '.join(sorted(lacking))}")
    met = sum(mark["passed"] for mark in marks)
    parts = [
        PAGE.read_text(encoding="utf-8").partition(DIVIDER)[0] + DIVIDER,
        f"The {len(cases)} cases meet {met} of their {len(marks)} marks.",
        *(section(case, [m for m in marks if m["case"] == name]) for name, case in cases.items()),
    ]
    PAGE.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
