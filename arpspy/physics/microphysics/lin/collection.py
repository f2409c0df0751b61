"""Autoconversion, collection, freezing and melting. Symbols are those of Lin et al. (1983).

W is a species' sweep, C(x, y) the collection of x by y, and Tc the temperature in °C.
"""

import math

import numpy as np

from arpspy.constants import HEAT_CAPACITY_OF_ICE, HEAT_CAPACITY_OF_LIQUID, WATER_DENSITY
from arpspy.numerics.tracing.graph import Value, where
from arpspy.physics.microphysics.bulk.cell import Transfer
from arpspy.physics.microphysics.bulk.spectra import gamma_ratio, sphere
from arpspy.physics.microphysics.lin.air import Air

CLOUD_THRESHOLD, ICE_THRESHOLD = 2e-3, 6e-4  # kg/kg, of autoconversion
HAIL_THRESHOLD = 1e-4  # kg/kg of rain or snow, from which their collisions make hail, not snow
CRYSTAL_MASS = 4.19e-13  # kg, of the cloud ice that raindrops strike


def warm_rain(air: Air) -> list[Transfer]:
    """P_raut = ρy²/(0.12 + 0.01046/(ρy)), with y the excess of cloud (Berry 1968).

    P_racw = W qc
    """
    cloud, rain = air.cell.q["cloud"], air.rain
    excess = np.maximum(cloud - CLOUD_THRESHOLD, 0)
    content = air.cell.density * excess
    autoconversion = content**2 * excess / (0.12 * content + 0.01046)
    return [
        Transfer("autoconversion", "cloud", "rain", autoconversion),
        Transfer("accretion", "cloud", "rain", rain.slowing * rain.sweep * cloud),
    ]


def riming(air: Air, name: str) -> list[Transfer]:
    """P_sacw and P_gacw = W qc. Above 0 °C the water is shed as rain."""
    swept = getattr(air, name).sweep * air.cell.q["cloud"]
    return [
        Transfer(f"{name}_riming", "cloud", name, where(air.cold, swept, 0.0)),
        Transfer(f"{name}_shedding", "cloud", "rain", where(air.cold, 0.0, swept)),
    ]


def aggregation(air: Air) -> list[Transfer]:
    """P_saut = 0.001 E (qi − 0.0006) and P_saci = E W qi, with E = exp(0.025 Tc)."""
    ice, efficiency = air.cell.q["ice"], np.exp(-0.025 * air.supercooling)
    excess, sweep = np.maximum(ice - ICE_THRESHOLD, 0), where(air.snow.present, air.snow.sweep, 0.0)
    return [
        Transfer("ice_autoconversion", "ice", "snow", 1e-3 * efficiency * excess),
        Transfer("snow_collecting_ice", "ice", "snow", efficiency * sweep * ice),
    ]


def rain_meeting_ice(air: Air, light: Value) -> list[Transfer]:
    """P_raci = W qi. Each crystal freezes the drop that it strikes, which is P_iacr."""
    rain, (_, exponent, decay) = air.rain, air.rain.law
    struck = rain.slowing * rain.sweep * air.cell.q["ice"]
    scale = rain.spectrum.scale / (1 + decay * rain.spectrum.scale)
    drop_mass = sphere(WATER_DENSITY) * gamma_ratio(3 + exponent, 3) * scale**3
    return [
        *_to_snow_or_hail("rain_collecting_ice", "ice", struck, light),
        *_to_snow_or_hail("ice_collecting_rain", "rain", struck * drop_mass / CRYSTAL_MASS, light),
    ]


def rain_meeting_snow(air: Air, light_rain: Value) -> list[Transfer]:
    """P_sacr = C(r, s) and P_racs = C(s, r). They make hail, unless both species are light."""
    rain, snow = air.rain, air.snow
    light = light_rain & (snow.q < HAIL_THRESHOLD)
    return [
        *_to_snow_or_hail("snow_collecting_rain", "rain", snow.collection_of(rain), light),
        Transfer(
            "rain_collecting_snow", "snow", "hail", where(light, 0.0, rain.collection_of(snow))
        ),
    ]


def _to_snow_or_hail(process: str, source: str, rate: Value, light: Value) -> list[Transfer]:
    return [
        Transfer(process, source, "snow", where(light, rate, 0.0)),
        Transfer(process, source, "hail", where(light, 0.0, rate)),
    ]


def rain_freezing(air: Air) -> list[Transfer]:
    """P_gfr = 20π · 100 (exp(−0.66 Tc) − 1) qr/λ³ (Bigg 1953)."""
    nuclei = 100 * (np.exp(0.66 * air.supercooling) - 1)
    rate = 20 * math.pi * air.rain.spectrum.scale**3 * air.rain.q * nuclei
    return [Transfer("rain_freezing", "rain", "hail", rate)]


def hail_growth(air: Air) -> list[Transfer]:
    """Hail grows dry if it can freeze all that it collects, with efficiencies of 0.1 for ice and
    exp(0.09 Tc) for snow. Otherwise it is wet: it keeps all the ice and snow that it sweeps out,
    grows at P_gwet, and sheds the rest. Above 0 °C it keeps only the snow.
    """
    hail, q = air.hail, air.cell.q
    cloud, ice = hail.sweep * q["cloud"], where(air.cold, hail.sweep * q["ice"], 0.0)
    rain, snow = hail.collection_of(air.rain), hail.collection_of(air.snow)
    dry_ice, dry_snow = 0.1 * ice, np.exp(-0.09 * air.supercooling) * snow
    limit = _wet_growth(air, ice + snow)
    wet = limit < cloud + dry_ice + dry_snow + rain
    frozen = where(air.cold, where(wet, limit - cloud - ice - snow, rain), 0.0)
    return [
        Transfer("hail_collecting_ice", "ice", "hail", where(wet, ice, dry_ice)),
        Transfer("hail_collecting_snow", "snow", "hail", where(wet, snow, dry_snow)),
        Transfer("hail_collecting_rain", "rain", "hail", np.maximum(frozen, 0)),
        Transfer("hail_shedding", "hail", "rain", np.maximum(-frozen, 0)),
    ]


def _wet_growth(air: Air, ice_swept: Value) -> Value:
    """P_gwet = [heat lost + ice swept (Lf + (cw − ci) Tc)]/(Lf + cw Tc).

    From −80 °C, supercooling absorbs all the latent heat, and there is no limit.
    """
    fusion, supercooling = air.cell.fusion_heat, air.supercooling
    of_ice = fusion - (HEAT_CAPACITY_OF_LIQUID - HEAT_CAPACITY_OF_ICE) * supercooling
    of_water = np.maximum(fusion - HEAT_CAPACITY_OF_LIQUID * supercooling, 1)
    return np.maximum((ice_swept * of_ice - air.heat_gain(air.hail)) / of_water, 0)


def melting(air: Air, name: str) -> list[Transfer]:
    """P_smlt and P_gmlt = [heat gained from the air + cw Tc (W qc + C(r, x))]/Lf."""
    cell, species = air.cell, getattr(air, name)
    water = species.sweep * cell.q["cloud"] + species.collection_of(air.rain)
    heat = air.heat_gain(species) + HEAT_CAPACITY_OF_LIQUID * cell.celsius * water
    return [Transfer(f"{name}_melting", name, "rain", np.maximum(heat, 0) / cell.fusion_heat)]
