"""How a case differs from an earlier one, in what a resumed run or a branch must keep."""

import hashlib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from arpspy.case.loading import Case, recorded_settings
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

CONTENTS = {"terndta": "terrain_sha256", "sfcdtfl": "surface_sha256", "soilinfl": "soil_sha256"}
EXTENSIONS = "extensions"
BASE_STATE = "base_state_sha256"


def fingerprints(case: Case) -> dict[str, str]:
    """Hashes of the arrays that were read from files, under their names as attributes."""
    found = {}
    if case.start_files and (air := case.sounding):
        found[BASE_STATE] = _digest([air.pressure, air.theta, air.vapour, air.u, air.v])
    if case.elevation:
        found[CONTENTS["terndta"]] = _digest([case.elevation.height])
    if case.surface_map:
        read = {"sfcdtfl": case.surface_map.planes, "soilinfl": case.surface_map.soil}
        for key, planes in read.items():
            if planes:
                found[CONTENTS[key]] = _digest(planes[name] for name in sorted(planes))
    return found


def changes(
    case: Case, earlier: Settings, attributes: Mapping[str, Any], keys: Collection[str]
) -> list[str]:
    """A phrase for each of `keys` that has changed. Files count by content, where that is known."""
    now, then, prints = values_of(case.settings), values_of(earlier), fingerprints(case)
    found = []
    for key, option in table_of(case.settings).active.items():
        if key not in keys or key not in then or (option.when and not option.when(case.settings)):
            continue
        if (name := CONTENTS.get(key, "")) in attributes:
            if prints.get(name, attributes[name]) != attributes[name]:
                found.append(f"{key} names a file with other values")
        elif bool(now[key]) != bool(then[key]) if key in FILE_SWITCHES else now[key] != then[key]:
            found.append(f"{key} was {_shown(then[key])} and is {_shown(now[key])}")
    if (
        prints.get(BASE_STATE)
        and attributes.get(BASE_STATE, prints[BASE_STATE]) != prints[BASE_STATE]
    ):
        found.append("inigbf names a file with another base state")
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


def _as_stored(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "")


def _digest(arrays: Iterable[Any]) -> str:
    return hashlib.sha256(b"".join(array.astype(">f8").tobytes() for array in arrays)).hexdigest()


def _shown(value: Any) -> str:
    return ", ".join(map(literal, value)) if isinstance(value, tuple) else literal(value)
