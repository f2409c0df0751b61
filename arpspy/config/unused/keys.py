"""Which of the keys that have no effect in a run deserve a notice.

An override or a key of `&arpspy` is always meant. ARPS's inputs, though, list every key whether it
is in use or not. One of those is taken to be meant if the input leaves out the switch that it
needs, or where its entry in the tables says so.
"""

from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.declare import Option
from arpspy.config.options.start import Perturbation
from arpspy.config.printing import literal
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.config.table import values_of
from arpspy.config.unused.conditions import Values
from arpspy.config.unused.ignored import REASONS
from arpspy.config.unused.requirements import OVERRULED_BY, REQUIREMENTS


def unused_keys(settings: Settings, given: NamelistValues, replaced: set[str]) -> Findings:
    """`replaced` holds the keys that a user's process reads, for which the tables do not speak."""
    values = values_of(settings)
    for key, value in given.values.items():
        option, overridden = given.table.options[key], given.is_overridden(key)
        usual = value == option.default
        asked = overridden and not (usual and value in (0, (0,), "", ("",)))
        if key in replaced or key not in given.places:
            continue
        if key not in given.table.active:
            if key in REASONS and (asked or REASONS[key].matters.holds(values)):
                yield key, f"has no effect: {REASONS[key].text}"
        elif overridden and _is_overruled(key, value, values):
            yield key, f"{OVERRULED_BY[key]} makes it {literal(values[key])}"
        elif (asked or not usual) and (message := _unmet(option, settings, values, given)):
            yield key, message


def _is_overruled(key: str, value: object, values: Values) -> bool:
    has_own_notice = values["pt0opt"] == Perturbation.BELTRAMI
    return key in OVERRULED_BY and value != values[key] and not has_own_notice


def _unmet(option: Option, settings: Settings, values: Values, given: NamelistValues) -> str:
    overridden, own = given.is_overridden(option.key), option.group == "arpspy"
    if option.key not in REQUIREMENTS:
        idle = option.when and not option.when(settings) and values[option.key] != option.default
        return "has no effect in this run" if idle and (overridden or own) else ""
    needs, meant = REQUIREMENTS[option.key]
    unmet = [need for need in needs if not need.holds(values)]
    switches = [key for need in unmet for key in need.keys]
    if not unmet or (overridden and not given.values[option.key] and _is_switch(option)):
        return ""
    if not overridden:
        if all(any(map(given.is_overridden, need.keys)) for need in unmet):
            return ""  # an override has switched its scheme off
        if not (own or meant.holds(values) or given.values.keys().isdisjoint(switches)):
            return ""
    return f"has no effect, as it needs {' and '.join(need.text for need in unmet)}"


def _is_switch(option: Option) -> bool:
    return isinstance(option.default, int)
