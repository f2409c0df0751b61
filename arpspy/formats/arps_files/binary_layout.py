"""The records of ARPS's unformatted files, as both the reader and the writer need them.

A header's record is a row of numbers. Each is named for its attribute, or is "" if unused.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from arpspy.formats.arps_files.attributes import (
    HISTORY_FLAGS,
    MAP,
    MOTION,
    PLACE,
    POSITIONS,
    SPECTRA,
)
from arpspy.formats.arps_files.kinds import Kind
from arpspy.formats.arps_files.variables import CONTENTS, TABLE

HISTORY_VERSION, SOIL_VERSION = "005.30 Binary Data", "* 005.00 GrADS Soilvar Data"
VERSION_LENGTH, LINE_LENGTH = 40, 80
DATE = ("month", "day", "year", "hour", "minute", "second")


class RecordLayout(NamedTuple):
    integers: tuple[str, ...] = ()
    reals: tuple[str, ...] = ()

    def format(self, byte_order: str) -> str:
        return f"{byte_order}{len(self.integers)}i{len(self.reals)}f"


def _filled(length: int, *names: str, last: Sequence[str] = ()) -> tuple[str, ...]:
    return (*names, *[""] * (length - len(names) - len(last)), *last)


PLANE_SIZES = RecordLayout(("nx", "ny"))
GROUND_PLACE = RecordLayout(reals=_filled(20, *PLACE, *MAP))  # in surface and soil files
TERRAIN_FLAGS = RecordLayout(_filled(20, "", "MAPPROJ"))
TERRAIN_PLACE = RecordLayout(reals=_filled(20, *PLACE, "", "", *MAP))
SURFACE_FLAGS = RecordLayout(
    _filled(20, "MAPPROJ", "STYPFLG", "VTYPFLG", "LAIFLG", "RFNSFLG", "VEGFLG", "NDVIFLG", "nstyp")
)
SOIL_SIZES = RecordLayout(("nx", "ny", "nzsoil"))
SOIL_FLAGS = RecordLayout(_filled(
    18, "MAPPROJ", "TSOILFLG", "QSOILFLG", "WCANPFLG", "", "SNOWDFLG", "STYPFLG", "ZPSOILFLG",
    last=["nstyp"],
))  # fmt: skip
BOUNDARY_SIZES = RecordLayout(("nx", "ny", "nz"), ("DX", "DY", "DZ", "CTRLAT", "CTRLON"))
_HAIL_FIRST = {"QGBCFLG": "QHBCFLG", "QHBCFLG": "QGBCFLG"}
BOUNDARY_FLAGS = RecordLayout(_filled(
    40, *(_HAIL_FIRST.get(flag, flag) for flag in CONTENTS[Kind.BOUNDARY].values()),
    last=["nscalar"],
))  # fmt: skip
HISTORY_COMMENTS = RecordLayout(("nocmnt",))
HISTORY_SIZES = RecordLayout(("nx", "ny", "nz", "nzsoil"))
HISTORY_SWITCHES = RecordLayout((*HISTORY_FLAGS, "nscalar", "", "MAPPROJ", *DATE))
HISTORY_SPECIES = RecordLayout(_filled(30, *POSITIONS[:-1], last=["P_CC", "mphyopt"]))
HISTORY_PLACE = RecordLayout(reals=_filled(
    30, *MOTION, *MAP, *SPECTRA, last=["TSTOP", "THISDMP", "LATITUD", "CTRLAT", "CTRLON"]
))  # fmt: skip
HISTORY_EXTRAS = (
    RecordLayout(_filled(20, "nstyp", "PRCFLG", "RADFLG", "FLXFLG", "", "SNOWFLG")),
    RecordLayout(reals=_filled(20)),
)


def stored_shape(name: str, lengths: Mapping[str, int]) -> tuple[int, ...]:
    """Every axis is as long as its faces. Cells repeat their last value to fill it."""
    return tuple(lengths.get(f"{axis}_stag", lengths[axis]) for axis in TABLE[name].dimensions)


def data_records(
    kind: Kind, names: Sequence[str], lengths: Mapping[str, int]
) -> Iterator[tuple[str, tuple[int, ...]]]:
    """For each record of values in turn: its variable, and the index of the part that it holds."""
    if kind == Kind.SOIL:
        for name in names:
            yield from ((name, part) for part in np.ndindex(TABLE[name].shape(lengths)[:-2]))
        return
    # The variables alternate, one soil type at a time. A single type has no share and no mean.
    for axis, neighbours in groupby(names, lambda name: TABLE[name].dimensions[0]):
        group = list(neighbours)
        if not axis.startswith("nstyp"):
            yield from ((name, ()) for name in group)
        elif lengths["nstyp"] == 1:
            yield from ((name, (0,)) for name in group if name != "STYPFRCT")
        else:
            yield from ((name, (part,)) for part in range(lengths[axis]) for name in group)
