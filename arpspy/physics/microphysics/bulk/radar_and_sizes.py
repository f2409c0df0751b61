"""Radar reflectivity and mean diameters from a scheme's own spectra, computed only for output."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from arpspy.config.options.job import MeanDiameters
from arpspy.config.settings import Settings
from arpspy.numerics.stencil import Field
from arpspy.numerics.tracing.graph import Value, computed_where
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import Cell
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.species import COMPOSITE, SPECIES, diameter_name
from arpspy.state.context import Context
from arpspy.state.core_fields import water_written
from arpspy.state.fields import FieldSpec, Role
from arpspy.state.state import State

Measure = Callable[[BulkPhysics, Cell], Value]
MIN_SIZED = 1e-8  # kg/kg; the size of a trace means nothing


def derived_fields(
    physics: BulkPhysics, evaluate: Callable[[str, Measure, Context, State], Field]
) -> Iterator[FieldSpec]:
    """`evaluate` applies a measure, which it knows by a name, to every cell."""
    yield FieldSpec(
        "reflectivity", Role.DERIVED, "dBZ", "radar reflectivity", "reflectivity",
        "equivalent_reflectivity_factor", written=water_written,
        compute=partial(evaluate, "reflectivity", reflectivity),
    )  # fmt: skip
    yield COMPOSITE
    for species, count in physics.moments.items():
        if count > 1 or species in physics.falling:
            name, main = diameter_name(species), count > 1 and species in _main_species(physics)
            yield FieldSpec(
                f"{species}_diameter", Role.DERIVED, "m",
                f"mean-mass diameter of {SPECIES[species].label}", name,
                written=partial(_diameter_written, main),
                compute=partial(evaluate, name, partial(mean_diameter, species)),
            )  # fmt: skip


def hail_like(physics: BulkPhysics) -> str | None:
    """The densest falling ice."""
    return next((name for name in ("hail", "graupel") if name in physics.falling), None)


def reflectivity(physics: BulkPhysics, cell: Cell) -> Value:
    """10 log₁₀ Ze in dBZ, never below zero. Cloud droplets are too small to count."""
    factors = [
        of_species(physics, cell, name, physics.reflectivity)
        for name in physics.falling
        if name != "cloud"
    ]
    total = sum(factors)
    return computed_where(total > 1, lambda: [10 * np.log10(total)])[0]


def mean_diameter(species: str, physics: BulkPhysics, cell: Cell) -> Value:
    """That of the particle of mean mass, (M₃/M₀)^⅓; zero where there is none."""
    return of_spectrum(physics, cell, species, lambda spectrum: spectrum.mean_mass_diameter)


def of_spectrum(
    physics: BulkPhysics, cell: Cell, species: str, measure: Callable[[Spectrum], Value]
) -> Value:
    return of_species(
        physics, cell, species, lambda *given: measure(physics.spectrum(*given)), MIN_SIZED
    )


def of_species(
    physics: BulkPhysics, cell: Cell, species: str, measure: Callable[[Cell, str], Value],
    least: float = TRACE,
) -> Value:  # fmt: skip
    """Zero where it is absent. Its moments need not be consistent, as after a start from a file."""

    def measured() -> list[Value]:
        own = cell.copy()
        for moments in (own.n, own.z):
            moments.update({name: np.maximum(value, 0) for name, value in moments.items()})
        physics.constrain(own, species)
        return [measure(own, species)]

    return computed_where(cell.q[species] > least, measured)[0]


def _main_species(physics: BulkPhysics) -> tuple[str | None, ...]:
    return "rain", hail_like(physics)


def _diameter_written(main: bool, settings: Settings) -> bool:
    asked = settings.output.diameters
    chosen = asked == MeanDiameters.ALL or (main and asked == MeanDiameters.MAIN)
    return chosen and water_written(settings)
