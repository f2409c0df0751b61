"""What a bulk scheme must define, and the step that all of them share.

It is elementwise numpy, which knows nothing of the grid. `driver` compiles it for the model; tests
and diagnostics call it on arrays.
"""

from abc import ABC, abstractmethod
from functools import reduce
from operator import or_

import numpy as np

from arpspy.constants import EPSILON, FREEZING_POINT, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.ambient import TRACE
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, phase_of
from arpspy.physics.microphysics.bulk.rates import MOMENT_ORDERS, FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, sphere
from arpspy.state.fields import Water
from arpspy.thermodynamics.moist_air import OVER_ICE, OVER_WATER

# Less than this, in air that is drier than that, evaporates at once. Otherwise numerical diffusion
# would spread traces through the whole domain, and no cell could be skipped.
DRY_TRACE, DRY_HUMIDITY = 1e-8, 0.9
DIELECTRIC_RATIO = 0.224  # of ice to water, for the diameter of the melted drop (Smith 1984)


class BulkPhysics(ABC):
    moments: dict[str, int]  # for each species: 1 is mass, 2 adds number and 3 reflectivity
    falling: tuple[str, ...]  # the species that sediment
    adjusted: tuple[str, ...] = ("cloud",)  # those that `condense` may evaporate
    reads_current_level = False  # whether `Cell.current` is given, and sets the fall speeds
    reads_start = False  # whether `Cell.start` is given, with all its moments
    falls_last = False  # whether sedimentation follows `step`, or precedes it

    @abstractmethod
    def spectrum(self, cell: Cell, species: str) -> Spectrum:
        """It must be finite in any cell, even an empty one."""

    @abstractmethod
    def fall_speed(self, cell: Cell, species: str) -> FallSpeed:
        """Of one particle, in this air."""

    @abstractmethod
    def convert(self, cell: Cell) -> None:
        """All the processes, in order, for `cell.dt`. The cell's moments are consistent."""

    def constrain(self, cell: Cell, species: str) -> None:
        """Give the higher moments of a species values that suit its mass, whatever they were.

        Moments that suit it already must be left as they are.
        """
        if self.moments[species] > 1:
            raise NotImplementedError

    def diagnose_moments(self, cell: Cell, species: str) -> None:
        """Set the higher moments from the mass alone, for air from a source that lacks them."""
        if self.moments[species] > 1:
            raise NotImplementedError

    def fall_speeds(self, cell: Cell, species: str) -> list[Value]:
        """Of each moment: mass, number, reflectivity."""
        spectrum, speed = self.spectrum(cell, species), self.fall_speed(cell, species)
        return [speed.weighted(spectrum, k) for k in MOMENT_ORDERS[: self.moments[species]]]

    def vapour_pressure(self, temperature: Value, phase: Water) -> Value:
        """At saturation, after Buck (1981)."""
        curve = OVER_ICE if phase == Water.ICE else OVER_WATER
        growth = (temperature - FREEZING_POINT) / np.maximum(temperature - curve.offset, 1)
        return curve.freezing_pressure * np.exp(curve.growth * growth)

    def saturation(self, cell: Cell, phase: Water = Water.LIQUID) -> Value:
        """The mixing ratio ε e/(p − e). It stops growing where e is half the pressure."""
        e = np.maximum(self.vapour_pressure(cell.temperature, phase), 1e-10)
        return EPSILON * e / np.maximum(cell.pressure - e, e)

    def can_nucleate(self, cell: Cell) -> Value:
        """Whether a hydrometeor may form in clear air. It is tested in every cell, so is cheap."""
        over_liquid = cell.q[VAPOUR] > cell.cloud_humidity * self.saturation(cell)
        if not any(phase_of(name) == Water.ICE for name in self.moments):
            return over_liquid
        over_ice = cell.q[VAPOUR] > cell.cloud_humidity * self.saturation(cell, Water.ICE)
        return over_liquid | (over_ice & (cell.celsius < 0))

    def condense(self, cell: Cell) -> None:
        """Adjust to saturation over liquid. Runge-Kutta's early stages get only this."""
        excess = cell.excess_vapour(cell.cloud_humidity * self.saturation(cell))
        cell.move(
            [
                Transfer("condensation", VAPOUR, "cloud", np.clip(excess, 0, cell.q[VAPOUR])),
                Transfer(
                    "cloud_evaporation", "cloud", VAPOUR, np.clip(-excess, 0, cell.q["cloud"])
                ),
            ]
        )

    def reflectivity(self, cell: Cell, species: str) -> Value:
        """The equivalent reflectivity factor in mm⁶/m³, by Rayleigh scattering from dry spheres."""
        spectrum = self.spectrum(cell, species)
        volume = cell.content(species) / sphere(WATER_DENSITY)  # the third moment, once melted
        melted = volume / np.maximum(spectrum.moment(3), 1e-30)
        dielectric = DIELECTRIC_RATIO if phase_of(species) == Water.ICE else 1.0
        return where(cell.q[species] > TRACE, dielectric * melted**2 * spectrum.reflectivity, 0.0)

    def is_active(self, cell: Cell) -> Value:
        """Whether `step` may change anything."""
        held = [cell.q[name] for name in self.moments] + [*cell.n.values(), *cell.z.values()]
        return reduce(or_, (value != 0 for value in held), self.changes_clear_air(cell))

    def changes_clear_air(self, cell: Cell) -> Value:
        """Likewise in clear air."""
        return self.can_nucleate(cell) | (cell.q[VAPOUR] < 0)

    def step(self, cell: Cell) -> None:
        """From any state that transport may leave, to a consistent one."""
        clip_negative(cell)
        self._make_consistent(cell)
        self.convert(cell)
        self._make_consistent(cell)

    def _make_consistent(self, cell: Cell) -> None:
        """Return traces to the vapour, and leave no mass without number, nor the reverse."""
        # Below freezing, ice saturation is the lesser.
        least = np.minimum(self.saturation(cell), self.saturation(cell, Water.ICE))
        trace = where(cell.q[VAPOUR] < DRY_HUMIDITY * least, DRY_TRACE, TRACE)
        traces = {name: where(cell.q[name] < trace, cell.q[name], 0.0) for name in self.moments}
        cell.move([Transfer("trace_removal", name, VAPOUR, q) for name, q in traces.items()])
        for name, count in self.moments.items():
            if count > 1:
                present = cell.q[name] > 0
                cell.only_where(present, lambda own, name=name: self.constrain(own, name))  # type: ignore[misc]
                for moments in (cell.n, cell.z)[: count - 1]:
                    moments[name] = where(present, moments[name], 0.0)


def clip_negative(cell: Cell) -> None:
    """Raise negative moments to zero, with no latent heat. The water budget counts the gain."""
    cell.moistening = cell.moistening + np.maximum(-cell.q[VAPOUR], 0)
    for moments in (cell.q, cell.n, cell.z):
        moments.update({name: np.maximum(value, 0) for name, value in moments.items()})
