"""The table of time series. Those of scalars and of budgets follow from the field table."""

from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import has_open_boundary
from arpspy.config.options.cumulus import has_cumulus
from arpspy.config.options.declare import Condition
from arpspy.config.options.dynamics import adapts
from arpspy.model.budget.boundary_fluxes import inflow_plane
from arpspy.model.domain_statistics import DomainStatistics
from arpspy.model.registry import all_fields
from arpspy.physics.microphysics.species import ACCUMULATED, ALWAYS_WRITTEN, HAIL_SIZE
from arpspy.state import budget_terms as terms
from arpspy.state.context import Context
from arpspy.state.fields import FieldSpec, FieldTable, always
from arpspy.state.state import State


class Series(NamedTuple):
    name: str
    unit: str
    description: str
    measure: Callable[[DomainStatistics], float]
    exists: Condition = always
    attributes: Mapping[str, str] = MappingProxyType({})


# fmt: off
SERIES = (
    Series("umin", "m s-1", "minimum wind in x", lambda s: s.wind.x.minimum),
    Series("umax", "m s-1", "maximum wind in x", lambda s: s.wind.x.maximum),
    Series("vmin", "m s-1", "minimum wind in y", lambda s: s.wind.y.minimum),
    Series("vmax", "m s-1", "maximum wind in y", lambda s: s.wind.y.maximum),
    Series("wmin", "m s-1", "minimum vertical velocity", lambda s: s.wind.z.minimum),
    Series("wmax", "m s-1", "maximum vertical velocity", lambda s: s.wind.z.maximum),
    Series("ptmin", "K", "minimum potential temperature perturbation", lambda s: s.theta.minimum),
    Series("ptmax", "K", "maximum potential temperature perturbation", lambda s: s.theta.maximum),
    Series("pmin", "Pa", "minimum pressure perturbation", lambda s: s.pressure.minimum),
    Series("pmax", "Pa", "maximum pressure perturbation", lambda s: s.pressure.maximum),
    Series("uvmax", "m s-1", "maximum ground-relative wind speed below 2 km",
           lambda s: s.low_wind.speed),
    Series("vorlx", "s-1", "maximum vertical vorticity below 2 km",
           lambda s: s.low_wind.vorticity),
    Series("vorux", "s-1", "maximum vertical vorticity above 2 km",
           lambda s: s.upper_wind.vorticity),
    Series("refmax", "dBZ", "maximum radar reflectivity", lambda s: s.reflectivity),

    Series("kinetic_energy", "J", "kinetic energy", lambda s: s.kinetic_energy),
    Series("total_energy", "J", "internal, potential and kinetic energy", lambda s: s.total_energy,
           lambda settings: settings.output.budget_steps > 0 and not settings.equations.boussinesq),
    Series("dry_mass", "kg", "mass of dry air", lambda s: s.masses[0]),
    Series("water_mass", "kg", "mass of water in the air", lambda s: s.masses[1]),
    Series("rain_total", "kg", "mass of rain that has reached the ground",
           lambda s: s.accumulated("rain")),
    Series("rainc_total", "kg", "mass of convective rain that has reached the ground",
           lambda s: s.accumulated("rainc"), has_cumulus),

    Series("kemean", "m2 s-2", "mean kinetic energy per unit mass", lambda s: s.specific_energy),
    Series("umean", "m s-1", "mean wind in x", lambda s: s.moments["u"].mean),
    Series("vmean", "m s-1", "mean wind in y", lambda s: s.moments["v"].mean),
    Series("wmean", "m s-1", "mean vertical velocity", lambda s: s.moments["w"].mean),
    Series("ptvari", "K2", "mean square of the potential temperature perturbation",
           lambda s: s.moments["theta"].mean_square),
    Series("ptavg", "K", "mean potential temperature perturbation",
           lambda s: s.moments["theta"].mean),


    Series("umove", "m s-1", "velocity of the grid in x", lambda s: s.frame.velocity[0]),
    Series("vmove", "m s-1", "velocity of the grid in y", lambda s: s.frame.velocity[1]),
    Series("xorigin", "m", "distance that the grid has moved in x", lambda s: s.frame.origin[0]),
    Series("yorigin", "m", "distance that the grid has moved in y", lambda s: s.frame.origin[1]),
    Series("xcell", "m", "ground-relative x of the cells' centre, if there are any",
           lambda s: s.frame.cell_centre[0], lambda settings: settings.frame.tracks_cells),
    Series("ycell", "m", "ground-relative y of the cells' centre, if there are any",
           lambda s: s.frame.cell_centre[1], lambda settings: settings.frame.tracks_cells),

    Series("time_step", "s", "length of the last large step", lambda s: s.time_step, adapts),
)
# fmt: on


