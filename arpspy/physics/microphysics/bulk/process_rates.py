"""The rate and the latent heating of each process, for `mpthermdiag = 1`."""

from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from arpspy.config.options.moisture import complete_equations
from arpspy.config.settings import Settings
from arpspy.numerics.tracing.graph import Graph, Value, is_constant
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, phase_of
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.state.fields import FieldSpec, Volume, Water

RATE, HEATING, TOTAL_HEATING = "rate_", "heating_", "latent_heating"


class RecordingCell(Cell):
    """`moved` also holds the warming by each process that changes the phase of water."""

    def move(self, amounts: Sequence[Transfer]) -> None:
        heat: dict[Water | None, Value] = {
            Water.VAPOUR: self.latent_heat(), Water.LIQUID: 0.0, Water.ICE: -self.fusion_heat,
        }  # fmt: skip
        for own in amounts:
            if (before := phase_of(own.source)) != (after := phase_of(own.destination)):
                warming = (heat[before] - heat[after]) / self.heat_capacity * own.mass
                self.moved[HEATING + own.process] = (
                    self.moved.get(HEATING + own.process, 0.0) + warming
                )
        super().move(amounts)


def rates_of(cell: Cell, exner: Value) -> dict[str, Value]:
    """Of the step that a `RecordingCell` has taken, by the names of their fields."""
    rates = {TOTAL_HEATING: cell.warming / (exner * cell.dt)}
    for name, amount in cell.moved.items():
        if name.startswith(HEATING) and name.removeprefix(HEATING) in cell.moved:
            rates[name] = amount / (exner * cell.dt)
        else:
            rates[RATE + name] = amount / cell.dt
    return {name: rate for name, rate in rates.items() if not is_constant(rate)}


def rate_fields(physics: BulkPhysics, settings: Settings) -> Iterator[FieldSpec]:
    """Those that the options leave switched on."""
    for name in sorted(_dry_run(physics, settings)) if settings.output.process_rates else ():
        process = name.partition("_")[2].replace("_", " ")
        if name.startswith(RATE):
            yield Volume(
                name, "kg kg-1 s-1", f"rate of {process}", has_halo=False, total_series=True
            )
        else:
            cause = "microphysics" if name == TOTAL_HEATING else process
            yield Volume(
                name, "K s-1", f"potential temperature tendency by {cause}", has_halo=False
            )


def _dry_run(physics: BulkPhysics, settings: Settings) -> dict[str, Value]:
    """One step of a cell of placeholders, which takes every branch."""
    graph, position = Graph(), count()

    def unknown() -> Value:
        return graph.load(next(position))

    q, n, z = (
        {name: unknown() for name, moments in physics.moments.items() if moments > order}
        for order in range(3)
    )
    cell = RecordingCell(
        unknown(), unknown(), unknown(), {VAPOUR: unknown(), **q}, n, z, unknown(), unknown(),
        unknown(), settings.condensation_humidity, complete_equations(settings),
    )  # fmt: skip
    with np.errstate(all="ignore"):
        physics.step(cell)
    return rates_of(cell, unknown())
