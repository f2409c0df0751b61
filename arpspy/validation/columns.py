"""Columns of air in which nothing acts but the model's sedimentation."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from arpspy.analysis.interpolation import Array
from arpspy.case.loading import make_settings
from arpspy.model.model import Model
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.sedimentation import MomentSedimentation
from arpspy.validation.bulk_schemes import ANALYTIC_MOIST_AIR


class Columns:
    """Separate columns of equal cells, in which the model's kernel makes things fall.

    Arrays are (z, column).
    """

    def __init__(self, levels: int, spacing: float, count: int = 1) -> None:
        size = {"nx": max(count, 8) + 3, "ny": 4, "nz": levels + 3, "dz": spacing, "runmod": 2}
        keys = ANALYTIC_MOIST_AIR | size | {"mphyopt": 1, "precision": "double", "pt0opt": 0}
        self._context = context = Model(make_settings(**keys)).context
        rows, self._levels, across = context.grid.tile.physical()
        self._row, self._across = rows.start, slice(across.start, across.start + count)
        self._kernel = MomentSedimentation(context)
        self._fields = [context.grid.zeros() for _ in range(6)]
        self.spacing, self.heights = spacing, spacing * (np.arange(levels)[:, None] + 0.5)

    def fall(
        self, moments: Sequence[Array], speeds: Sequence[Array], density: Array | float, dt: float
    ) -> tuple[list[Array], Array]:
        """The new moments, of which mass is the first, and the kg/m² that have landed."""
        context, count = self._context, len(moments)
        inside, landed = (self._row, self._levels, self._across), context.grid.plane()
        context.stored.dry_density[inside] = density
        for field, values in zip(self._fields, (*moments, *speeds), strict=False):
            field[...] = 0
            field[inside] = values
        own, falling = tuple(self._fields[:count]), tuple(self._fields[count : 2 * count])
        self._kernel.sediment(own, falling, landed, context.sparse.new_extent(), dt)
        return [field[inside].copy() for field in own], landed[self._row, self._across]

    def sediment(self, physics: BulkPhysics, cell: Cell, species: str) -> Array | float:
        """One species for `cell.dt`, as the model does it. Returns the kg/m² that have landed."""
        present = cell.q[species] > TRACE
        if not present.any():
            return 0.0
        cell.only_where(present, partial(physics.constrain, species=species))
        kinds = (cell.q, cell.n, cell.z)[: physics.moments[species]]
        with np.errstate(all="ignore"):  # in the empty cells, whose speeds are not used
            speeds = physics.fall_speeds(cell, species)
        moments, landed = self.fall([own[species] for own in kinds], speeds, cell.density, cell.dt)
        for kind, values in zip(kinds, moments, strict=True):
            kind[species] = values
        return landed
