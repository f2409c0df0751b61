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
from arpspy.validation.criteria import Reading
from arpspy.validation.trial import Trial


class Picture(NamedTuple):
    caption: str
    figure: Figure


Findings = Iterator[Reading | Picture]
Check = Callable[[Trial], Findings]


@dataclass(frozen=True)
class Case:
    """`seconds` is the time on one core, compiling aside; `full_seconds` is that with --full."""

    name: str
    title: str
    method: str
    check: Check
    seconds: float
    full_seconds: float

    def cost(self, full: bool) -> float:
        return self.full_seconds if full else self.seconds


def case(seconds: float, full_seconds: float | None = None) -> Callable[[Check], Case]:
    """Make a case of a function that runs the model and yields marks, readings and pictures.

    The function has the name of its input. Its docstring is shown to the reader: the first line
    as the title, and the paragraphs after it as the method.
    """

    def declare(check: Check) -> Case:
        title, _, method = (inspect.getdoc(check) or "").partition("\n")
        return Case(check.__name__, title, method.strip(), check, seconds, full_seconds or seconds)

    return declare


def shipped_cases() -> dict[str, Case]:
    """Every case in the modules of `cases/`, in the order of their names."""
    found = {
        item.name: item
        for module in pkgutil.iter_modules(cases.__path__, f"{cases.__name__}.")
        for item in vars(import_module(module.name)).values()
        if isinstance(item, Case)
    }
    return dict(sorted(found.items()))


def find_cases(names: Iterable[str]) -> list[Case]:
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
