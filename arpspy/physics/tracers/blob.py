"""The blob of tracer that a run may start with. It has the place and size of the first bubble."""

import numpy as np

from arpspy.grid.terrain import squared_distance
from arpspy.numerics.stencil import Field
from arpspy.physics.tracers.concentration_options import Blob, ConcentrationOptions
from arpspy.state.context import Context


def tracer_blob(context: Context) -> Field:
    settings, grid = context.settings, context.grid
    kind, bubble, geometry = (
        settings.of(ConcentrationOptions).blob,
        settings.start.bubble(0),
        settings.domain.geometry,
    )
    if kind is None or settings.start.from_files:
        return np.zeros(grid.tile.shape)
    x, y = grid.positions()
    x, y, height = x - bubble.centre_x, y - bubble.centre_y, grid.height()
    horizontal = squared_distance(geometry, x, y, bubble.radius_x, bubble.radius_y)
    vertical = ((height - bubble.centre_z) / bubble.radius_z) ** 2
    if kind == Blob.COLUMN:
        shape = (horizontal < 1) & (height <= bubble.radius_z)
    elif kind == Blob.BOX:
        within = {"x": abs(x) <= bubble.radius_x, "y": abs(y) <= bubble.radius_y}
        shape = vertical <= 1
        for direction in geometry.directions_of(bubble.radius_x, bubble.radius_y):
            shape = shape & within[direction]
    else:
        distance = np.sqrt(horizontal + vertical)
        profile = np.cos(np.pi / 2 * distance) ** 2 if kind == Blob.SMOOTH_ELLIPSOID else 1.0
        shape = np.where(distance < 1, profile, 0.0)
    return np.broadcast_to(settings.of(ConcentrationOptions).strengths[0] * shape, grid.tile.shape)
