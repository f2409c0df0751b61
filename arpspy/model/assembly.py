"""Builds the grid, the base state and the arrays that a run's schemes share."""

from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.grid.context import Context
from arpspy.grid.fields import Role, fields_of
from arpspy.grid.grid import Grid
from arpspy.grid.halo import Halo
from arpspy.grid.reductions import Reductions
from arpspy.grid.state import State
from arpspy.grid.tile import make_tile
from arpspy.initial.base import make_base_state


def make_context(settings: Settings, sounding: Sounding | None = None) -> Context:
    tile = make_tile(settings)
    grid = Grid(settings, tile)
    return Context(
        settings,
        grid,
        make_base_state(settings, sounding, grid),
        Halo(tile),
        Reductions(settings.domain.cells_x * settings.domain.cells_y),
        State(grid, fields_of(settings, Role.CARRIED, Role.DIAGNOSED)),
    )


def make_state(context: Context) -> State:
    """One time level of the predicted fields, all zero."""
    return State(context.grid, fields_of(context.settings, Role.PREDICTED))
