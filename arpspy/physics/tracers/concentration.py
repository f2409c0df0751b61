"""Point-source emission and first-order decay of the passive tracer, which has no buoyancy.

∂c/∂t = E/V − λ c,        with V the volume of the cell that holds a source of strength E
"""

import math

import numpy as np

from arpspy.config.options.dynamics import Integrator
from arpspy.config.report import Findings
from arpspy.config.settings import Settings
from arpspy.grid.grid import Grid
from arpspy.numerics.stencil import Point
from arpspy.physics.tracers.blob import tracer_blob
from arpspy.physics.tracers.concentration_options import (
    ConcentrationOptions,
    PointSource,
    check_blob,
    check_sources,
    has_concentration,
)
from arpspy.state.budget_terms import OF_SCALARS, Term
from arpspy.state.context import Context
from arpspy.state.fields import Scalar
from arpspy.state.process import Phase, Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels


class Concentration(Process):
    """Integrated exactly over each update, so a source emits the same whatever the step."""

    phase = Phase.ADJUSTMENT
    options = ConcentrationOptions
    budget_term = Term("source", "sources and decay", ("tracer_cc",), OF_SCALARS)
    fields = (
        Scalar("tracer", "1", "passive tracer", history_name="cc", tracer=True, positive=True,
               initial=tracer_blob),
    )  # fmt: skip

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return has_concentration(settings)

    @classmethod
    def check(cls, settings: Settings) -> Findings:
        if cls.is_active(settings):
            yield from check_sources(settings)
            yield from check_blob(settings)

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, time, tracer = (
            context.grid,
            context.settings.time,
            context.settings.of(ConcentrationOptions),
        )
        self._decay_rate = tracer.decay_rate
        # In steps, from the level at which the last stage finds its tendencies to the step's end.
        self._time_step, self._lead = (
            context.time_step,
            1 if time.integrator == Integrator.LEAPFROG else 0.5,
        )
        area = grid.dx * grid.dy / grid.map_factor**2
        volume = np.broadcast_to(area * grid.thickness(), grid.tile.shape)
        self._sources = [
            (source, cell, source.strength / float(volume[cell]))
            for source in tracer.sources
            if (cell := _cell_of(source, grid)) is not None
        ]

    def adjust(self, new: State, levels: TimeLevels) -> None:
        dt, rate = levels.scalar_dt, self._decay_rate
        now = levels.time + self._lead * self._time_step.step
        if rate:
            new.tracer[...] *= math.exp(-rate * dt)
        for source, cell, emission_rate in self._sources:
            first, last = max(source.start, now - dt), min(source.end, now)
            if (active := last - first) > 0:
                effective_time = -math.expm1(-rate * active) / rate if rate else active
                new.tracer[cell] += emission_rate * effective_time * math.exp(-rate * (now - last))


def _cell_of(source: PointSource, grid: Grid) -> Point | None:
    """Its index in this tile's arrays, if the tile holds it."""
    tile, (x, y, z) = grid.tile, source.cell
    along, across = (y, x) if tile.rotated else (x, y)
    index = []
    for axis, number in ((tile.y, across), (tile.z, z), (tile.x, along)):
        local = 0 if axis.cells == 1 else number - axis.offset
        if not 0 <= local < axis.cells:
            return None
        index.append(axis.first + local)
    return index[0], index[1], index[2]
