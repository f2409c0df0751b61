"""Named arrays, allocated from the field table."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from arpspy.grid.grid import Grid
from arpspy.numerics.stencil import Field, Vector
from arpspy.state.fields import FieldSpec, Water


class State:
    """Fields by name: `state.theta`, or `state["theta"]`. A field that the run lacks is absent.

    The name in history serves too, where the unit is the same: `state.ptprt`, `state.qv`.
    Winds and water are whole values; `theta` and `exner` are departures from the base state.
    """

    def __init__(
        self, grid: Grid, specs: Iterable[FieldSpec], shared: Mapping[str, Field] | None = None
    ) -> None:
        """`shared` gives arrays that exist already."""
        self.specs = tuple(specs)
        for spec in self.specs:
            if shared and spec.name in shared:
                setattr(self, spec.name, shared[spec.name])
            elif spec.surface:
                setattr(self, spec.name, grid.plane(0, spec.double))
            else:
                setattr(self, spec.name, grid.zeros())
        for spec in self.specs:
            if spec.history_name and spec.history_name not in self and not spec.per_volume:
                setattr(self, spec.history_name, self[spec.name])
        self._items = [(spec, self[spec.name]) for spec in self.specs]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Field: ...

    def __getitem__(self, name: str) -> Field:
        return self.__dict__[name]

    def __contains__(self, name: str) -> bool:
        return name in self.__dict__

    def __iter__(self) -> Iterator[tuple[FieldSpec, Field]]:
        return iter(self._items)

    @cached_property
    def wind(self) -> Vector:
        return Vector(self.u, self.v, self.w)

    @cached_property
    def condensate(self) -> tuple[Field, ...]:
        """All the hydrometeors."""
        return tuple(field for spec, field in self if spec.hydrometeor)

    def hydrometeors(self, phase: Water, precipitating: bool | None = None) -> tuple[Field, ...]:
        return tuple(
            field
            for spec, field in self
            if spec.water == phase and precipitating in (None, spec.precipitating)
        )

    @property
    def cloud_liquid(self) -> Field:
        """The liquid that does not fall. Every moist run has it."""
        return self.hydrometeors(Water.LIQUID, precipitating=False)[0]

    @cached_property
    def water(self) -> tuple[Field, ...]:
        """Vapour, and then the condensate. A dry run has none."""
        return (self.vapour, *self.condensate) if "vapour" in self else ()
