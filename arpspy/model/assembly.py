"""Builds the grid, the base state and the arrays that a run's schemes share."""

from arpspy.config.elevation import Elevation
from arpspy.config.options.land import has_ground
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.start_files import StartFiles
from arpspy.config.surface_map import SurfaceMap, land_planes
from arpspy.grid.context import Context
from arpspy.grid.exchange import Exchange
from arpspy.grid.fields import Role, fields_of
from arpspy.grid.grid import Grid
from arpspy.grid.halo import Halo
from arpspy.grid.layout import choose_layout
from arpspy.grid.reductions import Reductions
from arpspy.grid.state import State
from arpspy.initial.base import make_base_state
from arpspy.stencil import X, Y
from arpspy.team import ALONE, Team


def make_context(
    settings: Settings, sounding: Sounding | None = None, elevation: Elevation | None = None,
    surface_map: SurfaceMap | None = None, team: Team = ALONE, start: StartFiles | None = None,
) -> Context:  # fmt: skip
    layout = choose_layout(settings, team.size)
    tile = layout.tile(team.rank)
    grid = Grid(settings, tile, elevation)
    base = make_base_state(settings, sounding, grid, start)
    halo = Halo(tile, Exchange(layout, team) if team.size > 1 else None)
    if not grid.flat:
        # Undisturbed air must equal the base state in the halo too.
        halo.fill_all([(base.u, X), (base.v, Y), (base.theta, None), (base.vapour, None)])
        if settings.moisture.well_mixed:
            halo.fill(base.cloud)
    land = land_planes(settings, surface_map) if has_ground(settings) else {}
    return Context(
        settings,
        grid,
        base,
        halo,
        Reductions(settings.domain.cells_x * settings.domain.cells_y, team),
        State(grid, fields_of(settings, Role.CARRIED, Role.DIAGNOSED)),
        {name: tile.spread(plane) for name, plane in land.items()},
        team,
    )


def make_state(context: Context) -> State:
    """One time level of the predicted fields, all zero."""
    return State(context.grid, fields_of(context.settings, Role.PREDICTED))
