"""Collisions that involve ice, below 0 °C."""

import math
from collections.abc import Iterator

import numpy as np

from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Transfer, transfers_where
from arpspy.physics.microphysics.bulk.rates import collision_integral
from arpspy.physics.microphysics.bulk.spectra import gamma_ratio
from arpspy.physics.microphysics.morrison.conditions import Conditions
from arpspy.physics.microphysics.morrison.particles import REFERENCE_DENSITY, TWO_MOMENT

DROPLET_EFFICIENCY, STICKING_EFFICIENCY = 0.7, 0.1  # for raindrops it is 1
LEAST_RIMING_SCALE = 100e-6  # m: the 1/λ from which crystals collect droplets
# The mixing ratios from which riming makes graupel or splinters (Rutledge and Hobbs 1984).
HEAVY_PRECIPITATION, HEAVY_CLOUD = 1e-4, 5e-4
EMBRYO_MASS = 1.6e-10  # kg, of new graupel
SPLINTER_MASS = TWO_MOMENT["ice"].mass_coefficient * 10e-6**3
SPLINTERS_PER_KG = 3.5e8


def collection(air: Conditions, rimed: str) -> Iterator[Transfer]:
    cloudy, raining = air.q["cloud"] > 0, air.collides("rain")
    ice, snow, dense = map(air.collides, ("ice", "snow", rimed))
    yield from transfers_where(snow, lambda: aggregation(air))
    rime = [
        *transfers_where(cloudy & ice, lambda: ice_riming(air)),
        *transfers_where(cloudy & snow, lambda: snow_riming(air, rimed)),
        *transfers_where(cloudy & dense, lambda: [_riming(air, rimed)]),
        *transfers_where(raining & snow, lambda: rain_and_snow(air, rimed)),
        *transfers_where(raining & dense, lambda: rain_and_rimed_ice(air, rimed)),
    ]
    yield from rime
    yield from transfers_where(raining & ice, lambda: rain_and_ice(air, rimed))
    yield from splintering(air, rimed, {own.process: own.mass for own in rime})


def aggregation(air: Conditions) -> Iterator[Transfer]:
    """Snow sweeps up crystals, and itself (Passarelli 1978, as in Reisner et al. 1998):

    dN/dt = −(1108 π/2880) E a N² λ^−(2+b)
    """
    snow = air["snow"]
    swept = STICKING_EFFICIENCY * snow.sweeping  # (π/4) E a N Γ(3+b) λ^−(2+b)
    of_itself = 1108 / (720 * math.gamma(3 + snow.kind.speed.exponent)) * swept
    yield Transfer("snow_aggregation", "snow", "snow", 0.0, of_itself * air.n["snow"])
    yield Transfer("snow_collecting_ice", "ice", "snow", air.q["ice"], air.n["ice"]).times(swept)


def _riming(air: Conditions, collector: str) -> Transfer:
    """Continuous collection: E qc (π/4) ∫ D² V n dD."""
    rate = DROPLET_EFFICIENCY * air[collector].sweeping * air.q["cloud"]
    return Transfer(f"{collector}_riming", "cloud", collector, rate)


def ice_riming(air: Conditions) -> Iterator[Transfer]:
    """Only large crystals rime (Thompson et al. 2004)."""
    is_large = air["ice"].spectrum.scale >= LEAST_RIMING_SCALE
    yield _riming(air, "ice").times(where(is_large, 1.0, 0.0))


