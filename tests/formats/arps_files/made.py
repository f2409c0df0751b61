"""Small files of every kind, with every field that the kind can hold."""

from datetime import datetime

import numpy as np

from arpspy.case.loading import make_settings
from arpspy.config.arps_attributes import arps_attributes
from arpspy.formats.arps_files.kinds import Kind, Sizes
from arpspy.formats.arps_files.variables import CONTENTS, PERTURBATIONS, TABLE, dimension_lengths
from arpspy.formats.arps_files.writing import write_arps

SIZES = Sizes(7, 6, 5)
DATE = datetime(1977, 5, 20, 21, 10)
SETTINGS = make_settings(**SIZES._asdict(), initime="1977-05-20.21:00:00")
CLOCKS = {Kind.HISTORY: {"Time": 600.0}, Kind.BOUNDARY: {"CTIME": DATE}}


def fields(kind, types=3, totals=True):
    random, lengths = np.random.default_rng(7), dimension_lengths(SIZES, 2, types)
    left_out = PERTURBATIONS if totals else {name.removesuffix("PRT") for name in PERTURBATIONS}
    made = {
        name: random.uniform(1, 13, TABLE[name].shape(lengths)).astype(TABLE[name].dtype)
        for name in CONTENTS[kind]
        if name not in left_out
    }
    for axis in "xy":
        if f"{axis}_stag" in made:
            made[f"{axis}_stag"] = 1000 * np.arange(-1, lengths[axis], dtype="f4")
    return made


def write(path, kind, format, variables=None):
    variables = CLOCKS.get(kind, {}) | (fields(kind) if variables is None else variables)
    write_arps(path, kind, format, SIZES, arps_attributes(SETTINGS, kind), variables)
    return path
