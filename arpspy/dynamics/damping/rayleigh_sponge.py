"""Rayleigh damping: the sponge layer, which absorbs gravity waves before they reach the lid.

∂φ/∂t = −ν (φ − φ̄),        ν = ν₀ sin²(π/2 · (z − z_base)/(z_lid − z_base))
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from arpspy.config.options.declare import Options, option
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.grid.grid import face_means, shifted
from arpspy.jit import recordable
from arpspy.numerics.relaxation import relax
from arpspy.numerics.stencil import Field, Region, X, Y, Z
from arpspy.state.budget_terms import WORK, Term
from arpspy.state.context import Context
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class SpongeTarget(IntEnum):
    NONE = 0
    BASE_STATE = 1
    EXTERNAL = 2


@dataclass(frozen=True)
class SpongeOptions(Options):
    section = "sponge"

    target: SpongeTarget = option(
        "raydmp", "rayleigh_damping", SpongeTarget.NONE, "Reference state of Rayleigh damping",
    )  # fmt: skip
    rayleigh_rate: float = option(
        "cfrdmp", "rayleigh_damping", 1 / 300, "Rate at the lid", unit="1/s", least=0,
        when=lambda s: s.of(SpongeOptions).active,
    )  # fmt: skip
    base_height: float = option(
        "zbrdmp", "rayleigh_damping", 1.0e4, "Height of the layer's base", unit="m"
    )

    @property
    def active(self) -> bool:
        return self.target != SpongeTarget.NONE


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


class RayleighSponge(Process):
    phase = Phase.DAMPING
    options = SpongeOptions
    budget_term = Term("sponge", "the Rayleigh layer", WORK)

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.of(SpongeOptions).target == SpongeTarget.BASE_STATE

    @classmethod
    def notices(cls, settings: Settings) -> Findings:
        sponge, lid = settings.of(SpongeOptions), settings.domain.lid_height
        if cls.is_active(settings) and sponge.base_height >= lid:
            yield "raydmp", f"damps nothing, as zbrdmp is not below the lid at {lid:g} m"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, sponge, lid = (
            context.grid,
            context.settings.of(SpongeOptions),
            context.grid.levels[-1],
        )
        on_faces = layer_rate(grid.height(Z), sponge.base_height, lid, sponge.rayleigh_rate)
        in_cells = 0.5 * (on_faces + shifted(on_faces, Z, -1))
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
            base = self.context.base.of(self.context.fields[name])
            relax(tendency[name], levels.lagged[name], base, rate, None, self._region)
