"""The default figures for a run, and the default height and section."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from arpspy.analysis.snapshot import Snapshot, is_contribution
from arpspy.analysis.species import ARPS_TRACER, tracers
from arpspy.errors import InputError
from arpspy.plot import curves, horizontal, microphysics, selection, surface, vertical
from arpspy.plot.species import MAX_TRACERS, nonzero_tracers

# The stem of a file's name, and the call that draws its figure.
Picture = tuple[str, Callable[[], Figure]]

LEADING_FIELDS = ("w", "ptprt", "condensate", "qv", "tke")
PROFILE_FIELDS = ("pt", "u", "v", "qv", "condensate", "tke")
TIME_HEIGHT_FIELDS = ("pt", "qv", "speed", "condensate", "tke")


def default_pictures(state: Snapshot) -> Iterator[Picture]:
    """The figures that the shape of the grid and the fields in the file call for."""
    axes = selection.horizontal_axes(state)
    if not axes:
        if names := profile_fields(state):
            records = selection.records_up_to(state.record)
            yield "profiles", partial(curves.profiles, state, records, names)
        names = [name for name in TIME_HEIGHT_FIELDS if name in state]
        names += tracers(state.history)[:MAX_TRACERS]
        if names and state.record > 0:
            yield "time_height", partial(surface.time_height, state, names)
        return
    cut = selection.cut_through_updraft(state)
    yield from _maps(state) if axes == "xy" else _plane_pictures(state, cut)
    for name in leading_field(state):
        yield "section", partial(vertical.field_section, state, name, cut)
    yield from _precipitation(state, cut)
    for name in nonzero_tracers(state)[:MAX_TRACERS]:
        stem = "tracer" if name == ARPS_TRACER else f"tracer_{name}"
        yield stem, partial(_tracer_section, state, name)
    if any(name in state for name in surface.SURFACE_FIELDS):
        yield "surface", partial(surface.surface_fields, state, axes)
    for stem, name in (("surface_rain", "rain"), ("convective_rain", "rainc")):
        if name in state and np.any(state[name]):
            yield stem, _at_ground(state, name)


def profile_fields(state: Snapshot) -> list[str]:
    """Those that a profile shows by default."""
    return [name for name in PROFILE_FIELDS if name in state] + tracers(state.history)[:MAX_TRACERS]


def _tracer_section(state: Snapshot, name: str) -> Figure:
    own = Snapshot(state.history, state.record)  # so that one tracer is in memory at a time
    return vertical.field_section(own, name, selection.cut_through_extreme(own, name))


def places(
    state: Snapshot, height: float | None, section: tuple[str, float] | None
) -> tuple[float | None, vertical.GridSection | None]:
    """The height and the section given, once checked; with neither, the usual ones."""
    axes = selection.horizontal_axes(state)
    if not axes and (height is not None or section):
        raise InputError("this run is a single column, so it has no height or section to choose")
    if height is not None:
        selection.check_height(state, height)
    cut = selection.cut_at(state, *section) if section else None
    if axes and height is None and cut is None:
        height = selection.mid_level(state) if axes == "xy" else None
        cut = selection.cut_through_updraft(state)
    return height, cut


def is_surface_field(state: Snapshot, name: str) -> bool:
    """Whether a field lies on the ground, or fills the domain. Any other is refused."""
    grid = "".join(axis.removesuffix("_stag") for axis in state.dimensions(name))
    if grid != "zyx" and not (grid == "yx" and selection.horizontal_axes(state)):
        raise InputError(f"{name} does not vary with height, so there is no section of it")
    return grid == "yx"


def place_of(state: Snapshot, cut: vertical.GridSection) -> str:
    """A section's part of a file name."""
    if cut.normal in selection.horizontal_axes(state):
        return f"{cut.normal}{state[cut.normal][cut.row]:.8g}m"
    return "section"


def _maps(state: Snapshot) -> Iterator[Picture]:
    if "ptprt" in state:
        yield "low_level", partial(horizontal.low_level_map, state)
    height, records = selection.mid_level(state), selection.records_up_to(state.record, first=1)
    for name in leading_field(state):
        yield "mid_level", partial(horizontal.field_map, state, name, height)
        if len(records) > 1:
            yield "evolution", partial(horizontal.evolution, state, records, name, height)


def _precipitation(state: Snapshot, cut: vertical.GridSection) -> Iterator[Picture]:
    name = "reflectivity"
    if name in state and np.any(state[name] > 0):
        if selection.horizontal_axes(state) == "xy":
            yield name, partial(horizontal.field_map, state, name, selection.mid_level(state))
        else:
            yield name, partial(vertical.field_section, state, name, cut)
    yield from microphysics.pictures(state, cut)


def _plane_pictures(state: Snapshot, cut: vertical.GridSection) -> Iterator[Picture]:
    wind = f"{cut.wind}prt"
    if names := [name for name in (wind, "w", "ptprt", "pprt") if name in state]:
        yield "perturbations", partial(vertical.section_panels, state, names, cut)
    if is_contribution(state.history):  # a product of differences is no difference of fluxes
        return
    if np.ptp(state["terrain"]) > 0 and all(name in state for name in (wind, "w", "rhobar")):
        records = selection.records_up_to(state.record, first=1)
        yield "momentum_flux", partial(curves.flux_profiles, state, records, cut.along)


def leading_field(state: Snapshot) -> list[str]:
    """w, or what best stands in for it when it was not written; empty if nothing does."""
    return [name for name in LEADING_FIELDS if name in state][:1]


def _at_ground(state: Snapshot, name: str) -> Callable[[], Figure]:
    axes = selection.horizontal_axes(state)
    if axes == "xy":
        return partial(horizontal.surface_map, state, name)
    return partial(curves.transect, state, name, axes, None)