def series_of(context: Context) -> list[Series]:
    """All of a run's series. The terms of its budgets are known once its model is built."""
    found = [series for series in SERIES if series.exists(context.settings)]
    fields = context.fields
    reported = {spec.history_name: spec for spec in (all_fields()["vapour"], *ALWAYS_WRITTEN)}
    moments = [spec for spec in fields.prognostic if spec.moment_of and spec.history_name]
    for name, spec in (
        reported | {s.history_name: s for s in (*fields.hydrometeors, *moments)}
    ).items():
        maximum = partial(DomainStatistics.maximum, name=spec.name)
        found.append(
            Series(f"{name}max", spec.history_unit, f"maximum {spec.description}", maximum)
        )
    for spec in fields:
        if spec.tracer:
            found += _tracer_series(spec)
        if spec.mean_series:
            mean = partial(DomainStatistics.surface_mean, name=spec.name)
            found.append(Series(spec.name, spec.unit, f"mean {spec.description}", mean))
        if spec.total_series:
            total = partial(DomainStatistics.mass_of, name=spec.name)
            found.append(Series(spec.name, "kg s-1", f"total {spec.description}", total))
    return found + _ground_series(fields) + _budget_series(context)


def _ground_series(fields: FieldTable) -> list[Series]:
    found = [
        Series(
            f"{name}_total", "kg", f"mass of {name} that has reached the ground",
            partial(DomainStatistics.accumulated, name=spec.name),
        )
        for name, spec in ACCUMULATED.items()
        if spec.name in fields
    ]  # fmt: skip
    largest = partial(DomainStatistics.surface_maximum, name=HAIL_SIZE.name)
    size = Series("hail_size_max", HAIL_SIZE.unit, HAIL_SIZE.description, largest)
    return found + [size] * (HAIL_SIZE.name in fields)


def _tracer_series(spec: FieldSpec) -> list[Series]:
    name, label = spec.history_name, spec.description
    return [
        Series(
            f"{name}_min", spec.unit, f"minimum {label}", lambda s: s.range_of(spec.name).minimum
        ),
        Series(f"{name}_max", spec.unit, f"maximum {label}", lambda s: s.maximum(spec.name)),
        Series(
            f"{name}_mass",
            terms.mass_unit(spec),
            f"mass of {label}",
            lambda s: s.mass_of(spec.name),
        ),
    ]


def _budget_series(context: Context) -> list[Series]:
    budgets = terms.budgets_of(context.settings, context.fields)

    def series(
        term: terms.Term, budget: str, measure: Callable[[DomainStatistics], float]
    ) -> Series:
        unit, amount = budgets[budget]
        description, attributes = (
            f"{amount} gained so far by {term.cause}",
            {"budget": budget, "term": term.name},
        )
        return Series(term.series_name(budget), unit, description, measure, always, attributes)

    found = [
        series(
            terms.BOUNDARIES,
            budget,
            partial(DomainStatistics.accumulated, name=inflow_plane(budget)),
        )
        for budget in budgets
        if has_open_boundary(context.settings)
    ]
    if terms.WATER in budgets and ("rain" in context.stored or "rainc" in context.stored):
        found.append(series(terms.PRECIPITATION, terms.WATER, lambda s: 0 - s.total_precipitation))
    if budgets:
        found.append(series(terms.PRESSURE, terms.KINETIC, lambda s: s.small_step_work))
    return found + [
        series(term, budget, partial(DomainStatistics.budget_term, name=name))
        for name, (term, budget) in context.budget_totals.terms.items()
    ]


def measure(context: Context, state: State) -> dict[str, float]:
    """The value of every series. Those of a state that is blowing up may be infinite or NaN."""
    statistics, series = (
        DomainStatistics(context, state),
        series_of(context),
    )
    with np.errstate(all="ignore"):
        return {s.name: float(s.measure(statistics)) for s in series}
