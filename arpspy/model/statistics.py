"""The table of time series. A new series is one entry."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from arpspy.config.options.boundaries import has_open_boundary
from arpspy.config.options.cumulus import has_cumulus
from arpspy.config.options.declare import Condition
from arpspy.config.options.dynamics import adapts
from arpspy.config.options.ice import has_ice
from arpspy.config.settings import Settings
from arpspy.model.budget import terms
from arpspy.model.budget.boundary_fluxes import INFLOWS
from arpspy.model.domain_statistics import DomainStatistics
from arpspy.model.output_fields import SPECS
from arpspy.state.context import Context
from arpspy.state.fields import always
from arpspy.state.state import State


class Series(NamedTuple):
    name: str
    unit: str
    description: str
    measure: Callable[[DomainStatistics], float]
    exists: Condition = always


def _ground_mean(name: str) -> Series:
    spec = SPECS[name]
    description = f"mean {spec.description}"
    return Series(name, spec.unit, description, lambda s: s.ground_mean(name), spec.exists)


# fmt: off
SERIES = (
    Series("umin", "m s-1", "least wind in x", lambda s: s.wind.x.least),
    Series("umax", "m s-1", "largest wind in x", lambda s: s.wind.x.most),
    Series("vmin", "m s-1", "least wind in y", lambda s: s.wind.y.least),
    Series("vmax", "m s-1", "largest wind in y", lambda s: s.wind.y.most),
    Series("wmin", "m s-1", "least vertical velocity", lambda s: s.wind.z.least),
    Series("wmax", "m s-1", "largest vertical velocity", lambda s: s.wind.z.most),
    Series("ptmin", "K", "least potential temperature perturbation", lambda s: s.theta.least),
    Series("ptmax", "K", "largest potential temperature perturbation", lambda s: s.theta.most),
    Series("pmin", "Pa", "least pressure perturbation", lambda s: s.pressure.least),
    Series("pmax", "Pa", "largest pressure perturbation", lambda s: s.pressure.most),
    Series("qvmax", "kg kg-1", "largest water vapour mixing ratio", lambda s: s.most("vapour")),
    Series("qcmax", "kg kg-1", "largest cloud water mixing ratio", lambda s: s.most("cloud")),
    Series("qrmax", "kg kg-1", "largest rain water mixing ratio", lambda s: s.most("rain")),
    Series("qimax", "kg kg-1", "largest cloud ice mixing ratio", lambda s: s.most("ice"), has_ice),
    Series("qsmax", "kg kg-1", "largest snow mixing ratio", lambda s: s.most("snow"), has_ice),
    Series("qhmax", "kg kg-1", "largest hail mixing ratio", lambda s: s.most("hail"), has_ice),
    Series("uvmax", "m s-1", "largest ground-relative wind speed below 2 km",
           lambda s: s.low_wind.speed),
    Series("vorlx", "s-1", "largest vertical vorticity below 2 km",
           lambda s: s.low_wind.vorticity),
    Series("vorux", "s-1", "largest vertical vorticity above 2 km",
           lambda s: s.upper_wind.vorticity),
    Series("refmax", "dBZ", "largest radar reflectivity", lambda s: s.reflectivity),

    Series("kinetic_energy", "J", "kinetic energy", lambda s: s.kinetic_energy),
    Series("total_energy", "J", "internal, potential and kinetic energy", lambda s: s.total_energy,
           lambda settings: terms.ENERGY in terms.budgets_of(settings)),
    Series("dry_mass", "kg", "mass of dry air", lambda s: s.masses[0]),
    Series("water_mass", "kg", "mass of water in the air", lambda s: s.masses[1]),
    Series("rain_total", "kg", "mass of rain that has reached the ground",
           lambda s: s.fallen("surface_rain")),
    Series("rainc_total", "kg", "mass of convective rain that has reached the ground",
           lambda s: s.fallen("convective_rain"), has_cumulus),

    Series("kemean", "m2 s-2", "mean kinetic energy per unit mass", lambda s: s.specific_energy),
    Series("umean", "m s-1", "mean wind in x", lambda s: s.moments["u"].mean),
    Series("vmean", "m s-1", "mean wind in y", lambda s: s.moments["v"].mean),
    Series("wmean", "m s-1", "mean vertical velocity", lambda s: s.moments["w"].mean),
    Series("ptvari", "K2", "mean square of the potential temperature perturbation",
           lambda s: s.moments["theta"].mean_square),
    Series("ptavg", "K", "mean potential temperature perturbation",
           lambda s: s.moments["theta"].mean),

    *map(_ground_mean, ("net_radiation", "sensible_heat", "latent_heat", "ground_heat")),
    *map(_ground_mean, ("heat_given", "vapour_given", "skin_temperature")),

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


def series_of(settings: Settings) -> list[Series]:
    return [series for series in SERIES if series.exists(settings)]


def budget_series(context: Context) -> list[Series]:
    """The terms of the budgets, which depend on the schemes that a model has."""
    settings, budgets = context.settings, terms.budgets_of(context.settings)

    def series(
        term: terms.Term, budget: str, measure: Callable[[DomainStatistics], float]
    ) -> Series:
        return Series(term.account(budget), *terms.describe(term, budget), measure)

    found = [
        series(terms.BOUNDARIES, budget, partial(DomainStatistics.fallen, name=INFLOWS[budget]))
        for budget in budgets
        if has_open_boundary(settings)
    ]
    if terms.WATER in budgets and ("surface_rain" in context.stored or has_cumulus(settings)):
        found.append(series(terms.RAIN, terms.WATER, lambda s: 0 - s.all_rain))
    if budgets:
        found.append(series(terms.PRESSURE, terms.KINETIC, lambda s: s.small_step_work))
    return found + [
        Series(name, *description, partial(DomainStatistics.account, name=name))
        for name, description in context.budget_totals.descriptions.items()
    ]


def measure(context: Context, state: State) -> dict[str, float]:
    """The value of every series. Those of a state that is blowing up may be infinite or NaN."""
    statistics, series = (
        DomainStatistics(context, state),
        series_of(context.settings) + budget_series(context),
    )
    with np.errstate(all="ignore"):
        return {s.name: float(s.measure(statistics)) for s in series}
