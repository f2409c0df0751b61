"""Builds the grid, the base state and the arrays that a run's schemes share."""

from arpspy.config.elevation import Elevation
from arpspy.config.options.land import has_land_surface
from arpspy.config.settings import Settings
from arpspy.config.sounding import Sounding
from arpspy.config.start_files import StartFiles
from arpspy.config.surface_map import SurfaceMap, land_planes
from arpspy.grid.decomposition import choose_decomposition
from arpspy.grid.grid import Grid
from arpspy.grid.halo import Halo
from arpspy.grid.halo_exchange import HaloExchange
from arpspy.grid.reductions import Reductions
from arpspy.initial.base_state import make_base_state
from arpspy.model.extensions import NO_EXTENSIONS, Extensions
from arpspy.model.registry import active_processes, field_table, forcing_processes
from arpspy.numerics.stencil import X, Y
from arpspy.parallel.communicator import SERIAL, Communicator
from arpspy.state.context import Context
from arpspy.state.process import Process
from arpspy.state.state import State


def make_context(
    settings: Settings, sounding: Sounding | None = None, elevation: Elevation | None = None,
    surface_map: SurfaceMap | None = None, communicator: Communicator = SERIAL,
    start: StartFiles | None = None, extensions: Extensions = NO_EXTENSIONS,
) -> Context:  # fmt: skip
    fields = field_table(settings, extensions)
    layout = choose_decomposition(settings, communicator.size)
    tile = layout.tile(communicator.rank)
    grid = Grid(settings, tile, elevation)
    base = make_base_state(settings, sounding, grid, start)
    halo = Halo(tile, HaloExchange(layout, communicator) if communicator.size > 1 else None)
    if not grid.flat:
        # Undisturbed air must equal the base state in the halo too.
        halo.fill_all([(base.u, X), (base.v, Y), (base.theta, None), (base.vapour, None)])
        if settings.moisture.well_mixed:
            halo.fill(base.cloud)
    land = land_planes(settings, surface_map) if has_land_surface(settings) else {}
    return Context(
        settings,
        grid,
        base,
        halo,
        Reductions(settings.domain.cells_x * settings.domain.cells_y, communicator),
        fields,
        State(grid, fields.stored),
        {name: tile.spread(plane) for name, plane in land.items()},
        communicator,
    )


def make_state(context: Context) -> State:
    """One time level of the prognostic fields, all zero."""
    return State(context.grid, context.fields.prognostic)


def make_processes(context: Context, extensions: Extensions = NO_EXTENSIONS) -> list[Process]:
    kinds = active_processes(context.settings, extensions)
    processes = []
    for kind in [*kinds, *forcing_processes(extensions, context.fields)]:
        processes.append(kind(context))
        context.parts.append(processes[-1])
    return processes
