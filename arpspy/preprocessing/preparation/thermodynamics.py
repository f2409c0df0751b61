"""θ, water and pressure on the model's grid, at one time.

What is interpolated in height is the perturbation from the base state, which is nearly straight
between levels where θ and π themselves are curved.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from arpspy.config.settings import Settings
from arpspy.model.registry import field_table
from arpspy.numerics.interpolation import Interpolation
from arpspy.physics.microphysics.species_map import SpeciesMap
from arpspy.preprocessing.preparation.base_state import MeanProfiles, hydrostatic_perturbation
from arpspy.preprocessing.preparation.sources.columns import Array, SourceColumns
from arpspy.preprocessing.preparation.target_grid import TargetGrid
from arpspy.preprocessing.preparation.vertical import (
    extrapolate_below_ground,
    relative_humidity,
    surface_layer,
)
from arpspy.thermodynamics.moist_air import (
    exner_from_pressure,
    pressure_from_exner,
    saturation_humidity,
    virtual_factor,
)

SCREEN_HEIGHT = 2.0  # m
ANCHOR_DEPTH = 8000.0  # m
PASSES = 3  # vapour needs pressure, and pressure needs vapour; each pass gains over two digits


class ThermodynamicFields(NamedTuple):
    theta: Array
    exner: Array
    vapour: Array
    water: Mapping[str, Array]  # the hydrometeors, and any of their higher moments

    @property
    def pressure(self) -> Array:
        return np.asarray(pressure_from_exner(self.exner))


class Perturbations(NamedTuple):
    """The source's perturbations from the base state, on the model's levels."""

    theta: Array
    exner: Array
    humidity: Array  # relative
    nonhydrostatic: Array | float = 0.0  # the part of π′ that buoyancy does not balance


def species(settings: Settings) -> tuple[str, ...]:
    """The hydrometeors of a run, by their names in a history."""
    return tuple(spec.history_name for spec in field_table(settings).hydrometeors)


def species_map(settings: Settings, columns: SourceColumns) -> SpeciesMap:
    return SpeciesMap(field_table(settings), {*columns.water, *columns.moments})


def interpolate_thermodynamics(
    mesh: TargetGrid, base: MeanProfiles, columns: SourceColumns
) -> ThermodynamicFields:
    settings, height = mesh.horizontal.settings, mesh.height
    interpolate = Interpolation(columns.height, height)
    if columns.base:
        given = _of_parent(columns, interpolate)
    else:
        given = _of_analysis(mesh, base, extrapolate_below_ground(columns), interpolate)
    held = {**columns.water, **columns.moments}
    water = {
        own: np.maximum(interpolate(np.sum([held[p.history_name] for p in parts], axis=0)), 0)
        for own, parts in species_map(settings, columns).parts.items()
    }
    condensate = sum((values for spec, values in water.items() if spec.hydrometeor), 0.0)
    theta, base_exner = base.at(base.theta, height) + given.theta, base.balanced_exner(height)
    base_density_theta, weights = base.density_theta(height), _anchor_weights(mesh, columns)

    def vapour_at(exner: Array) -> Array:
        saturated = saturation_humidity(pressure_from_exner(exner), theta * exner)
        return np.asarray(np.maximum(given.humidity, 0) * saturated * settings.microphysics.moist)

    exner = base_exner + given.exner
    for _ in range(0 if settings.equations.boussinesq else PASSES):
        density_theta = theta * virtual_factor(vapour_at(exner), condensate)
        departure = hydrostatic_perturbation(height, density_theta, base_density_theta)
        departure += given.nonhydrostatic
        exner = base_exner + departure + (weights * (given.exner - departure)).sum(axis=0)
    named = {spec.history_name: values for spec, values in water.items()}
    return ThermodynamicFields(theta, exner, vapour_at(exner), named)


def _anchor_weights(mesh: TargetGrid, columns: SourceColumns) -> Array:
    """Each column's pressure equals the source's in the mean over one layer of true height.

    That layer lies above all ground and is the same for every column. So the horizontal gradient
    of pressure is the source's, and is unaffected by the terrain or by extrapolated values.
    """
    grounds = [mesh.ground] + ([] if columns.ground_height is None else [columns.ground_height])
    lid = mesh.w_height.max()
    bottom = min(max(ground.max() for ground in grounds), mesh.w_height[-2].min())
    phase = 2 * np.pi * np.clip((mesh.w_height - bottom) / min(ANCHOR_DEPTH, lid - bottom), 0, 1)
    return np.diff(phase - np.sin(phase), axis=0) / (2 * np.pi)  # ∫ sin² over each cell


def _of_analysis(
    mesh: TargetGrid, base: MeanProfiles, columns: SourceColumns, interpolate: Interpolation
) -> Perturbations:
    exner, humidity = exner_from_pressure(columns.pressure), relative_humidity(columns)
    theta = interpolate(columns.temperature / exner - base.at(base.theta, columns.height))
    screen, above_ground = columns.temperature_2m, mesh.height - mesh.ground
    temperature_excess = surface_layer(
        columns, columns.temperature, screen, SCREEN_HEIGHT, above_ground
    )
    screen_humidity = None
    if screen is not None and columns.vapour_2m is not None and columns.ground_height is not None:
        pressure = Interpolation(columns.height, columns.ground_height[None])(columns.pressure)[0]
        screen_humidity = columns.vapour_2m / saturation_humidity(pressure, screen)
    humidity_excess = surface_layer(columns, humidity, screen_humidity, SCREEN_HEIGHT, above_ground)
    return Perturbations(
        theta + temperature_excess / base.at(base.exner, mesh.height),
        interpolate(exner - base.at(base.exner, columns.height)),
        np.minimum(interpolate(humidity) + humidity_excess, 1),
    )


def _of_parent(columns: SourceColumns, interpolate: Interpolation) -> Perturbations:
    """Humidity is as the parent has it, which over ice may be above saturation."""
    base, exner = columns.base, exner_from_pressure(columns.pressure)
    theta, departure = columns.temperature / exner, exner - exner_from_pressure(base["pbar"])
    balanced = hydrostatic_perturbation(
        columns.height,
        theta * virtual_factor(columns.vapour, sum(columns.water.values(), 0.0)),
        base["ptbar"] * virtual_factor(base.get("qvbar", 0.0)),
    )
    fields = theta - base["ptbar"], departure, relative_humidity(columns), departure - balanced
    return Perturbations(*map(interpolate, fields))
