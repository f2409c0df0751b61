"""The air and water of a cell, as a bulk scheme sees and changes them.

Water changes only by `Transfer`s between species, and the temperature follows from them. So
every scheme conserves water and enthalpy to rounding, and leaves no negative moment.

    h = cp T + Lv qv − Lf qi                           ARPS's equations, with constant Lv and Lf
    h = (cp + cl qt) T + Lv(T) qv − Lf(T) qi           the complete ones (Bryan and Fritsch 2002)
"""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from arpspy.constants import (
    CP,
    CP_VAPOUR,
    FREEZING_POINT,
    HEAT_CAPACITY_OF_ICE,
    HEAT_CAPACITY_OF_LIQUID,
    LATENT_HEAT_OF_FUSION,
    LATENT_HEAT_OF_VAPORISATION,
    R_VAPOUR,
)
from arpspy.numerics.tracing.graph import Value, computed_where, is_constant, where
from arpspy.physics.microphysics.species import SPECIES
from arpspy.state.fields import Water

VAPOUR = "vapour"


class Transfer(NamedTuple):
    """What one process moves in a second, per kg of dry air. No rate is negative.

    A process that changes only the number has one species as both source and destination.
    """

    process: str
    source: str
    destination: str
    mass: Value = 0.0
    number_lost: Value = 0.0  # by the source
    number_gained: Value = 0.0  # by the destination

    def times(self, factor: Value) -> "Transfer":
        return Transfer(*self[:3], *(rate * factor for rate in self[3:]))


def transfers_where(condition: Value, function: Callable[[], Iterable[Transfer]]) -> list[Transfer]:
    """Zero elsewhere. Compiled code skips the function where no cell of a vector needs it."""
    found: list[Transfer] = []

    def rates() -> list[Value]:
        found.extend(function())
        return [rate for transfer in found for rate in transfer[3:]]

    values = computed_where(condition, rates)
    return [Transfer(*own[:3], *values[3 * n : 3 * n + 3]) for n, own in enumerate(found)]


