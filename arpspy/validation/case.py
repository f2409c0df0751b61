"""A validation case, and the search for those that are shipped."""

import inspect
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import NamedTuple

from matplotlib.figure import Figure

from arpspy.config.report import suggestion
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.validation import cases
from arpspy.validation.criteria import Measurement
from arpspy.validation.runner import CaseRunner


class CaseFigure(NamedTuple):
    caption: str
    figure: Figure


Findings = Iterator[Measurement | CaseFigure]
Check = Callable[[CaseRunner], Findings]


@dataclass(frozen=True)
class ValidationCase:
    """`seconds` is the time on one core, compiling aside; `full_seconds` is that with --full."""

    name: str
    title: str
    method: str
    check: Check
    seconds: float
    full_seconds: float
    has_input: bool = True

    def cost(self, full: bool) -> float:
        return self.full_seconds if full else self.seconds


def case(
    seconds: float, full_seconds: float | None = None, has_input: bool = True
) -> Callable[[Check], ValidationCase]:
    """Make a case of a function that runs the model and yields criteria, measurements and figures.

    The function has the name of its input, unless it tests a part of the model alone. Its docstring
    is shown to the reader: the first line as the title, and the paragraphs after it as the method.
    """

    def declare(check: Check) -> ValidationCase:
        title, _, method = (inspect.getdoc(check) or "").partition("\n")
        costs = seconds, full_seconds or seconds
        return ValidationCase(check.__name__, title, method.strip(), check, *costs, has_input)

    return declare


def shipped_cases() -> dict[str, ValidationCase]:
    """Every case in the modules of `cases/`, in the order of their names."""
    found = {
        item.name: item
        for module in pkgutil.iter_modules(cases.__path__, f"{cases.__name__}.")
        for item in vars(import_module(module.name)).values()
        if isinstance(item, ValidationCase)
    }
    return dict(sorted(found.items()))


def find_cases(names: Iterable[str]) -> list[ValidationCase]:
    """The cases of these names, each once; or all of them, if there is no name."""
    known = shipped_cases()
    wanted = list(dict.fromkeys(name.removesuffix(".input") for name in names))
    problems = [
        f"no validation case is called '{excerpt(name)}'"
        + (suggestion(name, known) or "; `arpspy validate --list` names them")
        for name in wanted
        if name not in known
    ]
    if problems:
        raise InputError(*problems)
    return [known[name] for name in wanted or known]
