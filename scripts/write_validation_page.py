"""Rewrite the cases of docs/validation.md from the JSON file of `arpspy validate --json`."""

import argparse
import json
from pathlib import Path
from typing import Any

from arpspy.validation.case import ValidationCase, shipped_cases

PAGE = Path(__file__).parent.parent / "docs" / "validation.md"
DIVIDER = "<!-- scripts/write_validation_page.py writes what follows. -->"


def section(case: ValidationCase, criteria: list[dict[str, Any]]) -> str:
    rows = ["| Measure | arpspy | Limit | Published |", "|---|---|---|---|"]
    for criterion in criteria:
        value = (
            "none"
            if criterion["value"] is None
            else f"{criterion['value']:.4g} {criterion['unit']}".strip()
        )
        verdict = "" if criterion["passed"] else " **missed**"
        cells = criterion["measure"], value + verdict, criterion["limit"], criterion["published"]
        rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n\n".join([f"### `{case.name}`", case.title, "\n".join(rows), case.method])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("criteria", type=Path, help="the JSON file of a run of every case")
    criteria = json.loads(parser.parse_args().criteria.read_text(encoding="utf-8"))
    cases = shipped_cases()
    if lacking := cases.keys() - {criterion["case"] for criterion in criteria}:
        parser.error(f"the file has no criteria of {', '.join(sorted(lacking))}")
    met = sum(criterion["passed"] for criterion in criteria)
    parts = [
        PAGE.read_text(encoding="utf-8").partition(DIVIDER)[0] + DIVIDER,
        f"The {len(cases)} cases meet {met} of their {len(criteria)} criteria.",
        *(
            section(case, [m for m in criteria if m["case"] == name])
            for name, case in cases.items()
        ),
    ]
    PAGE.write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
