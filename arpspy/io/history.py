"""RUN.nc: the fields of the table that a run has and is asked to write."""

import math
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from arpspy.case.loading import Case
from arpspy.config.options.domain import TerrainKind, mapped
from arpspy.config.settings import Settings
from arpspy.formats.netcdf3 import Variable
from arpspy.io.append_only import NEW, OpenMode
from arpspy.io.cf import coordinate, field_attributes, height_link
from arpspy.io.netcdf import RecordFile, record_names
from arpspy.model.output_fields import field_slabs
from arpspy.numerics.arrays import Field
from arpspy.numerics.projection import georeference
from arpspy.state.context import Context
from arpspy.state.field_access import coordinates_of, dimensions_of, shape_of
from arpspy.state.fields import FieldSpec, FieldTable
from arpspy.state.state import State


def history_values(settings: Settings, fields: FieldTable, records: int) -> int:
    """How many numbers a history of so many records holds."""
    return sum(
        math.prod(shape_of(spec, settings)) * (records if spec.has_time_axis(settings) else 1)
        for spec in _written(settings, fields)
    )


class History(RecordFile):
    def __init__(
        self,
        path: Path,
        case: Case,
        context: Context,
        state: State,
        opening: OpenMode = NEW,
        **attributes: object,
    ) -> None:
        self._context = context
        specs, positions = _written(case.settings, context.fields), coordinates_of(context)
        if opening.kept:  # a resumed file keeps its variables, though this arpspy may have more
            order = {name: n for n, name in enumerate(record_names(path))}
            specs = [
                spec for spec in specs
                if spec.history_name in order or not spec.has_time_axis(case.settings)
            ]  # fmt: skip
            specs.sort(key=lambda spec: order.get(spec.history_name, len(order)))
        self._changing = [spec for spec in specs if spec.has_time_axis(case.settings)]
        variables = [
            *(
                coordinate(name, values, mapped(case.settings))
                for name, values in positions.items()
            ),
            *_map(case.settings, positions),
            *(_variable(spec, context, state) for spec in specs),
        ]
        sizes = {name: len(values) for name, values in positions.items()}
        super().__init__(path, case, sizes, variables, opening, **attributes)

    def write_state(self, time: float, state: State) -> None:
        with np.errstate(all="ignore"):  # the last state of an unstable run may overflow
            self.write(time, (field_slabs(self._context, state, spec) for spec in self._changing))

    def write_fields(self, time: float, fields: Mapping[str, Field]) -> None:
        """A record from arrays under their names in history. Any that is not given is zero."""
        settings = self._context.settings
        self.write(
            time,
            (
                np.broadcast_to(fields.get(spec.history_name, 0.0), shape_of(spec, settings))
                for spec in self._changing
            ),
        )


def _written(settings: Settings, fields: FieldTable) -> list[FieldSpec]:
    return [spec for spec in fields.in_history.values() if spec.written(settings)]


def _map(settings: Settings, positions: Mapping[str, Field]) -> list[Variable]:
    map_grid = settings.map
    described = map_grid.variables(positions) if map_grid else {}
    return [
        Variable(name, dimensions, values.dtype, attributes, partial(np.asarray, values))
        for name, (dimensions, values, attributes) in described.items()
    ]


def _variable(spec: FieldSpec, context: Context, state: State) -> Variable:
    space = dimensions_of(spec)
    attributes: dict[str, Any] = {
        **field_attributes(spec.history_unit, spec.description, spec.standard_name)
    }
    if spec.hydrometeor:
        attributes |= {
            "hydrometeor": str(spec.water),
            "precipitating": np.int32(spec.precipitating),
        }
    if spec.tracer:
        attributes |= {"tracer": np.int32(1)}
    if mapped(context.settings):
        attributes |= georeference(space)
    if context.settings.terrain.kind != TerrainKind.FLAT:
        attributes |= height_link(spec.history_name, space, attributes)
    variable = Variable(spec.history_name, ("time", *space), context.grid.real, attributes)
    if spec.has_time_axis(context.settings):
        return variable
    return variable._replace(dimensions=space, values=partial(field_slabs, context, state, spec))
