"""Print pip constraints that pin each requirement in pyproject.toml to its lowest stated version.

`make lowest` installs them.
"""

import re
import tomllib
from pathlib import Path

PROJECT = Path(__file__).parents[1] / "pyproject.toml"


def requirements() -> list[str]:
    """Those that a user installs, with any extra but `dev`."""
    project = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]
    extras = (group for name, group in project["optional-dependencies"].items() if name != "dev")
    return [line for group in (project["dependencies"], *extras) for line in group]


def lowest(requirement: str) -> str:
    """`numba>=0.68,<0.69` gives `numba==0.68`. A constraint needs no marker."""
    if not (match := re.match(r"([\w.-]+)>=([\w.]+)", requirement)):
        raise ValueError(f"{PROJECT.name}: {requirement} must begin with its lowest version")
    return f"{match[1]}=={match[2]}"


if __name__ == "__main__":
    print(*map(lowest, requirements()), sep="\n")
