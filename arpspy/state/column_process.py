"""Processes that work a column at a time, in numpy: radiation, cumulus, boundary-layer schemes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial

import numpy as np

from arpspy.errors import InputError
from arpspy.grid.grid import face_means, shifted
from arpspy.numerics.stencil import Field, X, Y, Z
from arpspy.state.context import Context
from arpspy.state.field_access import (
    history_field,
    history_scale,
    model_component,
    reported_values,
    shape_of,
)
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.process import Process
from arpspy.state.state import State
from arpspy.state.time_levels import TimeLevels
from arpspy.state.user_values import defining_line, failing_line

BATCH = 1024  # columns at a time, so that their arrays stay in cache


class Columns:
    """Some columns of one time level, as arrays (column, level) in double precision.

    `columns[name]` takes any name in history. u and v are at cell centres; w and `zp` have one
    more level; a surface field is (column,). It also takes `temperature`, `exner` and
    `dry_density`.
    """

    def __init__(
        self, context: Context, source: Callable[[str], Field], j: Field, i: Field, time: float
    ) -> None:
        self._context, self._source = context, source
        self.j, self.i, self.time = j, i, time  # the indices are the tile's
        self.x, self.y = (self.gather(position)[:, 0] for position in context.grid.positions())

    def __getitem__(self, name: str) -> Field:
        spec, z = self._context.fields.in_history.get(name), self._context.grid.tile.z
        values = self._source(name)
        if spec and spec.surface:
            return self.gather(values)[:, 0]
        return self.gather(values[:, z.physical(spec is not None and spec.stagger == Z)])

    def gather(self, field: Field) -> Field:
        """These columns of any array that broadcasts as [j, k, i]."""
        rows, _, length = self._context.grid.tile.shape
        whole = np.broadcast_to(field, (rows, field.shape[1], length))
        return whole[self.j, :, self.i].astype(np.float64)


class ColumnProcess(Process):
    """A subclass defines `compute`. Give it an `interval` if that is costly."""

    def compute(self, columns: Columns) -> Mapping[str, Field]:
        """By names in history: the rates of change of prognostic fields, with u and v at cell
        centres, and the values of the process's own fields. Columns must not affect each other."""
        return {}

    def batches(self, state: State, time: float) -> Iterator[Columns]:
        """All the prognostic columns of this rank's tile."""
        context, tile = self.context, self.context.grid.tile
        source = cache(partial(_centred, context, state))
        every = np.mgrid[tile.y.prognostic(), tile.x.prognostic()].reshape(2, -1)
        for j, i in np.array_split(every, range(BATCH, every.shape[1], BATCH), axis=1):
            yield Columns(context, source, j, i, time)

    def add_tendency(self, tendency: State, levels: TimeLevels) -> None:
        context, tile = self.context, self.context.grid.tile
        rates: dict[FieldSpec, Field] = defaultdict(lambda: np.zeros(tile.shape, context.grid.real))
        for columns in self.batches(levels.lagged, levels.time):
            for spec, values in self._results(columns):
                prognostic = spec.role is Role.PROGNOSTIC
                target = rates[spec] if prognostic else context.stored[spec.name]
                k = () if spec.surface else (tile.z.physical(spec.stagger == Z),)
                target[columns.j, *k, columns.i] = values
        for spec, rate in rates.items():
            if spec.stagger in (X, Y) and spec.stagger:
                context.halo.fill(rate)
                rate = face_means(rate, spec.stagger)
            if spec.per_volume:
                rate = rate / context.grid.broadcast(history_scale(context, spec))
            tendency[spec.name][...] += rate

    def _results(self, columns: Columns) -> list[tuple[FieldSpec, Field]]:
        """Those of `compute`, checked, for the fields as the model holds them."""
        try:
            results = self.compute(columns)
            if not isinstance(results, Mapping):
                raise InputError(f"expected a dictionary, found {type(results).__name__}")
            return [self._checked(name, results[name], columns) for name in results]
        except InputError as error:
            place = failing_line(error) or defining_line(self.compute)
            raise InputError(f"{place}: {type(self).__name__}.compute: {error}") from None

    def _checked(self, name: str, values: Field, columns: Columns) -> tuple[FieldSpec, Field]:
        context, declared = self.context, self.tendencies
        spec = history_field(context, "ptprt" if name == "pt" else name)
        if spec.role in (Role.DERIVED, Role.FIXED):
            raise InputError(f"no process can change '{name}'")
        names = {name, spec.name, spec.history_name, "pt" if spec.name == "theta" else name}
        if spec.role is Role.PROGNOSTIC and declared and not names & set(declared):
            raise InputError(f"'{name}' is not among its `tendencies`")
        levels = () if spec.surface else shape_of(spec, context.settings)[:1]
        shape, values = (len(columns.j), *levels), np.asarray(values)
        if values.shape not in (shape, levels, ()):
            raise InputError(f"{name}: expected the shape {shape}, found {values.shape}")
        if not np.isfinite(values).all():
            raise InputError(f"{name}: the values include NaN or infinity at {columns.time:g} s")
        spec, sign = model_component(context, spec)
        return spec, sign * values


def _centred(context: Context, state: State, name: str) -> Field:
    """A field as [j, k, i], with the horizontal wind at cell centres."""
    spread = context.grid.broadcast
    if name == "dry_density":
        return context.stored.dry_density
    if name == "exner":
        return spread(context.base.exner) + state.exner
    if name == "temperature":
        return _centred(context, state, "pt") * _centred(context, state, "exner")
    spec, sign = model_component(context, history_field(context, name))
    values = sign * reported_values(context, state, spec)
    if spec.stagger in (X, Y) and spec.stagger:
        return 0.5 * (values + shifted(values, spec.stagger, -1))
    return values