@dataclass
class Cell:
    """Each value is an array of cells, or stands for one in a traced kernel."""

    pressure: Value  # Pa
    temperature: Value  # K
    density: Value  # of the dry air, kg/m³
    q: dict[str, Value]  # mixing ratios of vapour and of each species
    n: dict[str, Value] = field(default_factory=dict)  # 1/kg, of the species that predict it
    z: dict[str, Value] = field(default_factory=dict)  # mm⁶/kg, likewise
    dt: Value = 1.0  # s
    w: Value = 0.0  # m/s
    surface_density: Value = 1.2  # of the column's lowest cell
    cloud_humidity: float = 1.0  # the relative humidity at which cloud forms
    complete: bool = False  # whether the heat capacity of water counts
    current: "Cell | None" = None  # the same cell at the time level of the tendencies
    start: "Cell | None" = None  # and at the level from which the update sets out
    # What has been done so far: the changes of T and qv, and the mass that each process has moved.
    warming: Value = 0.0
    moistening: Value = 0.0
    moved: dict[str, Value] = field(default_factory=dict)

    @property
    def celsius(self) -> Value:
        return self.temperature - FREEZING_POINT

    def content(self, species: str) -> Value:
        """kg/m³."""
        return self.density * self.q[species]

    def total(self, phase: Water) -> Value:
        return sum(q for name, q in self.q.items() if phase_of(name) == phase)

    @property
    def heat_capacity(self) -> Value:
        if not self.complete:
            return CP
        liquid, ice = self.total(Water.LIQUID), self.total(Water.ICE)
        condensate = HEAT_CAPACITY_OF_LIQUID * liquid + HEAT_CAPACITY_OF_ICE * ice
        return CP + CP_VAPOUR * self.q[VAPOUR] + condensate

    @property
    def fusion_heat(self) -> Value:
        slope = (HEAT_CAPACITY_OF_LIQUID - HEAT_CAPACITY_OF_ICE) * self.complete
        return LATENT_HEAT_OF_FUSION + slope * self.celsius

    def latent_heat(self, phase: Water = Water.LIQUID) -> Value:
        """Of vaporisation, or for ice of sublimation."""
        slope = (HEAT_CAPACITY_OF_LIQUID - CP_VAPOUR) * self.complete
        of_liquid = LATENT_HEAT_OF_VAPORISATION - slope * self.celsius
        return of_liquid + self.fusion_heat if phase == Water.ICE else of_liquid

    @property
    def enthalpy(self) -> Value:
        """J per kg of dry air."""
        capacity = CP + HEAT_CAPACITY_OF_LIQUID * self.complete * sum(self.q.values())
        latent = self.latent_heat() * self.q[VAPOUR] - self.fusion_heat * self.total(Water.ICE)
        return capacity * self.temperature + latent

    def excess_vapour(self, saturation: Value, phase: Water = Water.LIQUID) -> Value:
        """What must condense to leave the air at `saturation`, by one step of Newton's method:

        (qv − qs)/(1 + L² qs/(cp Rv T²))
        """
        slope = (self.latent_heat(phase) / self.temperature) ** 2 / R_VAPOUR * saturation
        return (self.q[VAPOUR] - saturation) / (1 + slope / self.heat_capacity)

    def diffusion_resistance(
        self, saturation: Value, phase: Water, conductivity: Value, diffusivity: Value
    ) -> Value:
        """L²/(K Rv T²) + 1/(ρ qs Dv), in m s/kg (Byers 1965)."""
        of_heat = (self.latent_heat(phase) / self.temperature) ** 2 / (conductivity * R_VAPOUR)
        return of_heat + 1 / (self.density * saturation * diffusivity)

    def apply(
        self, transfers: Iterable[Transfer], available: Mapping[str, Value] | None = None
    ) -> list[Transfer]:
        """Let some processes act together for `dt`, and return the amounts that they have moved.

        Where the sinks of a species would take more than there is, or than is `available`, they
        are scaled down alike, and their numbers with them.
        """
        amounts = [transfer.times(self.dt) for transfer in transfers]
        scales = {}
        for source in dict.fromkeys(own.source for own in amounts):
            demand = sum(own.mass for own in amounts if own.source == source != own.destination)
            supply = self.q[source]
            if available and source in available:
                supply = np.clip(available[source], 0, supply)
            limit = where(demand > supply, supply / np.maximum(demand, 1e-30), 1.0)
            scales[source] = 1.0 if is_constant(demand) and not demand else limit
        amounts = [own.times(scales[own.source]) for own in amounts]
        self.move(amounts)
        return amounts

    def move(self, amounts: Sequence[Transfer]) -> None:
        """At once, and with no limit: the caller sees that each source holds its amount."""
        heats = self.latent_heat(), self.fusion_heat
        for name in dict.fromkeys(n for own in amounts for n in (own.source, own.destination)):
            sinks = [own for own in amounts if own.source == name]
            sources = [own for own in amounts if own.destination == name]
            left = np.maximum(self.q[name] - sum(own.mass for own in sinks), 0)
            self.q[name] = left + sum(own.mass for own in sources)
            if name in self.n:
                left = np.maximum(self.n[name] - sum(own.number_lost for own in sinks), 0)
                self.n[name] = left + sum(own.number_gained for own in sources)
        for own in amounts:
            if own.source != own.destination:
                self.moved[own.process] = self.moved.get(own.process, 0.0) + own.mass
        vapour, ice = (_gain(amounts, phase) for phase in (Water.VAPOUR, Water.ICE))
        warming = (heats[1] * ice - heats[0] * vapour) / self.heat_capacity
        self.temperature, self.warming = self.temperature + warming, self.warming + warming
        self.moistening = self.moistening + vapour

    def copy(self) -> "Cell":
        other = copy.copy(self)
        other.q, other.n, other.z, other.moved = map(dict, (self.q, self.n, self.z, self.moved))
        return other

    def only_where(self, condition: Value, change: Callable[["Cell"], object]) -> None:
        """Make a change where a condition holds. Compiled code skips it where it can."""
        trial = self.copy()
        before, otherwise, after = self._values(), list[Value](), dict[tuple[str, str], Value]()

        def changed() -> list[Value]:
            change(trial)
            after.update(trial._values())
            otherwise.extend(before.get(key, 0.0) for key in after)
            return list(after.values())

        values = computed_where(condition, changed, otherwise)
        for (kind, name), value in zip(after, values, strict=True):
            (getattr(self, kind) if kind else vars(self))[name] = value

    def _values(self) -> dict[tuple[str, str], Value]:
        values = {("", name): vars(self)[name] for name in ("temperature", "warming", "moistening")}
        for kind in ("q", "n", "z", "moved"):
            values |= {(kind, name): value for name, value in getattr(self, kind).items()}
        return values


def phase_of(name: str) -> Water | None:
    return Water.VAPOUR if name == VAPOUR else SPECIES[name].water


def _gain(amounts: Sequence[Transfer], phase: Water) -> Value:
    """Of one phase, from the others."""
    ends = [(phase_of(own.source) == phase, phase_of(own.destination) == phase) for own in amounts]
    gained = sum(own.mass for own, end in zip(amounts, ends, strict=True) if end == (False, True))
    lost = sum(own.mass for own, end in zip(amounts, ends, strict=True) if end == (True, False))
    return gained - lost
