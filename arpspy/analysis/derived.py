"""The table of fields that follow from those in a history. All lie at cell centres."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from arpspy.analysis import nonhydrostatic
from arpspy.analysis.interpolation import Array, derivative
from arpspy.analysis.record import HistoryRecord
from arpspy.analysis.species import hydrometeors, liquid_names
from arpspy.thermodynamics import moist_air

BALANCE = ("pprt", "ptprt", "pbar", "ptbar", "rhobar")


class Derived(NamedTuple):
    """`compute` receives the record, and then the fields of `inputs_of`, at cell centres."""

    long_name: str
    units: str
    needs: tuple[str, ...]
    compute: Callable[..., Array]


def _same(_: HistoryRecord, field: Array) -> Array:
    return field


def _difference(_: HistoryRecord, field: Array, base: Array) -> Array:
    return field - base


def _sum(_: HistoryRecord, base: Array, perturbation: Array) -> Array:
    return base + perturbation


def _speed(_: HistoryRecord, u: Array, v: Array) -> Array:
    return np.hypot(u, v)


def _temperature(_: HistoryRecord, theta: Array, pressure: Array) -> Array:
    return theta * moist_air.exner_from_pressure(pressure)


def _dry_density(state: HistoryRecord, pressure: Array, theta: Array) -> Array:
    """Vapour that was not written is taken to be the base state's."""
    vapour = next((state[name] for name in ("qv", "qvbar") if name in state), 0.0)
    return moist_air.dry_density(pressure, theta, vapour)


def _relative_humidity(
    _: HistoryRecord, vapour: Array, pressure: Array, temperature: Array
) -> Array:
    return 100 * vapour / moist_air.saturation_humidity(pressure, temperature)


def _theta_e(_: HistoryRecord, theta: Array, temperature: Array, vapour: Array) -> Array:
    return moist_air.equivalent_theta(theta, temperature, vapour)


def _slope_term(state: HistoryRecord, field: Array, axis: int) -> Array:
    """(∂z/∂x)(∂f/∂z): what ∂f/∂x along a sloping grid level has over ∂f/∂x at one height."""
    height = state["height"]
    return _along_level(state, height, axis) * derivative(field, height, 0)


def _along_level(state: HistoryRecord, field: Array, axis: int) -> Array:
    position = state["x"][None, None, :] if axis == 2 else state["y"][None, :, None]
    return derivative(field, position, axis)


def _vorticity(state: HistoryRecord, u: Array, v: Array) -> Array:
    """m² [∂(v/m)/∂x − ∂(u/m)/∂y] at constant height."""
    along_level = _along_level(state, v, 2) - _along_level(state, u, 1)
    return _on_map(state, along_level - _slope_term(state, v, 2) + _slope_term(state, u, 1), v, -u)


def _divergence(state: HistoryRecord, u: Array, v: Array) -> Array:
    """m² [∂(u/m)/∂x + ∂(v/m)/∂y] at constant height, from the winds on each cell's own faces."""
    along_x = np.diff(state["u"], axis=2) / np.diff(state["x_stag"])
    along_y = np.diff(state["v"], axis=1) / np.diff(state["y_stag"])[:, None]
    plain = along_x + along_y - _slope_term(state, u, 2) - _slope_term(state, v, 1)
    return _on_map(state, plain, u, v)


def _on_map(state: HistoryRecord, plain: Array, a: Array, b: Array) -> Array:
    """m² [∂(a/m)/∂x + ∂(b/m)/∂y], from the `plain` ∂a/∂x + ∂b/∂y."""
    if "map_factor" not in state:
        return plain
    m = state.map_factor[None]
    return m * plain - a * _along_level(state, m, 2) - b * _along_level(state, m, 1)


def _condensate(_: HistoryRecord, *mixing_ratios: Array) -> Array:
    return np.sum(mixing_ratios, axis=0)


def _reflectivity(_: HistoryRecord, density: Array, *rain: Array) -> Array:
    return moist_air.reflectivity(density, np.sum(rain, axis=0))


DERIVED = {
    "u_centre": Derived("x wind at cell centres", "m s-1", ("u",), _same),
    "v_centre": Derived("y wind at cell centres", "m s-1", ("v",), _same),
    "w_centre": Derived("vertical velocity at cell centres", "m s-1", ("w",), _same),
    "uprt": Derived("x wind perturbation", "m s-1", ("u", "ubar"), _difference),
    "vprt": Derived("y wind perturbation", "m s-1", ("v", "vbar"), _difference),
    "speed": Derived("horizontal wind speed", "m s-1", ("u", "v"), _speed),
    "pt": Derived("potential temperature", "K", ("ptbar", "ptprt"), _sum),
    "p": Derived("pressure", "Pa", ("pbar", "pprt"), _sum),
    "temperature": Derived("temperature", "K", ("pt", "p"), _temperature),
    "dry_density": Derived("density of dry air", "kg m-3", ("p", "pt"), _dry_density),
    "relative_humidity": Derived(
        "relative humidity", "%", ("qv", "p", "temperature"), _relative_humidity
    ),
    "theta_e": Derived(
        "equivalent potential temperature", "K", ("pt", "temperature", "qv"), _theta_e
    ),
    "vorticity": Derived("vertical vorticity", "s-1", ("u", "v"), _vorticity),
    "divergence": Derived("horizontal divergence", "s-1", ("u", "v"), _divergence),
    "condensate": Derived("total condensate", "kg kg-1", (), _condensate),
    "reflectivity": Derived("radar reflectivity", "dBZ", ("rhobar",), _reflectivity),
    "pprt_nonhydrostatic": Derived(
        "nonhydrostatic pressure residual", "Pa", BALANCE, nonhydrostatic.residual
    ),
    "pprt_hydrostatic": Derived(
        "hydrostatic pressure perturbation", "Pa", ("pprt", "pprt_nonhydrostatic"), _difference
    ),
    "nonhydrostatic_ratio": Derived(
        "nonhydrostatic over hydrostatic pressure",
        "1",
        ("pprt_nonhydrostatic", "pprt_hydrostatic"),
        nonhydrostatic.ratio,
    ),
    "vertical_acceleration": Derived(
        "vertical acceleration over gravity", "1", BALANCE, nonhydrostatic.acceleration
    ),
}


def inputs_of(history: xr.Dataset, name: str) -> tuple[str, ...]:
    """The fields from which one is derived. Hydrometeors are found by their attributes.

    Ice alone gives no condensate: with mstout = 0 it is written, and the liquid water is not.
    """
    if name == "condensate":
        species = hydrometeors(history)
        if not all(each.frozen for each in species):
            return tuple(each.name for each in species)
        return liquid_names(history, precipitating=False)
    if name == "reflectivity":
        return *DERIVED[name].needs, *liquid_names(history, precipitating=True)
    return DERIVED[name].needs
