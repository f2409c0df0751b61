"""Write docs/options.md from the option table."""

from pathlib import Path

from arpspy.config.options.declare import Option
from arpspy.config.options.ignored import IGNORED_OPTIONS
from arpspy.config.options.names import DROPPED, GROUPS, RENAMED
from arpspy.config.printing import choices, described, limits, literal
from arpspy.config.table import members
from arpspy.model.registry import option_table

PAGE = Path(__file__).parent.parent / "docs" / "options.md"

INTRODUCTION = """\
<!-- Written by scripts/write_option_reference.py from arpspy/config/options/. -->
# Options

An input is a Fortran namelist with the groups and keys of ARPS 5.3.4, plus the group `&arpspy`.
Groups may be left out or come in any order, and other programs' groups are skipped. A key that is
left out has ARPS's default. `--set KEY=VALUE` overrides any key, and `arpspy check --print` shows
the result.

A value that is not listed here is an error, which names the nearest one that arpspy has. The
options of a scheme that is off may hold any value of their type. Heights are above sea level.

Some values follow from others, whatever the input says:

| When | Then |
|---|---|
| `runmod` is 2, 3 or 4 | The unused sides are periodic, and one cell apart. |
| A side is 3 | So is the side opposite. |
| `strhopt = 0` | `dzmin` is `dz`. |
| `inibasopt = 6` | `bsnesq` is 1. |
| `tmixopt` is 2 or 4 | `tmixcst` is 0. |
| `pt0opt = 7` | A Beltrami flow of 2 m/s, six periodic boundaries and a viscosity of 1 m²/s. |
| `mstout = 0` | `rainout` and `prcout` are 0. |

[Your own case](own-case.md) has the syntax, where files are sought, and the limits on their size.
"""


def row(option: Option) -> str:
    default = option.default[0] if option.size else option.default
    shown = f"{default:g}" if isinstance(default, float) else literal(default)
    values = ", ".join(choices(option)) or limits(option).removeprefix("of ")
    if option.only is not None and not members(option):
        values = described(option.only)
    key = f"{option.key}(1:{option.size})" if option.size else option.key
    return f"| `{key}` | {option.meaning} | `{shown}` | {option.unit} | {values} |"


def page() -> str:
    lines = [INTRODUCTION]
    for group in GROUPS:
        rows = [row(option) for option in option_table().active.values() if option.group == group]
        idle = [f"`{o.key}`" for o in IGNORED_OPTIONS if o.group == group and not o.notice]
        lines += [f"## &{group}", ""]
        if rows:
            lines += ["| Key | Meaning | Default | Unit | Values |", "|---|---|---|---|---|"]
            lines += [*rows, ""]
        if idle:
            lines += [f"Accepted, with no effect: {', '.join(idle)}.", ""]
    lines += ["## Keys that get a notice", "", "| Key | Notice |", "|---|---|"]
    lines += [f"| `{o.key}`, unless 0 | {o.notice} |" for o in IGNORED_OPTIONS if o.notice]
    lines += [f"| `{old}` | an old spelling of `{new}` |" for old, (new, _) in RENAMED.items()]
    lines += [f"| `{old}` | an old key, not read; {reason} |" for old, reason in DROPPED.items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
