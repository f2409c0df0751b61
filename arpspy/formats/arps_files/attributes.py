"""The global attributes: their types, and the flags that say which fields a file has."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from arpspy.errors import InputError
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.variables import CONTENTS, PERTURBATIONS, SPECIES

UNWRITTEN = ("nzsoil", "nstyp", "mphyopt")  # not attributes in NetCDF
MAP = ("TRUELAT1", "TRUELAT2", "TRUELON", "SCLFCT")
PLACE = ("DX", "DY", "CTRLAT", "CTRLON")
MOTION = ("UMOVE", "VMOVE", "XGRDORG", "YGRDORG")
SPECTRA = (
    "NTCLOUD", "N0RAIN", "N0SNOW", "N0GRPL", "N0HAIL", "RHOICE", "RHOSNOW", "RHOGRPL", "RHOHAIL",
    "ALPHARAIN", "ALPHAICE", "ALPHASNOW", "ALPHAGRPL", "ALPHAHAIL",
)  # fmt: skip
LEVELS = ("DZ", "DZMIN", "ZREFSFC", "DLAYER1", "DLAYER2", "ZFLAT", "STRHTUNE")
REALS = frozenset((*MAP, *PLACE, *MOTION, *SPECTRA, *LEVELS, "TSTOP", "THISDMP", "LATITUD"))
HISTORY_FLAGS = (
    "GRDFLG", "BASFLG", "VARFLG", "MSTFLG", "ICEFLG", "TRBFLG", "SFCFLG", "RAINFLG", "LANDFLG",
    "TOTFLG", "TKEFLG",
)  # fmt: skip
LATER_FLAGS = ("PRCFLG", "RADFLG", "FLXFLG", "SNOWFLG")  # stored only with TOTFLG
POSITIONS = tuple(f"P_{name}" for name in SPECIES)
INTEGERS = frozenset((
    *HISTORY_FLAGS, *LATER_FLAGS, *POSITIONS, *UNWRITTEN, *CONTENTS[Kind.SURFACE].values(),
    *CONTENTS[Kind.SOIL].values(), *CONTENTS[Kind.BOUNDARY].values(),
    "PACKED", "MAPPROJ", "STRHOPT", "nocmnt", "nscalar",
))  # fmt: skip


def plain(attributes: Mapping[str, Any]) -> dict[str, Any]:
    """As Python's strings, numbers and tuples. One that should be a number must be."""
    found: dict[str, Any] = {}
    for name, value in attributes.items():
        values = np.ravel(value).tolist()
        found[name] = values[0] if len(values) == 1 else tuple(values)
        if name in REALS or name in INTEGERS:
            if not isinstance(found[name], int | float) or not np.isfinite(found[name]):
                raise InputError(f"is damaged: its {name} is not a number")
            found[name] = int(found[name]) if name in INTEGERS else float(found[name])
    return found


def with_flags(kind: Kind, attributes: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    """The attributes, with flags that agree with the fields."""
    species = [name for name in SPECIES if name in names]
    raised = {
        flags.split()[-1] for name, flags in CONTENTS[kind].items() if flags and name in names
    }
    if kind not in (Kind.HISTORY, Kind.GRID_BASE):
        flags = {flag: int(flag in raised) for flag in CONTENTS[kind].values() if flag}
        if kind == Kind.BOUNDARY:
            flags |= {f"{name}BCFLG": position for position, name in enumerate(species, 1)}
            flags["nscalar"] = len(species)
        return {**attributes, **flags}

    # A flag that governs no field of this file still tells of the run, and is kept.
    flags = {flag: int(flag in raised) for flag in (*HISTORY_FLAGS, *LATER_FLAGS)}
    kept = {"LANDFLG": 0} if "BASFLG" not in raised else {}
    if kind == Kind.GRID_BASE:
        kept |= {"TOTFLG": 1} | dict.fromkeys(LATER_FLAGS, 0)
    else:
        kept["ICEFLG"] = int(any(name in names for name in ("QI", "QS", "QG", "QH")))
        flags |= {"TOTFLG": int(PERTURBATIONS.isdisjoint(names)), "nscalar": len(species)}
        flags |= dict.fromkeys(POSITIONS, -1)
        flags |= {f"P_{name}": position for position, name in enumerate(species, 1)}
    return {**attributes, **flags, **{flag: attributes.get(flag, kept[flag]) for flag in kept}}
