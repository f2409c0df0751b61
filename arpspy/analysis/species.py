"""Which hydrometeors and passive tracers a history holds.

A variable says what it is by its attributes: `hydrometeor` ("liquid" or "ice") with
`precipitating`, or `tracer`. In files without these, ARPS's usual names tell.
"""

from collections.abc import Iterable
from typing import NamedTuple

import xarray as xr

from arpspy.physics.microphysics.species import HYDROMETEORS, MOMENTS, diameter_name
from arpspy.state.fields import Water

ARPS_TRACER = "cc"


class HydrometeorField(NamedTuple):
    name: str  # of its mixing ratio in the history
    label: str
    frozen: bool
    precipitating: bool


BUILT_IN = {
    spec.history_name: HydrometeorField(
        spec.history_name, spec.label, spec.water is Water.ICE, spec.precipitating
    )
    for spec in HYDROMETEORS
}


def hydrometeor(history: xr.Dataset, name: str) -> HydrometeorField | None:
    """None unless the history holds the variable, and it is a hydrometeor's mixing ratio."""
    if name not in history.variables:
        return None
    attributes = history.variables[name].attrs
    if phase := attributes.get("hydrometeor"):
        label = str(attributes.get("long_name", name)).removesuffix(" mixing ratio")
        return HydrometeorField(name, label, phase == "ice", bool(attributes.get("precipitating")))
    return None if attributes.get("tracer") else BUILT_IN.get(name)


def hydrometeors(history: xr.Dataset) -> list[HydrometeorField]:
    """The built-in ones first, so that a sum does not depend on the order in the file."""
    names = dict.fromkeys([*BUILT_IN, *map(str, history.data_vars)])
    return [found for name in names if (found := hydrometeor(history, name))]


def higher_moments(history: xr.Dataset) -> list[str]:
    """The names of the numbers and sixth moments. Their units tell them from a user's fields."""
    units = {s.history_name: s.history_unit for moments in MOMENTS.values() for s in moments[1:]}
    held = (name for name in units if name in history.variables)
    return [name for name in held if history.variables[name].attrs.get("units") == units[name]]


def diameters(history: xr.Dataset) -> list[str]:
    """The names of the mean diameters."""
    held = (name for name in map(diameter_name, MOMENTS) if name in history.variables)
    return [name for name in held if history.variables[name].attrs.get("units") == "m"]


def liquid_names(history: xr.Dataset, precipitating: bool) -> tuple[str, ...]:
    """Of the cloud or the rain. If the history has none, the usual name, for a message to give."""

    def chosen(species: Iterable[HydrometeorField]) -> tuple[str, ...]:
        return tuple(s.name for s in species if not s.frozen and s.precipitating == precipitating)

    return chosen(hydrometeors(history)) or chosen(BUILT_IN.values())


def has_precipitation(history: xr.Dataset) -> bool:
    return any(species.precipitating for species in hydrometeors(history))


def is_tracer(history: xr.Dataset, name: str) -> bool:
    if name not in history.variables:
        return False
    return bool(history.variables[name].attrs.get("tracer", name == ARPS_TRACER))


def tracers(history: xr.Dataset) -> list[str]:
    """Their names, in the order of the file."""
    return [name for name in map(str, history.data_vars) if is_tracer(history, name)]
