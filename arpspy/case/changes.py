"""How a case differs from an earlier one, in what a resumed run or a branch must keep."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from arpspy.case.fingerprints import (
    BASE_FIELDS,
    BASE_STATE,
    BOUNDARIES,
    BOUNDARY_FIELDS,
    CONTENTS,
    INITIAL_STATE,
    PARENT,
    PLUGINS,
    fingerprints,
    listed,
)
from arpspy.case.loading import Case, recorded_settings
from arpspy.config.boundary_files import MAX_NAMED, BoundaryFile
from arpspy.config.printing import literal
from arpspy.config.settings import Settings
from arpspy.config.table import table_of, values_of
from arpspy.model.registry import option_table

_keys_of = option_table().keys_of

# Each of these may change, but may not turn its file on or off.
FILE_SWITCHES = {"hdmpfmt", "tmaxmin", "tenergy"}
_TIMES = {"tstop", "hdmpopt", "thisdmp", "tstrtdmp", "numhdmp", "hdmptim", "trstout"}
_PLACES = {"dirname", "checkpoints_kept", "sndfile", "inifile", "inigbf", "exbcname", "timeopt"}
_BUBBLES = {"pt0opt", "ptpert0", *(f"pt0{what}{d}" for what in ("rad", "ctr") for d in "xyz")}

KEPT_ON_RESUMING = (
    option_table().active.keys() - _keys_of("job", "parallel", "arps_output") - _TIMES - _PLACES
)
# The grid, and the base state from which the stored fields depart.
KEPT_IN_A_BRANCH = (
    _keys_of("domain", "terrain", "start", "profiles") - _BUBBLES - _PLACES - {"initopt", "rstinf"}
) | {"moist", "bsnesq", "equivalent_theta", "total_water"}

EXTENSIONS = "extensions"


def changes(
    case: Case, earlier: Settings, attributes: Mapping[str, Any], keys: Collection[str]
) -> list[str]:
    """A phrase for each of `keys` that has changed. Files count by content, where that is known."""
    now, then = values_of(case.settings), values_of(earlier)
    prints = fingerprints(case) if attributes else {}
    altered = {name for name, value in prints.items() if attributes.get(name, value) != value}
    found = []
    for key, option in table_of(case.settings).active.items():
        if key not in keys or key not in then:
            continue
        name = CONTENTS.get(key, "")
        if option.when and not option.when(case.settings):
            if name in altered:
                found.append(f"inigbf or inifile holds other values in the place of {key}")
        elif name in attributes:
            if name in altered:
                found.append(f"{key} names a file with other values")
        elif bool(now[key]) != bool(then[key]) if key in FILE_SWITCHES else now[key] != then[key]:
            found.append(f"{key} was {_shown(then[key])} and is {_shown(now[key])}")
    if altered & {BASE_STATE, BASE_FIELDS}:
        found.append("inigbf names a file with another base state")
    if INITIAL_STATE in altered:
        found.append("inifile names a file with other values")
    sounding = attributes.get("sounding", "").split()
    if case.sounding and sounding and _as_stored(case.sounding.text).split() != sounding:
        found.append("sndfile names another sounding")
    return found


def extension_changes(case: Case, attributes: Mapping[str, Any]) -> list[str]:
    """Likewise for a user's tracers, forcings and processes, and the options of those."""
    now, then = case.extensions.names, str(attributes.get(EXTENSIONS, "")).splitlines()
    found = [f"the {name} of the earlier run is not given" for name in then if name not in now]
    found += [f"the {name} is new" for name in now if name not in then]
    table = table_of(case.settings)
    if not found and (own := table.active.keys() - option_table().active.keys()):
        found += changes(case, recorded_settings(attributes["namelist"], case.path, table), {}, own)
    return found


def boundary_changes(
    case: Case, boundaries: Sequence[BoundaryFile], attributes: Mapping[str, Any], reached: float
) -> tuple[list[str], list[str]]:
    """Phrases on changed boundary files: those read by the time `reached`, and those to come."""
    then, now = (
        {float(time): digest for digest, time in listed(prints.get(BOUNDARIES, ""))}
        for prints in (attributes, case.fingerprints)
    )
    last_read = min((time for time in then if time >= reached), default=math.inf)
    altered = [each for each in boundaries if then.get(each.time) not in (None, now[each.time])]

    def phrases(files: list[BoundaryFile], ending: str) -> list[str]:
        names = ", ".join(each.file.path.name for each in files[:MAX_NAMED])
        more = f" and {len(files) - MAX_NAMED} more" * (len(files) > MAX_NAMED)
        return [f"exbcname: the boundary data of {names}{more} have changed {ending}"] * bool(files)

    read = phrases([each for each in altered if each.time <= last_read], "since the run read them")
    coming = phrases([each for each in altered if each.time > last_read], "before their turn")
    fields = case.fingerprints.get(BOUNDARY_FIELDS)
    if fields and (before := attributes.get(BOUNDARY_FIELDS, fields)) != fields:
        coming.append(f"exbcname: the fields in every boundary file were {before} and are {fields}")
    return read, coming


def tolerated_changes(case: Case, attributes: Mapping[str, Any]) -> list[str]:
    """Phrases on changed files that may well leave the run as it was."""
    then, now = (dict(listed(each.get(PLUGINS, ""))) for each in (attributes, case.fingerprints))
    found = [
        f"the plugin {name} "
        + ("has changed" if name in now.values() else "has changed or is gone")
        for digest, name in then.items()
        if digest not in now
    ]
    if then:  # otherwise the run may have begun before plugins were recorded
        new = (name for digest, name in now.items() if digest not in then)
        found += [f"the plugin {name} is new" for name in new if name not in then.values()]
    parent = case.fingerprints.get(PARENT)
    if parent and attributes.get(PARENT, parent) != parent:
        found.append("rstinf is not the checkpoint that this branch began from, and is not read")
    return found


def _as_stored(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "")


def _shown(value: Any) -> str:
    return ", ".join(map(literal, value)) if isinstance(value, tuple) else literal(value)
