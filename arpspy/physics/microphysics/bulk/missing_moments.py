"""Higher moments for water that comes without them: from another scheme, or from the user."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from arpspy.numerics.stencil import Coefficient, Field
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.spectra import MIN_NUMBER
from arpspy.state.context import Context
from arpspy.state.state import State

WHOLE_TILE = (slice(None),) * 3


def diagnosed(
    context: Context, state: State, species: str, known: Sequence[Field],
    window: tuple[slice, ...] = WHOLE_TILE,
) -> list[Field]:  # fmt: skip
    """The moments that follow the `known` ones, in a window of the tile.

    With a known number, the sixth moment keeps the diagnosed spectrum's shape: Z N is fixed.
    """
    physics, base = context.find(BulkScheme).physics, context.base
    present = known[0] > TRACE

    def cells(values: Coefficient) -> NDArray[Any]:
        whole = np.broadcast_to(context.grid.broadcast(values), context.grid.tile.shape)
        return whole[window][present].astype(np.float64)

    q, n, z = (
        {name: np.zeros(present.sum()) for name, count in physics.moments.items() if count > order}
        for order in range(3)
    )
    q |= {VAPOUR: cells(state.vapour), species: known[0][present].astype(np.float64)}
    temperature = (cells(base.theta) + cells(state.theta)) * cells(base.exner)
    cell = Cell(cells(base.pressure), temperature, cells(base.dry_density), q, n, z)
    found = [np.zeros_like(known[0]) for _ in range(len(known), physics.moments[species])]
    with np.errstate(all="ignore"):  # in the halo
        physics.diagnose_moments(cell, species)
        if len(known) > 1:
            number = known[1][present]
            cell.z[species] *= np.where(number > MIN_NUMBER, cell.n[species] / number, 1.0)
        for values, moments in zip(found, (cell.n, cell.z)[len(known) - 1 :], strict=False):
            values[present] = moments[species]
    return found


def following(
    context: Context, state: State, species: str, known: Sequence[Field], window: tuple[slice, ...]
) -> list[Field]:
    """Likewise when the first moments of the state are replaced by the `known` ones.

    If the mass alone changes, what is added has the sizes that are diagnosed for the new total, and
    what is taken away has the sizes that were there.
    """
    found = diagnosed(context, state, species, known, window)
    if len(known) > 1:
        return found
    names = context.fields.moments_of(context.fields[species])
    (new,), (old, *higher) = known, (np.maximum(state[name][window], 0) for name in names)
    kept = np.minimum(new, old)
    share_kept, share_added = kept / np.maximum(old, TRACE), (new - kept) / np.maximum(new, TRACE)
    return [share_kept * was + share_added * own for was, own in zip(higher, found, strict=True)]
