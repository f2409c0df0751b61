"""Where each hydrometeor is, so that it is advected, mixed, limited and stepped only there.

A species and its higher moments share an extent (`numerics.extent`) at each time level, which is
found by searching the values themselves. Its tendency is confined to the reach of the stencils
about those. Skipped cells hold exact zeros, as they would if computed, so no bit changes.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from arpspy import jit
from arpspy.config.settings import Settings
from arpspy.grid.axis import Edge
from arpspy.grid.grid import Grid
from arpspy.numerics.extent import Extent, dilate, find_extent, whole_extent
from arpspy.numerics.stencil import VECTOR_LENGTH, Field
from arpspy.state.fields import FieldTable
from arpspy.state.state import State

Radius = tuple[int, int, int]  # in j, k and i
NO_WIDER = 0, 0, 0


class SparseFields:
    """The methods only call kernels, so a recordable method may call them. Those that return an
    extent give None for a field that must be treated whole."""

    def __init__(self, settings: Settings, grid: Grid, fields: FieldTable) -> None:
        self._tile = tile = grid.tile
        self.new_extent = partial(whole_extent, tile.shape)
        self.prognostic_region = tile.region._replace(north=tile.y.prognostic().stop)
        possible = self.is_possible(settings)
        self.species = {
            spec.name: fields.moments_of(spec) for spec in fields.hydrometeors if possible
        }
        self._species_of = {name: own for own, names in self.species.items() for name in names}
        # Whether some process may put hydrometeors anywhere. The model sets this.
        self.remote_sources = True
        self.user_sources = False  # likewise whether one may add their mass without their number
        self._radius: Radius = NO_WIDER
        self._held: dict[int, Extent] = defaultdict(self.new_extent)  # by the id of an array
        self._reach, self._transported = (
            {name: self.new_extent() for name in self.species} for _ in range(2)
        )
        self._union, self._integers = self.new_extent(), dict[int, Field]()
        self._adjusted: Extent | None = None

    def is_possible(self, settings: Settings) -> bool:
        """Air from across a periodic top, or a base state with cloud, could enter anywhere."""
        return self._tile.z.low is not Edge.PERIODIC and not settings.moisture.well_mixed

    def __contains__(self, name: object) -> bool:
        return name in self._species_of

    def declare_stencil(self, horizontal: int, vertical: int) -> None:
        """Each process that moves scalars says how many cells its stencil reaches."""
        rows, levels, _ = self._radius
        self._radius = max(rows, horizontal), max(levels, vertical), max(rows, horizontal)

    def declare_adjusted(self, extent: Extent) -> None:
        """Microphysics may promise that it leaves every species within this extent."""
        self._adjusted = extent

    def declare_arrays(self, state: State) -> None:
        jit.declare_sparse(field for spec, field in state if spec.name in self)

    def forget(self) -> None:
        """After fields have been changed between steps."""
        for extent in (*self._held.values(), self._adjusted):
            if extent is not None:
                extent[...] = self.new_extent()

    def reach(self, name: str) -> Extent | None:
        """Where transport can give a field a tendency in this stage."""
        return self._reach[self._species_of[name]] if name in self else None

    def faces(self, name: str) -> Extent | None:
        """Where fluxes are read for that tendency. It lasts until the next call of any method."""
        if name not in self:
            return None
        dilate(self._union, (self.reach(name),), (1, 1, VECTOR_LENGTH), self._tile.all_rows)
        return self._union

    def tendency(self, name: str) -> Extent | None:
        """Where anything can."""
        return None if self.remote_sources else self.reach(name)

    def transported(self, name: str, limited: bool) -> Extent | None:
        """Where the new time level can hold it, before microphysics."""
        extent = self.tendency(name)
        return self._transported[name] if limited and extent is not None else extent

    def adjusted(self, name: str) -> Extent | None:
        """And after it."""
        return self._adjusted if name in self and not self.remote_sources else None

    def find_current(self, state: State) -> None:
        """At the start of a stage."""
        for species in self.species:
            self.find(self.of(state, species), state, species, self.adjusted(species))

    def find_reach(self, current: State, lagged: State) -> None:
        for species, reach in self._reach.items():
            sources = self.of(current, species), self.of(lagged, species)
            dilate(reach, sources, self._radius, self._tile.all_rows)

    def widen_for_limiter(self, new: State, current: State, species: str, radius: int) -> Extent:
        """The extent that a flux limiter can spread a species to. `new` has its halo."""
        self.find(self._union, new, species, self.tendency(species))
        extent, sources = self._transported[species], (self._union, self.of(current, species))
        dilate(extent, sources, (radius,) * 3, self._tile.all_rows)
        return extent

    def of(self, state: State, species: str) -> Extent:
        """Of one time level, as it was last found."""
        return self._held[id(state[species])]

    def union(self, extents: Iterable[Extent], target: Extent | None = None) -> Extent:
        """Without a target, it lasts until the next call of any method."""
        target = self._union if target is None else target
        dilate(target, tuple(extents), NO_WIDER, self._tile.all_rows)
        return target

    def find(self, extent: Extent, state: State, species: str, within: Extent | None) -> None:
        self.search(extent, [state[name] for name in self.species[species]], within)

    def search(
        self, extent: Extent, arrays: Iterable[Field], within: Extent | None, halo: bool = True
    ) -> None:
        """The `halo` may hold what `within` does not know of, so it is searched whole."""
        tile, rows = self._tile, self.prognostic_region
        views = tuple(
            self._integers.setdefault(id(array), array.view(f"i{array.itemsize}"))
            for array in arrays
        )
        within = None if halo and tile.x.whole else within
        find_extent(extent, views, within, rows[:2], tile.all_rows if halo else rows)