def snow_riming(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """In heavy snow and cloud, this much of the rime makes graupel (Reisner et al. 1998):

        3π ρ₀ Δt (E a qc/ρ)² M(2b + 1)/(ρg − ρs)

    The powers of ρ, here and in the number of embryos, are those of Morrison's scheme.
    """
    cell, snow, riming = air.cell, air["snow"], _riming(air, "snow")
    speed, denser = snow.kind.fall_speed(cell), air[rimed].kind.density - snow.kind.density
    flux = DROPLET_EFFICIENCY * speed.coefficient * air.q["cloud"] / cell.density
    moment = snow.spectrum.moment(2 * speed.exponent + 1)
    rate = 3 * math.pi * REFERENCE_DENSITY / denser * cell.dt * flux**2 * moment
    heavy = (air.q["snow"] >= HEAVY_PRECIPITATION) & (air.q["cloud"] >= HEAVY_CLOUD)
    converted = where(heavy, np.minimum(rate, riming.mass), 0.0)
    embryos = snow.kind.density / (denser * EMBRYO_MASS) * converted * cell.density
    embryos = np.minimum(embryos, air.n["snow"] / cell.dt)
    yield riming._replace(mass=riming.mass - converted)
    yield Transfer(f"snow_riming_to_{rimed}", "cloud", rimed, converted)
    yield Transfer(f"snow_to_{rimed}", "snow", rimed, 0.0, embryos, embryos)


def collected_mass(air: Conditions, collected: str, collector: str, ice: str) -> Value:
    """Where rain meets an ice species, which is one of the two (Ikawa and Saito 1991):

    c ΔV (π/4) ∫∫ (D + d)² d³ n(D) n(d) dD dd/ρ,    ΔV² = (1.2 Vr − 0.95 Vi)² + 0.08 Vr Vi
    """
    of_rain, of_ice = air["rain"].speeds.mass, air[ice].speeds.mass
    difference = np.sqrt((1.2 * of_rain - 0.95 * of_ice) ** 2 + 0.08 * of_rain * of_ice)
    integral = collision_integral(air[collector].spectrum, air[collected].spectrum, 3)
    return air[collected].kind.mass_coefficient * difference * integral / air.cell.density


def collisions_with_rain(air: Conditions, ice: str) -> Value:
    """Their number likewise, with ΔV² = 1.7 (Vr − Vi)² + 0.3 Vr Vi of number-weighted speeds."""
    of_rain, of_ice = air["rain"].speeds.number, air[ice].speeds.number
    difference = np.sqrt(1.7 * (of_rain - of_ice) ** 2 + 0.3 * of_rain * of_ice)
    integral = collision_integral(air[ice].spectrum, air["rain"].spectrum, 0)
    return difference * integral / air.cell.density


def _collected_rain(air: Conditions, ice: str) -> Transfer:
    mass = np.minimum(collected_mass(air, "rain", ice, ice), air.q["rain"] / air.cell.dt)
    number = np.minimum(collisions_with_rain(air, ice), air.n["rain"] / air.cell.dt)
    return Transfer(f"{ice}_collecting_rain", "rain", ice, mass, number)


def rain_and_rimed_ice(air: Conditions, rimed: str) -> Iterator[Transfer]:
    yield _collected_rain(air, rimed)


def rain_and_snow(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """Where both are heavy, a share mr²/(mr² + ms²) of the collisions makes graupel.

    The m are the masses of the mean drop and flake (Reisner et al. 1998).
    """
    rain, snow, collected = air["rain"], air["snow"], _collected_rain(air, "snow")
    sizes = snow.spectrum.scale / rain.spectrum.scale
    masses = snow.kind.density / rain.kind.density * sizes**3
    heavy = np.minimum(air.q["rain"], air.q["snow"]) >= HEAVY_PRECIPITATION
    share = where(heavy, 1 / (1 + masses**2), 0.0)
    frozen = collected.times(share)
    number = np.minimum(frozen.number_lost, air.n["snow"] / air.cell.dt)
    flakes = share * collected_mass(air, "snow", "rain", "snow")
    yield collected.times(1 - share)
    yield frozen._replace(process=f"rain_on_snow_to_{rimed}", destination=rimed)
    yield Transfer(f"snow_to_{rimed}", "snow", rimed, flakes, number, number)


def rain_and_ice(air: Conditions, rimed: str) -> Iterator[Transfer]:
    """Drops sweep up crystals and freeze: to graupel in heavy rain, and else to snow.

    A drop freezes at the rate Ni (π/4) D² V (Reisner et al. 1998).
    """
    rain, dt = air["rain"], air.cell.dt
    collisions = rain.sweeping * air.n["ice"]
    number = np.minimum(collisions, np.minimum(air.n["rain"], air.n["ice"]) / dt)
    cubed = gamma_ratio(3 + rain.kind.speed.exponent, 3)  # their mean of (λD)³
    drops = collisions * (cubed * rain.kind.mass_coefficient * rain.spectrum.scale**3)
    crystals = rain.sweeping * air.q["ice"]
    heavy = where(air.q["rain"] >= HEAVY_PRECIPITATION, 1.0, 0.0)
    for product, share in (rimed, heavy), ("snow", 1 - heavy):
        yield Transfer("rain_freezing_on_ice", "rain", product, drops, number, number).times(share)
        yield Transfer("rain_collecting_ice", "ice", product, crystals, number).times(share)


def splintering(air: Conditions, rimed: str, rates: dict[str, Value]) -> Iterator[Transfer]:
    """Rime sheds crystals between −3 and −8 °C, most at −5 °C (Hallett and Mossop 1974)."""
    celsius = air.cell.celsius
    efficiency = np.maximum(np.minimum((-3 - celsius) / 2, (celsius + 8) / 3), 0)
    wet = (air.q["cloud"] >= HEAVY_CLOUD) | (air.q["rain"] >= HEAVY_PRECIPITATION)
    on_snow = "snow_riming", "snow_collecting_rain"
    on_snow_as_rimed = f"snow_riming_to_{rimed}", f"rain_on_snow_to_{rimed}"
    on_rimed = f"{rimed}_riming", f"{rimed}_collecting_rain"
    for name, processes in ("snow", on_snow + on_snow_as_rimed), (rimed, on_rimed):
        rime = sum(rates[process] for process in processes)
        active = wet & (air.q[name] >= HEAVY_PRECIPITATION)
        number = where(active, SPLINTERS_PER_KG * efficiency * rime, 0.0)
        yield Transfer("splintering", name, "ice", number * SPLINTER_MASS, number_gained=number)
