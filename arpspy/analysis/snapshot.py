"""One record of a history, with stored and derived fields alike as numpy arrays."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np
import xarray as xr

from arpspy.analysis.derived import DERIVED, inputs_of
from arpspy.analysis.interpolation import Array
from arpspy.analysis.record import HistoryRecord
from arpspy.errors import InputError
from arpspy.io.cf import TRUE_HEIGHTS

CONTRIBUTION = "contribution"  # the attribute of a file whose fields are differences between runs
# The derived fields whose difference follows from the differences of the fields that they need.
ADDITIVE = {"u_centre", "v_centre", "w_centre", "uprt", "vprt", "pt", "p", "condensate"}


def is_contribution(history: xr.Dataset) -> bool:
    """Whether this is a pure or joint contribution from `arpspy factors`, not a state of air."""
    return CONTRIBUTION in history.attrs


def missing_fields(history: xr.Dataset, name: str) -> list[str]:
    """The stored fields that `name` needs and that the history does not hold."""
    if name in history.variables:
        return []
    if name not in DERIVED or (is_contribution(history) and name not in ADDITIVE):
        return [name]
    return sorted(
        {root for need in inputs_of(history, name) for root in missing_fields(history, need)}
    )


def spelling_in(dataset: xr.Dataset, name: str) -> str:
    """A name in any case, as the file spells it. An exact match comes first."""
    if name in dataset.variables:
        return name
    stored = (each for each in map(str, dataset.variables) if each.lower() == name.lower())
    return name if name in DERIVED else next(stored, name.lower())


def require(history: xr.Dataset, names: Iterable[str]) -> None:
    """Refuse the names that the history can neither read nor derive, each with its cause."""
    source = history.encoding.get("source", "the history")
    stored = {*map(str, history), *TRUE_HEIGHTS.values()}
    offered = sorted(n for n in {*stored, *DERIVED} if not missing_fields(history, n))
    problems = []
    for name in names:
        missing = missing_fields(history, name)
        if missing == [name] and name in DERIVED:
            problems.append(
                f"{source}: {name} cannot be derived from differences between runs; "
                f"separate it too, with arpspy factors --field {name}"
            )
        elif missing and name in DERIVED:
            problems.append(f"{source}: {name} needs {', '.join(missing)}, which the file lacks")
        elif missing:
            hints = "".join(f"; did you mean {n}?" for n in get_close_matches(name, offered, 1))
            problems.append(f"{source}: no field {name}{hints or '.'} It has {' '.join(offered)}")
    if problems:
        raise InputError(*problems)


class Snapshot(HistoryRecord):
    """The state at one time. Each field is read or derived once, in double precision."""

    def can_contour(self, name: str) -> bool:
        """Whether threshold contours of a field mean anything. Those of a difference do not."""
        return name in self and not is_contribution(self.history)

    def __contains__(self, name: str) -> bool:
        return not missing_fields(self.history, name)

    def _load(self, name: str) -> Array:
        if name in self.history.variables:
            return super()._load(name)
        require(self.history, [name])
        # The last record of an unstable run holds values for which no formula is defined.
        with np.errstate(all="ignore"):
            return DERIVED[name].compute(self, *map(self.centred, inputs_of(self.history, name)))
