"""The Davies (1976) relaxation zone along open sides, which nudges the fields to a target.

    ∂φ/∂t = −ν (φ − φ_target),        ν = ν₀/(1 + (d/d₀)²)

d counts cells from the nearest boundary cell, and ν is zero from the zone's width on.
"""

import numpy as np

from arpspy.config.options.boundaries import has_relaxation_zone
from arpspy.config.settings import Settings
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.grid import face_means
from arpspy.jit import recordable
from arpspy.numerics.relaxation import relax
from arpspy.numerics.stencil import Direction, Field, X, Y, Z
from arpspy.state.budget_terms import ZONE
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class RelaxationZone(Process):
    """Relaxes all but TKE to the state of inflowing air."""

    phase = Phase.DAMPING
    budget_term = ZONE

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_relaxation_zone(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        rates, specs = zone_rates(context), context.fields.prognostic
        self._terms = [(s.name, context.inflow(s), rates[s.stagger]) for s in specs if s.relaxed]
        self._region = context.grid.tile.region

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for name, target, rate in self._terms:
            extent = self.context.sparse.reach(name)
            relax(tendency[name], levels.lagged[name], target, rate, extent, self._region)


def zone_rates(context: Context) -> dict[Direction | None, Field]:
    """A plane of ν for each kind of point."""
    grid, in_cells = context.grid, _rate_in_cells(context)
    centred = grid.plane(in_cells)
    x, y = (grid.plane(face_means(in_cells, stagger)) for stagger in (X, Y))
    return {None: centred, X: x, Y: y, Z: centred}


def _rate_in_cells(context: Context) -> Field:
    tile, options = context.grid.tile, context.settings.boundaries
    depth = np.minimum(_depth(tile.x)[None, None, :], _depth(tile.y)[:, None, None])
    weight = 1 / (1 + (depth / options.zone_half_width) ** 2)
    return np.where(depth < options.zone_width, options.zone_rate * weight, 0.0)


def _depth(part: Axis) -> Field:
    """Zero in the boundary cells of an open side, and one in the first physical cell."""
    numbers, axis, nowhere = part.numbers(), part.domain, np.full(part.length, np.inf)
    from_low = numbers + 1 if axis.low is Edge.OPEN else nowhere
    from_high = axis.cells - numbers if axis.high is Edge.OPEN else nowhere
    return np.minimum(from_low, from_high)
