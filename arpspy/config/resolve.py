"""From the values given to settings: ARPS's overrides, then each option's own rules."""

from enum import StrEnum
from typing import Any

from arpspy.config.namelist_values import NamelistValues
from arpspy.config.options.boundaries import Lateral, Side
from arpspy.config.options.declare import Option
from arpspy.config.options.domain import Geometry, Stretching, TerrainKind
from arpspy.config.options.start import BaseStateKind, InitialSource, Perturbation
from arpspy.config.printing import choices, described, limits, literal
from arpspy.config.settings import Settings
from arpspy.config.table import kind_of, members

OPPOSITE_SIDES = (("wbc", "ebc"), ("sbc", "nbc"))
CLOSURES_WITHOUT_CONSTANT = (2, 4, 5)  # values of tmixopt
# What pt0opt = 7 stands for: the viscous flow of Shapiro (1993), in a periodic box.
BELTRAMI_KEYS = {
    **dict.fromkeys(("wbc", "ebc", "sbc", "nbc", "tbc", "bbc"), 2),
    "tmixopt": 1, "tmixcst": 1.0, "tmixvert": 0,
    "initial_flow": "beltrami", "flow_speed": 2.0, "flow_waves": (2.0, 1.0, 1.0),
}  # fmt: skip


def resolve(given: NamelistValues) -> Settings:
    """The settings, in which a value that is reported as wrong is replaced by its default."""
    table = given.table
    values = table.defaults | given.values
    if values["hdmpfmt"] >= 100:  # the hundreds ask ARPS to split its files
        values["hdmpfmt"] %= 100
    implied = _implied_by_files(values)
    implied |= _implied(values | implied)
    values |= implied
    faults = {}
    for key, option in table.active.items():
        try:
            values[key] = _as_choice(option, values[key])
        except ValueError:
            faults[key] = f"expected {', '.join(choices(option))}; found {literal(values[key])}"
            values[key] = option.default
    settings = table.settings_from(values)
    for key, option in table.active.items():
        if option.when and not option.when(settings):
            continue
        fault = faults.get(key) or _range_fault(option, values[key])
        if fault:
            given.report.invalid_keys.add(key)
            values[key] = option.default
        if implied.get(key) is Side.ZERO_GRADIENT:
            given.report.notice(given.place(key), f"{key} becomes 3, like the side opposite")
        message = fault or _refusal(option, values[key])
        if message and key not in implied:
            given.report.problem(given.place(key), f"{key}: {message}")
    return table.settings_from(values)


def _implied_by_files(values: dict[str, Any]) -> dict[str, Any]:
    if values["initopt"] != InitialSource.HISTORY and not values["base_from_inigbf"]:
        return {}
    return {
        "base_from_inigbf": True, "inibasopt": BaseStateKind.SOUNDING, "ternopt": TerrainKind.FILE,
        "pt0opt": Perturbation.NONE,
    }  # fmt: skip


def _implied(values: dict[str, Any]) -> dict[str, Any]:
    """The values that follow from others, whatever the file says, as in ARPS."""
    implied = _implied_sides(values)
    if values["strhopt"] == Stretching.UNIFORM:
        implied["dzmin"] = values["dz"]
    if values["inibasopt"] == BaseStateKind.CONSTANT_DENSITY:
        implied["bsnesq"] = True
    if values["hydrostatic"]:  # held buoyancy would jolt a w that has no inertia
        implied["ptsmlstp"] = True
    if values["tmixopt"] in CLOSURES_WITHOUT_CONSTANT:
        implied["tmixcst"] = 0.0
    if abs(values["dtrad"]) < values["dtbig"] / 2:
        implied["radopt"] = 0
    if not values["mstout"]:
        implied["rainout"] = implied["prcout"] = False
    if values["pt0opt"] == Perturbation.BELTRAMI:
        implied |= BELTRAMI_KEYS
    return implied


def _implied_sides(values: dict[str, Any]) -> dict[str, Any]:
    sides: dict[str, Any] = {}
    for pair, plane in zip(OPPOSITE_SIDES, (Geometry.YZ_PLANE, Geometry.XZ_PLANE), strict=True):
        if values["lbcopt"] == Lateral.EXTERNAL:
            sides |= dict.fromkeys(pair, Side.EXTERNAL)
        elif values["runmod"] in (plane, Geometry.COLUMN):
            sides |= dict.fromkeys(pair, Side.PERIODIC)
        elif any(values[key] == Side.ZERO_GRADIENT for key in pair):
            sides |= {key: Side.ZERO_GRADIENT for key in pair if values[key] != Side.ZERO_GRADIENT}
    return sides


def _as_choice(option: Option, value: Any) -> Any:
    """A switch as a bool, and a choice as a member of its enumeration."""
    kind = kind_of(option)
    if issubclass(kind, StrEnum):
        return kind(value.lower())
    if not members(option):
        return value
    if value in members(option):
        return kind(value)
    if option.otherwise is None:
        raise ValueError(value)
    return option.otherwise


def _range_fault(option: Option, value: Any) -> str:
    outside = (
        (option.above is not None and value <= option.above)
        or (option.least is not None and value < option.least)
        or (option.most is not None and value > option.most)
    )
    return f"expected a value {limits(option)}, found {literal(value)}" if outside else ""


def _refusal(option: Option, value: Any) -> str:
    nearest = option.nearest(value)
    if nearest == value:
        return ""
    refusal = f"arpspy lacks {described(value)}; the nearest value it has is {described(nearest)}"
    if nearest in option.in_words:
        refusal += f": {option.in_words[nearest]}, which --set {option.key}={nearest} selects"
    return refusal
