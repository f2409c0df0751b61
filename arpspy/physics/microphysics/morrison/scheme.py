"""Morrison's scheme: its species, and the order of its processes."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from arpspy.config.settings import Settings
from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, transfers_where
from arpspy.physics.microphysics.bulk.driver import BulkScheme
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum
from arpspy.physics.microphysics.milbrandt_yau.options import MilbrandtYauOptions
from arpspy.physics.microphysics.morrison.collection import collection
from arpspy.physics.microphysics.morrison.conditions import Conditions
from arpspy.physics.microphysics.morrison.ice_growth import ice_growth, nucleates
from arpspy.physics.microphysics.morrison.melting import instant_changes, melting
from arpspy.physics.microphysics.morrison.options import CloudPhase, MorrisonOptions, is_morrison
from arpspy.physics.microphysics.morrison.particles import MOST_CRYSTALS, TWO_MOMENT, droplets
from arpspy.physics.microphysics.morrison.warm_rain import warm_rain
from arpspy.state.fields import Water


class MorrisonPhysics(BulkPhysics):
    def __init__(self, droplet_number: float, rimed: str | None) -> None:
        """`droplet_number` is in 1/m³. `rimed` is "graupel" or "hail", or None for no ice."""
        self.droplet_number, self.rimed = droplet_number, rimed
        counted = ("rain", "ice", "snow", rimed) if rimed else ("rain",)
        self.kinds = {"cloud": droplets(droplet_number)} | {n: TWO_MOMENT[n] for n in counted}
        self.moments = {"cloud": 1} | dict.fromkeys(counted, 2)
        self.falling = tuple(self.moments)

    def convert(self, cell: Cell) -> None:
        """All rates are those of the state at the start. Condensation then takes what is left."""
        air = Conditions(cell, self.kinds, self.droplet_number, self._saturations(cell))
        rates = [*warm_rain(air), *(_with_ice(air, self.rimed) if self.rimed else ())]
        # Large drops freeze first, so the limit on a process's mass must not scale its number.
        masses = [own._replace(number_lost=0.0, number_gained=0.0) for own in rates]
        cell.apply(masses, {VAPOUR: cell.excess_vapour(air.over_ice, Water.ICE)})
        cell.move([own._replace(mass=0.0).times(cell.dt) for own in rates])
        self.condense(cell)
        if self.rimed:
            number = self.kinds["cloud"].bounded(self.droplet_number, cell.content("cloud"))
            cell.move(instant_changes(air, self.rimed, number))

    def can_nucleate(self, cell: Cell) -> Value:
        over_liquid, over_ice = self._saturations(cell)
        condenses = cell.q[VAPOUR] > over_liquid
        return condenses | nucleates(cell, over_liquid, over_ice) if self.rimed else condenses

    def spectrum(self, cell: Cell, species: str) -> Spectrum:
        number = self.droplet_number if species == "cloud" else cell.density * cell.n[species]
        return self.kinds[species].spectrum(number, cell.content(species))

    def fall_speed(self, cell: Cell, species: str) -> FallSpeed:
        return self.kinds[species].fall_speed(cell)

    def fall_speeds(self, cell: Cell, species: str) -> list[Value]:
        speeds = self.kinds[species].mean_speeds(cell, self.spectrum(cell, species))
        return list(speeds[: self.moments[species]])

    def constrain(self, cell: Cell, species: str) -> None:
        if species == "ice":
            cell.n[species] = np.minimum(cell.n[species], MOST_CRYSTALS / cell.density)
        if species != "cloud":
            cell.n[species] = self.kinds[species].bounded(cell.n[species], cell.q[species])

    def diagnose_moments(self, cell: Cell, species: str) -> None:
        """With the fixed intercepts of one-moment schemes."""
        if species != "cloud":
            kind, content = self.kinds[species], cell.content(species)
            spectrum = Spectrum.of_intercept(content, kind.intercept, kind.mass_coefficient)
            cell.n[species] = spectrum.number / cell.density
            self.constrain(cell, species)

    def _saturations(self, cell: Cell) -> tuple[Value, Value]:
        """Over liquid, and over ice, which is never the greater."""
        over_liquid = cell.cloud_humidity * self.saturation(cell)
        over_ice = cell.cloud_humidity * self.saturation(cell, Water.ICE)
        return over_liquid, np.minimum(over_ice, over_liquid)


def _with_ice(air: Conditions, rimed: str) -> Iterator[Transfer]:
    cold = air.cell.celsius < 0
    yield from transfers_where(cold, lambda: [*ice_growth(air, rimed), *collection(air, rimed)])
    for species in "snow", rimed:
        yield from transfers_where(~cold & air.collides(species), partial(melting, air, species))


class Morrison(BulkScheme):
    options = MorrisonOptions

    @classmethod
    def is_active(cls, settings: Settings) -> bool:
        return is_morrison(settings)

    @classmethod
    def physics_for(cls, settings: Settings) -> MorrisonPhysics:
        options = settings.of(MorrisonOptions)
        rimed = options.rimed_ice.value if options.phase == CloudPhase.MIXED else None
        return MorrisonPhysics(settings.of(MilbrandtYauOptions).droplet_number, rimed)
