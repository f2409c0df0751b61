"""The factors of a study, and the member that each set of them makes."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from arpspy.analysis.contributions import BASE, FULL, RESIDUAL, name_of, subsets
from arpspy.case.changes import changes
from arpspy.case.loading import Case, load_case
from arpspy.config.namelist import KEY
from arpspy.config.namelist_values import OVERRIDE, NamelistValues
from arpspy.config.report import Report
from arpspy.config.table import OptionTable, table_of
from arpspy.config.text import excerpt
from arpspy.errors import InputError
from arpspy.experiments.sweep.inputs import announced, check_inputs
from arpspy.experiments.sweep.members import MAX_MEMBERS, Member, as_list, in_brackets, split_items
from arpspy.model.extensions import Extensions
from arpspy.model.registry import option_table
from arpspy.simulation.branch import branch
from arpspy.simulation.schedule import make_output_schedules

Keys = Mapping[str, object]

GRID_KEYS = option_table().keys_of("domain")
GRID_KEYS |= {"grdtrns", "umove", "vmove"}  # a grid that moves otherwise lies elsewhere
BOOKKEEPING_KEYS = option_table().keys_of("job", "parallel", "output")


class Factor(NamedTuple):
    """A key that one of the two states does not give has the input's value in that state."""

    name: str
    on: Keys
    off: Keys


def read_states(option: str, texts: Iterable[str]) -> dict[str, dict[str, str]]:
    """The keys of each factor, from texts such as `bubble:pt0opt=1,ptpert0=(2,3)`."""
    states: dict[str, dict[str, str]] = {}
    for text in texts:
        name, _, assignments = (part.strip() for part in text.partition(":"))
        try:
            if name in states:
                raise ValueError(f"{name} is given twice; join its keys with commas")
            states[name] = _read_keys(assignments)
        except ValueError as fault:
            raise InputError(f"{option} {excerpt(text)}: {fault}") from None
    return states


def declare(on: Mapping[str, Keys], off: Mapping[str, Keys], table: OptionTable) -> list[Factor]:
    """Factors that have names fit for files, and of which no two set the same key."""
    factors = [Factor(name, on.get(name, {}), off.get(name, {})) for name in {**on, **off}]
    if not factors:
        raise InputError("name at least one factor, with --factor or --off")
    if 2 ** len(factors) > MAX_MEMBERS:
        count = f"{len(factors)} factors make {2 ** len(factors)} members"
        raise InputError(f"{count}, and the most is {MAX_MEMBERS}")
    problems = [
        f"a factor's name: expected a letter and then letters, digits, _ or -, other than "
        f"{BASE}, {FULL} and {RESIDUAL}; found '{excerpt(name)}'"
        for name, _, _ in factors
        if not re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII)
        or name.lower() in (BASE, FULL, RESIDUAL)
    ]
    for first, second in combinations(factors, 2):
        if shared := sorted({key for key, _ in _slots(first, table) & _slots(second, table)}):
            problems.append(
                f"the factors {first.name} and {second.name} both set {', '.join(shared)}, "
                "so one would undo the other"
            )
    if problems:
        raise InputError(*problems)
    return factors


def members_of(factors: Sequence[Factor]) -> list[Member]:
    """Each is named after the factors that are on in it. The base is first, the full run last."""
    return [
        Member(
            name_of(chosen),
            {
                key: value
                for name, on, off in factors
                for key, value in (on if name in chosen else off).items()
            },
        )
        for chosen in subsets([factor.name for factor in factors])
    ]


def load_members(
    path: Path, factors: Sequence[Factor], shared: Keys, folder: Path, extensions: Extensions
) -> dict[str, Case]:
    """Each member's case, once it is sure that their histories can be subtracted."""
    members = members_of(factors)
    try:
        cases = {
            each.name: branch(load_case(path, each.over(shared), extensions))[0]
            for each in announced(members)
        }
    except InputError:
        check_inputs(
            path, members, shared, folder, extensions
        )  # says which members each fault concerns
        raise
    if not any(case.settings.output.writes_history for case in cases.values()):
        raise InputError(f"{path}: hdmpfmt: 0 writes no history, so there is nothing to separate")
    names = [factor.name for factor in factors]
    if problems := [problem for each in factors for problem in _faults(each, names, cases)]:
        raise InputError(*problems)
    return cases


def _faults(factor: Factor, names: Sequence[str], cases: Mapping[str, Case]) -> Iterator[str]:
    """A factor is tried with every set of the others, as it may act only where one is on."""
    pairs = [
        (cases[name_of(chosen)], cases[name_of([n for n in chosen if n != factor.name])])
        for chosen in subsets(names)
        if factor.name in chosen
    ]
    start = f"the factor {factor.name}"
    if moved := [text for on, off in pairs for text in changes(on, off.settings, {}, GRID_KEYS)]:
        yield f"{start} changes the grid ({moved[0]}), so its runs cannot be subtracted"
    elif any(_history_times(on) != _history_times(off) for on, off in pairs):
        yield f"{start} changes the times of the history, so its runs cannot be subtracted"
    elif not any(changes(on, off.settings, {}, _flow_keys(on)) for on, off in pairs):
        has, other, option = ("on", "off", "--off") if factor.on else ("off", "on", "--factor")
        hint = f"; if the input has it {has}, give the values that switch it {other} to {option}"
        yield f"{start} changes nothing in the flow{'' if factor.on and factor.off else hint}"


def _history_times(case: Case) -> set[float]:
    table = make_output_schedules(case.settings)
    steps = table.history.steps(table.first, table.last)
    return {round(case.settings.time.seconds_in(step), 6) for step in steps}


def _flow_keys(case: Case) -> set[str]:
    return table_of(case.settings).active.keys() - BOOKKEEPING_KEYS


def _slots(factor: Factor, table: OptionTable) -> set[tuple[str, int]]:
    given = NamelistValues(
        OVERRIDE.source, Report(), table
    )  # its faults are reported when the members are read
    given.override(factor.on)
    given.override(factor.off)
    return given.slots


def _read_keys(text: str) -> dict[str, str]:
    keys: dict[str, str] = {}
    for item in split_items(text):
        key, _, value = (part.strip() for part in item.partition("="))
        if not (value and re.fullmatch(KEY, key)):
            raise ValueError("expected NAME:KEY=VALUE[,KEY=VALUE], with an array as KEY=(V1,V2)")
        if key.lower() in keys:
            raise ValueError(f"{key} comes twice")
        keys[key.lower()] = as_list(value[1:-1].strip()) if in_brackets(value) else value
    return keys
