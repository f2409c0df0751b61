"""Domain translation: moves the grid so that it follows a storm (`grdtrns` 2 and 3).

A tracker sets a target velocity, and the grid accelerates to it. A sudden change would leave the
older leapfrog level displaced from the newer one, and so excite the computational mode.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from arpspy.config.options.dynamics import GridMotion
from arpspy.config.settings import Settings
from arpspy.dynamics.timestepping.stage import copy
from arpspy.grid.axis import Edge
from arpspy.jit import kernel, pointwise
from arpspy.numerics.stencil import (
    ZERO,
    Coefficient,
    Field,
    Point,
    Real,
    Region,
    X,
    Y,
    Z,
    after,
    at,
    before,
    column,
    point,
)
from arpspy.state.context import Context
from arpspy.state.fields import Volume
from arpspy.state.process import Process
from arpspy.state.state import State

ACCELERATION = 0.1  # m/s², of the grid
MAX_CHANGE = 10.0  # m/s, that one search for cells may ask for
CELL_UPDRAFT = 5.0  # m/s; air that rises faster belongs to a cell


@contextmanager
def moving_grid(context: Context) -> Iterator[None]:
    """Move the grid over the step just made. Then accelerate it toward the velocity that the
    trackers, which act within the block, have asked for."""
    frame, step = context.frame, context.time_step.step
    frame.origin += step * frame.velocity
    yield
    if context.settings.frame.follows:
        lag = frame.goal - frame.velocity
        frame.velocity = frame.goal - (lag - _limit_length(lag, ACCELERATION * step))


class CellTracker(Process):
    """Finds the centre X of the cells' upward mass flux, and asks for the velocity

        c = dX/dt + (X − the middle of the grid)/T

    which would bring that to the middle in the time T.
    """

    budget_term = None
    interval_key = "tceltrk"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.frame.tracks_cells

    @classmethod
    def interval_in(cls, settings: Settings) -> float:
        return settings.frame.search_interval

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, domain = context.grid, context.settings.domain
        self._options = context.settings.frame
        self._period = context.settings.time.period(self._options.search_interval)
        self._flux = np.zeros((grid.tile.y.length, grid.tile.x.length))
        self._positions = [position[:, 0, :] for position in grid.positions()]
        self._middle = 0.5 * np.array([domain.cells_x * domain.dx, domain.cells_y * domain.dy])
        self._free = _free_directions(context) & (self._options.motion == GridMotion.FOLLOW_CELLS)

    def after_step(self, state: State) -> None:
        if self.context.clock.ticks % self._period:
            return
        frame, interval = self.context.frame, self.context.settings.time.seconds_in(self._period)
        centre = self._find_centre(state)
        # Cells that were not there at the last search are taken to move with the grid.
        velocity = (frame.origin + centre - frame.cell_centre) / interval
        velocity = np.where(np.isnan(velocity), frame.goal, velocity)
        frame.cell_centre = frame.origin + centre
        if np.isfinite(centre).all():
            target = velocity + (centre - self._middle) / self._options.centring_time
            frame.goal = frame.goal + _limit_length(self._free * (target - frame.goal), MAX_CHANGE)

    def _find_centre(self, state: State) -> Field:
        context, flux = self.context, self._flux
        flux.fill(0)
        threshold = context.grid.real(CELL_UPDRAFT)
        _sum_cells(flux, state.w, context.mass[Z], threshold, context.grid.tile.region)
        moments = [_total(context, flux * position) for position in self._positions]
        return np.array(moments) / (_total(context, flux) or np.nan)


class PatternTracker(Process):
    """Asks for the mean, over a window of time, of the velocity (U, V) that best fits

        ∂S/∂t + U ∂S/∂x + V ∂S/∂y = 0,        S = max(w, 0)⁴

    by least squares at low levels (Gal-Chen 1982). The power picks out the main updraft.
    """

    budget_term = None
    fields = (
        Volume(
            "earlier_w",
            "m s-1",
            "w at the end of the last step",
            persistent=True,
            history_name="",
            stagger=Z,
        ),
    )
    interval_key = "twindow"

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return settings.frame.motion == GridMotion.FOLLOW_UPDRAFTS

    @classmethod
    def interval_in(cls, settings: Settings) -> float:
        return settings.frame.window

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        grid, options, time = context.grid, context.settings.frame, context.settings.time
        self._period = time.period(options.window)
        heights = grid.levels[1:-1] - grid.levels[0]
        levels = max(1, int(np.count_nonzero(heights <= options.pattern_depth)))
        bottom = grid.tile.z.first + 1
        self._region = grid.tile.region._replace(bottom=bottom, top=bottom + levels)
        self._sums = np.zeros((5, grid.tile.y.length, grid.tile.x.length))
        self._cell = np.array([grid.dx, grid.dy])
        self._free = _free_directions(context)

    def after_step(self, state: State) -> None:
        ticks = self.context.clock.ticks
        frame, time = self.context.frame, self.context.settings.time
        weight = time.ticks_in(self.context.time_step.step)
        frame.drift += weight * (frame.velocity + self._find_drift(state))
        if ticks % self._period == 0:
            count = min(self._period, ticks - time.ticks_in(time.start))
            frame.goal = np.where(self._free, frame.drift / count, frame.goal)
            frame.drift.fill(0)

    def _find_drift(self, state: State) -> Field:
        """Relative to the grid. A fit of over one cell in a step is noise, and counts as zero."""
        context, tile = self.context, self.context.grid.tile
        self._sums.fill(0)
        _sum_products(self._sums, state.w, context.stored.earlier_w, self._region)
        copy(context.stored.earlier_w, state.w, tile.all_rows)
        xx, xy, yy, tx, ty = totals = [_total(context, plane) for plane in self._sums]
        if not np.isfinite(totals).all():
            return np.zeros(2)
        cells = np.linalg.lstsq([[xx, xy], [xy, yy]], [-tx, -ty], rcond=None)[0]
        cell_per_step = self._cell / context.time_step.step
        along, across = cell_per_step * np.where(np.hypot(*cells) <= 1, cells, 0.0)
        return np.array([-across, along] if tile.rotated else [along, across])


def _free_directions(context: Context) -> Field:
    """Whether the grid may change speed in x, and in y: the flow must vary, and meet no wall."""
    tile = context.grid.tile
    axes = (tile.x.domain, tile.y.domain)[:: -1 if tile.rotated else 1]
    return np.array([axis.cells > 1 and Edge.WALL not in (axis.low, axis.high) for axis in axes])


def _limit_length(vector: Field, length: float) -> Field:
    return vector * (length / max(length, float(np.hypot(*vector))))


def _total(context: Context, plane: Field) -> float:
    rows, _, columns = context.grid.tile.physical()
    return context.reductions.sum(plane[rows, columns])


@kernel
def _sum_cells(flux: Field, w: Field, mass: Coefficient, threshold: Real, region: Region) -> None:
    """Σ m w over the w points of each column where w exceeds the threshold."""
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                flux[column(p)] += at(mass, p) * at(w, p) if at(w, p) > threshold else ZERO


@kernel
def _sum_products(sums: Field, w: Field, earlier: Field, region: Region) -> None:
    """Column sums of Sx², Sx Sy, Sy², St Sx and St Sy, on w points (Gal-Chen 1982).

    The terms of the normal equations, from undivided differences centred in space and time.
    """
    for j in range(region.south, region.north):
        for k in range(region.bottom, region.top):
            for n in range(region.width):
                p = point(j, k, n)
                t = _pattern(w, p) - _pattern(earlier, p)
                x = 0.25 * (
                    _pattern_sum(w, earlier, after(p, X)) - _pattern_sum(w, earlier, before(p, X))
                )
                y = 0.25 * (
                    _pattern_sum(w, earlier, after(p, Y)) - _pattern_sum(w, earlier, before(p, Y))
                )
                sums[0, j, p[2]] += x * x
                sums[1, j, p[2]] += x * y
                sums[2, j, p[2]] += y * y
                sums[3, j, p[2]] += t * x
                sums[4, j, p[2]] += t * y


@pointwise
def _pattern(w: Field, p: Point) -> Real:
    """In double precision, for the products reach the eighth power of w."""
    return max(np.float64(at(w, p)), 0.0) ** 4


@pointwise
def _pattern_sum(w: Field, earlier: Field, p: Point) -> Real:
    return _pattern(w, p) + _pattern(earlier, p)
