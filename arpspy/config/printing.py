"""Formats settings as a namelist, and option values for messages and the manual."""

from enum import IntEnum
from typing import Any

from arpspy.config.options.declare import Option
from arpspy.config.options.names import GROUPS
from arpspy.config.settings import Settings
from arpspy.config.table import kind_of, members, table_of, values_of
from arpspy.config.text import quote


def format_namelist(settings: Settings) -> str:
    """An input file that gives these settings, and that Fortran ARPS reads too."""
    table, values = table_of(settings), values_of(settings)
    lines: dict[str, list[str]] = {group: [] for group in GROUPS}
    for key, option in table.options.items():
        if key in table.active or values[key] != option.default:
            lines[option.group] += _assignments(option, values[key])
    return "".join(f"&{group}\n{''.join(body)}/\n" for group, body in lines.items())


def _assignments(option: Option, value: Any) -> list[str]:
    if not option.size:
        return [f"  {option.key} = {literal(value)},\n"]
    # Zeros are spelt out where the default has something else.
    padded = value + (kind_of(option)(),) * (len(option.default) - len(value))
    return [f"  {option.key}({n}) = {literal(item)},\n" for n, item in enumerate(padded, start=1)]


def literal(value: Any) -> str:
    """A value as a namelist spells it."""
    if isinstance(value, str):
        return quote(str(value))
    return repr(value if isinstance(value, float) else int(value))


def described(value: Any) -> str:
    """A value with its meaning, where it has a name: `4 (open)`."""
    if isinstance(value, bool):
        return "1 (on)" if value else "0 (off)"
    if isinstance(value, IntEnum):
        return f"{value} ({value.name.lower().replace('_', ' ')})"
    return literal(value)


def choices(option: Option) -> list[str]:
    """The values that arpspy has of a switch or a choice. Other options have no such list."""
    return [described(value) for value in members(option) if option.nearest(value) == value]


def limits(option: Option) -> str:
    """The range of a number: `from 0 to 1`."""
    if option.least is not None and option.most is not None:
        return f"from {option.least:g} to {option.most:g}"
    bounds = (("above", option.above), ("of at least", option.least), ("up to", option.most))
    return " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
