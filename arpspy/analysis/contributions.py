"""The factor separation of Stein and Alpert, as in Pielke's section 12.7.

With f_T the run in which just the factors T are on, the contribution of a set S of factors is

    f̂_S = Σ (−1)^(|S| − |T|) f_T, over all the subsets T of S,

and the contributions of all the sets add up to the run with every factor on. Runs are subtracted
cell by cell, so over different terrain it is the same level that is compared, not the same height.
"""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis.history import GRID
from arpspy.analysis.interpolation import Array
from arpspy.analysis.snapshot import CONTRIBUTION, Snapshot, missing_fields
from arpspy.analysis.species import hydrometeor, is_tracer
from arpspy.formats.netcdf3 import Variable
from arpspy.io.netcdf import write_records

BASE, FULL, RESIDUAL = "base", "full", "residual"
# A run without the process has none of these, nor its hydrometeors and tracers. Other fields, such
# as a soil temperature, have no natural zero.
ZERO_IF_ABSENT = {
    "qv", "condensate", "relative_humidity", "tke", "kmh", "kmv", "rain", "rainc", "prcrate",
    "prcratec", "runoff", "shacc", "evapacc", "usflx", "vsflx", "ptsflx", "qvsflx", "shflx",
    "lhflx", "reflectivity",
}  # fmt: skip
CATEGORIES = {"soiltyp", "vegtyp"}

Histories = Mapping[str, xr.Dataset]  # by `name_of` the factors, the base first, the full run last


class PartStatistics(NamedTuple):
    """Of one field in one part at one time. Every point of the grid counts alike."""

    time: float
    field: str
    part: str  # or the `full` run, or the `residual`: the sum of the parts less that run
    rms: float
    least: float
    greatest: float
    units: str


def subsets(names: Sequence[str]) -> list[tuple[str, ...]]:
    """None of them, each alone, each pair, and so on."""
    return [chosen for size in range(len(names) + 1) for chosen in combinations(names, size)]


def name_of(chosen: Sequence[str]) -> str:
    return "+".join(chosen) or BASE


def meaning_of(chosen: Sequence[str]) -> str:
    if len(chosen) > 1:
        return f"Joint contribution of {', '.join(chosen[:-1])} and {chosen[-1]}"
    return f"Pure contribution of {chosen[0]}" if chosen else "Base, with every factor off"


def separable(members: Histories, unknown: Collection[str] = ()) -> tuple[list[str], list[str]]:
    """The fields that have a value in every member, and the rest.

    The `unknown` ones are those that some member had but did not write.
    """
    names = dict.fromkeys(str(name) for member in members.values() for name in member.data_vars)
    fields = [name for name in names if name not in {*GRID, *CATEGORIES}]
    kept = [
        name
        for name in fields
        if (_zero_if_absent(members, name) and name not in unknown)
        or not any(missing_fields(member, name) for member in members.values())
    ]
    return kept, [name for name in fields if name not in kept]


def _zero_if_absent(members: Histories, name: str) -> bool:
    return name in ZERO_IF_ABSENT or any(
        hydrometeor(member, name) or is_tracer(member, name) for member in members.values()
    )


def write_part(
    path: Path, chosen: Sequence[str], members: Histories, fields: Sequence[str], factors: str
) -> None:
    """Write one part as a history, on the terrain of the member with just its factors on.

    One field of one record is held at a time. `factors` tells the reader what they are.
    """
    own = members[name_of(chosen)]
    terms = [((-1) ** (len(chosen) - len(t)), members[name_of(t)]) for t in subsets(chosen)]
    forms = {name: _template(members, name) for name in fields} | {n: own[n].variable for n in GRID}

    def values(name: str, record: int = 0) -> Array:
        if name in GRID:
            return Snapshot(own, record)[name]
        total = np.zeros([size for axis, size in forms[name].sizes.items() if axis != "time"])
        for sign, member in terms:
            total += sign * _values(member, name, record)
        return total

    variables = [
        Variable(
            name,
            tuple(map(str, form.dims)),
            form.dtype,
            # The standard name of a difference is not that of the field.
            {k: v for k, v in form.attrs.items() if k != "standard_name" or name in GRID},
            None if "time" in form.dims else partial(values, name),
        )
        for name, form in sorted(forms.items(), key=lambda item: item[1].ndim)
    ]
    # Only the base is a state of the air, which its input reproduces.
    attributes = {k: v for k, v in own.attrs.items() if not (chosen and k == "namelist")}
    attributes |= {"title": f"{own.attrs.get('title', '')}: {meaning_of(chosen)}"}
    attributes |= {"factors": factors} | ({CONTRIBUTION: name_of(chosen)} if chosen else {})
    write_records(path, attributes, own.sizes, variables, values)


def measure(parts: Histories, full: xr.Dataset, record: int) -> Iterator[PartStatistics]:
    """The size of each field in each part as it was written, and how well the parts add up."""
    time = float(full["time"][record])
    for name, form in parts[BASE].data_vars.items():
        if "time" not in form.dims:
            continue
        field = str(name)
        size = partial(_statistics, time, field, str(form.attrs.get("units", "")))
        whole = _values(full, field, record)
        residual = -whole
        for part, history in parts.items():
            values = _values(history, field, record)
            residual = residual + values
            yield size(part, values)
        yield size(FULL, whole)
        yield size(RESIDUAL, residual)


def _statistics(time: float, field: str, units: str, part: str, values: Array) -> PartStatistics:
    rms = math.sqrt(np.mean(values**2))
    return PartStatistics(time, field, part, rms, float(values.min()), float(values.max()), units)


def _values(history: xr.Dataset, name: str, record: int) -> Array:
    state = Snapshot(history, record)
    return state[name] if name in state else np.zeros(())


def _template(members: Histories, name: str) -> xr.Variable:
    """The field in the member where it has a time axis, if any, and the higher precision."""
    forms = (member.variables[name] for member in members.values() if name in member.variables)
    return max(forms, key=lambda form: (form.ndim, form.dtype.itemsize))
