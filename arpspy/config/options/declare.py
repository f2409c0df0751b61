"""How an option is declared. The declaration drives parsing, checks, printing and the manual."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias, TypeVar

T = TypeVar("T")
# `Settings`, which is built from the sections in this folder and so cannot be imported here.
Sections: TypeAlias = Any
Condition = Callable[[Sections], bool]


@dataclass(frozen=True)
class Option:
    """One key of an input file."""

    key: str
    group: str
    default: Any
    meaning: str
    unit: str = ""
    above: float | None = None
    least: float | None = None
    most: float | None = None
    # The most elements that an array holds. Its tuple omits trailing zeros and blanks,
    # but is never empty.
    size: int = 0
    # The values that arpspy lacks, each with the nearest one that it has.
    lacks: Mapping[Any, Any] = field(default_factory=dict)
    # What some of those nearest values select, for the message that offers one.
    in_words: Mapping[Any, str] = field(default_factory=dict)
    # The one value that arpspy has, where it lacks all the others.
    only: Any = None
    # What any integer that is not a listed choice means, where ARPS gives it a meaning.
    otherwise: Any = None
    # Whether the option matters in a run. Where it does not, any value of its type passes.
    when: Condition | None = None
    # Why a value other than zero, which asks ARPS for some output, gives none here.
    notice: str = ""

    def nearest(self, value: Any) -> Any:
        """`value` if arpspy has it, or else the nearest value that it has."""
        return self.lacks.get(value, value) if self.only is None else self.only


@dataclass(frozen=True)
class Options:
    """The namelist keys of one process: a frozen dataclass whose fields are made by `option`."""

    section: ClassVar[str] = ""  # if given, the options are also `settings.SECTION`


def option(
    key: str,
    group: str,
    default: T,
    meaning: str,
    *,
    when: Condition | None = None,
    **rules: Any,
) -> T:
    """Declare a dataclass field as the namelist key `key`. `rules` are fields of `Option`."""
    declared = Option(key, group, default, meaning, when=when, **rules)
    return field(default=default, metadata={"option": declared})


def element(values: tuple[float, ...], index: int) -> float:
    """One element of an array option, which is zero past the last one given."""
    return values[index] if index < len(values) else 0.0
