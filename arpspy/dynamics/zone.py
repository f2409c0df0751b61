"""The zone along open sides in which the fields are drawn toward a target (Davies 1976).

    ∂φ/∂t = −ν (φ − φ_target),        ν = ν₀/(1 + (d/d₀)²)

d counts cells from the nearest open side's ring, and ν is zero from the zone's width on.
"""

from collections.abc import Mapping

import numpy as np

from arpspy.dynamics.sponge import relax
from arpspy.grid.axis import Axis, Edge
from arpspy.grid.context import Context, Instant
from arpspy.grid.fields import Role, fields_of
from arpspy.grid.grid import face_means
from arpspy.grid.state import State
from arpspy.stencil import Coefficient, Field, X, Y


class RelaxationZone:
    """Relaxes the fields that `targets` names. Whoever owns those arrays may change them in place
    between steps. The default is the base state, for every field but TKE."""

    def __init__(self, context: Context, targets: Mapping[str, Coefficient] | None = None) -> None:
        grid, specs = context.grid, fields_of(context.settings, Role.PREDICTED)
        if targets is None:
            targets = {s.name: context.base.of(s.name) for s in specs if s.name != "tke"}
        in_cells = _rate_in_cells(context)
        on_faces = {stagger: grid.plane(face_means(in_cells, stagger)) for stagger in (X, Y)}
        centred = grid.plane(in_cells)
        self._terms = [
            (spec.name, targets[spec.name], on_faces.get(spec.stagger or (0, 0, 0), centred))
            for spec in specs
            if spec.name in targets
        ]
        self._region = grid.tile.region

    def add_tendency(self, tendency: State, instant: Instant) -> None:
        for name, target, rate in self._terms:
            relax(tendency[name], instant.lagged[name], target, rate, self._region)


def _rate_in_cells(context: Context) -> Field:
    tile, options = context.grid.tile, context.settings.boundaries
    depth = np.minimum(_depth(tile.x)[None, None, :], _depth(tile.y)[:, None, None])
    weight = 1 / (1 + (depth / options.zone_half_width) ** 2)
    return np.where(depth < options.zone_width, options.zone_rate * weight, 0.0)


def _depth(part: Axis) -> Field:
    """Zero in the ring of an open side, and one in the first physical cell."""
    numbers, axis, nowhere = part.numbers(), part.domain, np.full(part.length, np.inf)
    from_low = numbers + 1 if axis.low is Edge.OPEN else nowhere
    from_high = axis.cells - numbers if axis.high is Edge.OPEN else nowhere
    return np.minimum(from_low, from_high)
