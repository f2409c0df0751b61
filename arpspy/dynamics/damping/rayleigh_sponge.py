"""Rayleigh damping: the sponge layer, which absorbs gravity waves before they reach the lid.

∂φ/∂t = −ν (φ − φ̄),        ν = ν₀ sin²(π/2 · (z − z_base)/(z_lid − z_base))
"""

import numpy as np

from arpspy.grid.grid import face_means, shifted
from arpspy.jit import recordable
from arpspy.numerics.relaxation import relax
from arpspy.numerics.stencil import Field, Region, X, Y, Z
from arpspy.state.context import Context, TimeLevels
from arpspy.state.state import State


def layer_rate(height: Field, base: float, lid: float, rate_at_lid: float) -> Field:
    if base >= lid:
        return np.zeros_like(height)
    depth = np.clip((height - base) / (lid - base), 0.0, 1.0)
    return rate_at_lid * np.sin(0.5 * np.pi * depth) ** 2


def damped_region(context: Context, rate: Field, reach: int = 0) -> Region:
    """From `reach` levels below the lowest that any tile damps."""
    undamped_levels = context.reductions.minimum((~rate.any(axis=(0, 2))).sum())
    region = context.grid.tile.region
    return region._replace(bottom=max(region.bottom, int(undamped_levels) - reach))


class RayleighSponge:
    def __init__(self, context: Context) -> None:
        grid, sponge, lid = context.grid, context.settings.sponge, context.grid.levels[-1]
        on_faces = layer_rate(grid.height(Z), sponge.base_height, lid, sponge.rayleigh_rate)
        in_cells = 0.5 * (on_faces + shifted(on_faces, Z, -1))
        self._base = context.base
        self._rates = {
            "u": grid.coefficient(face_means(in_cells, X)),
            "v": grid.coefficient(face_means(in_cells, Y)),
            "w": grid.coefficient(on_faces),
            "theta": grid.coefficient(in_cells),
        }
        self._region = damped_region(context, in_cells)

    @recordable
    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        for name, rate in self._rates.items():
            relax(tendency[name], levels.lagged[name], self._base.of(name), rate, self._region)
