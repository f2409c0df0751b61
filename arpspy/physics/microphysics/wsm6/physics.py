"""WSM6's processes, in order."""

from collections.abc import Iterator
from functools import partial

from arpspy.constants import WATER_DENSITY
from arpspy.numerics.tracing.graph import Value
from arpspy.physics.microphysics.bulk.cell import VAPOUR, Cell, Transfer, transfers_where
from arpspy.physics.microphysics.bulk.physics import BulkPhysics
from arpspy.physics.microphysics.bulk.rates import FallSpeed
from arpspy.physics.microphysics.bulk.spectra import Spectrum, gamma_ratio, sphere
from arpspy.physics.microphysics.wsm6 import collection, diffusion, freezing
from arpspy.physics.microphysics.wsm6.particles import (
    CRYSTAL_SPEED,
    Graupel,
    Precipitation,
    Rain,
    Snow,
    air_of,
    crystal_diameter,
    crystal_number,
)
from arpspy.state.fields import Water

# Droplets and crystals are all of one size. In diagnostics, a narrow spectrum stands for them.
NARROW_SHAPE = 100.0


class Wsm6Physics(BulkPhysics):
    """`droplets` is their number in 1 m³, and `substeps` divides a long time step."""

    def __init__(self, rain: type[Rain] = Rain, droplets: float = 3e8, substeps: int = 1) -> None:
        self.moments = dict.fromkeys(("cloud", "rain", "ice", "snow", "graupel"), 1)
        self.falling = "rain", "ice", "snow", "graupel"
        self.droplets, self.substeps = droplets, substeps
        self._kinds: dict[str, type[Precipitation]] = {k.name: k for k in (rain, Snow, Graupel)}

    def spectrum(self, cell: Cell, species: str) -> Spectrum:
        if species == "cloud":
            content = cell.content("cloud")
            return Spectrum.of_number(content, self.droplets, sphere(WATER_DENSITY), NARROW_SHAPE)
        if species == "ice":
            scale = crystal_diameter(cell) / gamma_ratio(NARROW_SHAPE + 1, 3) ** (1 / 3)
            return Spectrum(crystal_number(cell), scale, NARROW_SHAPE)
        return self._kinds[species](cell).spectrum

    def fall_speed(self, cell: Cell, species: str) -> FallSpeed:
        if species in self._kinds:
            return self._kinds[species](cell).speed
        return CRYSTAL_SPEED if species == "ice" else FallSpeed(0.0, 0.0)

    def fall_speeds(self, cell: Cell, species: str) -> list[Value]:
        if species == "ice":
            return [CRYSTAL_SPEED.at(crystal_diameter(cell))]
        return super().fall_speeds(cell, species)

    def convert(self, cell: Cell) -> None:
        whole, cell.dt = cell.dt, cell.dt / self.substeps
        for _ in range(self.substeps):
            frozen = cell.total(Water.ICE) > 0
            cell.only_where((cell.celsius > 0) & frozen, self._melt)
            cell.only_where((cell.celsius < 0) & (cell.total(Water.LIQUID) > 0), self._freeze)
            cell.apply([*self._collection(cell), *self._diffusion(cell)])
            self.condense(cell)
        cell.dt = whole

    def _melt(self, cell: Cell) -> None:
        for kind in Snow, Graupel:
            cell.apply([freezing.melting(cell, kind(cell))])
        cell.move([freezing.ice_melting(cell)])

    def _freeze(self, cell: Cell) -> None:
        cell.apply(freezing.freezing(cell, self._kinds["rain"](cell), self.droplets))

    def _collection(self, cell: Cell) -> Iterator[Transfer]:
        rain, snow, graupel = (kind(cell) for kind in self._kinds.values())
        cloudy, icy, cold = cell.q["cloud"] > 0, cell.q["ice"] > 0, cell.celsius < 0
        coalescing = cell.q["cloud"] > collection.autoconversion_threshold(self.droplets)
        for condition, process, *arguments in (
            (coalescing, collection.autoconversion, self.droplets),
            (rain.collects & cloudy, collection.accretion, rain),
            (cold & (icy | snow.present), collection.aggregation),
            (snow.collects & (cloudy | icy), collection.cloud_collection, snow),
            (graupel.collects & (cloudy | icy), collection.cloud_collection, graupel),
            (rain.collects & icy & cold, collection.rain_and_ice, rain),
            (rain.collects & snow.collects, collection.rain_and_snow, rain, snow),
            (rain.collects & graupel.collects, collection.rain_and_graupel, rain, graupel),
            (snow.collects & graupel.collects, collection.snow_and_graupel, snow, graupel),
        ):
            yield from transfers_where(condition, partial(process, cell, *arguments))

    def _diffusion(self, cell: Cell) -> Iterator[Transfer]:
        rain, frozen, air = self._kinds["rain"](cell), (Snow(cell), Graupel(cell)), air_of(cell)

        def excess(phase: Water) -> diffusion.Supersaturation:
            return diffusion.Supersaturation(cell, air, self.saturation(cell, phase), phase)

        def over_liquid() -> Iterator[Transfer]:
            return diffusion.over_liquid(excess(Water.LIQUID), rain, frozen)

        wet = transfers_where(rain.present | (cell.celsius > 0), over_liquid)

        def over_ice() -> Iterator[Transfer]:
            rest = excess(Water.ICE)
            rest.left -= sum(own.mass if own.source == VAPOUR else -own.mass for own in wet)
            return diffusion.over_ice(rest, frozen)

        yield from wet
        yield from transfers_where(cell.celsius < 0, over_ice)
